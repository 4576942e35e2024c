"""Spectra of unevenly sampled series.

A Lomb-Scargle periodogram leaks a red series' slow power into every frequency, which flattens the
slopes that matter here. So the series is expanded instead in the normal modes of a string that has
a bead at each epoch. They are orthogonal on those epochs, mode k changes sign k times, and for even
epochs they are the cosine transform.
"""

import numpy as np

from psrefract.units import Floats


class UnevenModes:
    """The cosine transform's counterpart on a given set of sorted times."""

    def __init__(self, times: Floats) -> None:
        from scipy.linalg import eigh_tridiagonal  # slow to import, and even epochs never need it

        gaps = np.diff(times)
        # Each bead weighs the time that its epoch stands for, so dense stretches count no more.
        self._masses = (np.append(gaps[0], gaps) + np.append(gaps, gaps[-1])) / 2
        stiffness = np.append(0, 1 / gaps) + np.append(1 / gaps, 0)
        root = np.sqrt(self._masses)
        _, modes = eigh_tridiagonal(stiffness / self._masses, -1 / (gaps * root[1:] * root[:-1]))
        self._analysis = root[:, None] * modes[:, 1:]
        self.frequencies: Floats = np.arange(1, len(times)) / (2 * self._masses.sum())

    def spectra(self, series: Floats, frequencies: Floats) -> Floats:
        """The one-sided spectrum of each row, averaged over a third of an octave either way."""
        power = 2 * np.square((series - series.mean(axis=1, keepdims=True)) @ self._analysis)
        distance = np.abs(np.log2(self.frequencies[:, None] / frequencies))
        # The lowest frequencies have few modes, so each takes at least its nearest three.
        reach = np.maximum(1 / 3, np.sort(distance, axis=0)[min(2, len(distance) - 1)])
        window = distance <= reach
        spectra: Floats = power @ (window / window.sum(axis=0))
        return spectra
