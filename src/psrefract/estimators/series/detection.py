"""The background that one pulsar could see, from the errors of its simulated arrival times.

P is the precision of the error, with the timing model projected out, and S the covariance of a
background of unit amplitude. The amplitude A = (½ tr (PS)²)^(−1/4) has a signal-to-noise ratio
of 1. The fit's forecast has the same definition.

The algebra is done in the eigenvectors of the projected S, called modes here. They are orthogonal
to the timing model at any epochs, so an error's drift cannot leak into them. A few realisations
give each mode's power badly, and inverting those powers would favour the ones that are low by
chance. So a stationary covariance is fitted to them, as a search would do. It is white noise plus
any positive mixture of Gaussian correlations, which can follow a power law or a cut-off alike.
A search that knew an error's covariance exactly could do better, if the error hardly changes in the
campaign. The ensemble's sample covariance cannot stand in for that one, since a usual ensemble's
promises too much. ``benchmarks/amplitude.py`` measures both.
"""

from collections.abc import Callable
from functools import cached_property
from typing import NamedTuple

import numpy as np

from psrefract.estimators.series.background import AMPLITUDE, GAMMA, HARMONICS, power_law_waves
from psrefract.estimators.series.statistics import Sampling
from psrefract.units import NS, Floats

#: The correlation times of the mixture, in spans. The shortest is nearly white to every mode.
_CORRELATION_TIMES = 0.5 ** np.arange(-1, 8, 0.5)
#: A correction mixes a mode with its neighbours alone, so modes this far apart are probed at once.
_PROBES = 16


class Detectable(NamedTuple):
    """Strains at 1/yr. They are NaN if the timing model absorbs every background."""

    #: A, for the ensemble's covariance.
    amplitude: float
    #: A, scaled by each realisation's error in the modes that count. Their rms is ``amplitude``.
    each: Floats


class BackgroundSearch:
    """A search at some sorted epochs, after a fit of spin, position, proper motion and parallax."""

    def __init__(self, mjds: Floats) -> None:
        self._times = (mjds - mjds[0]) / np.ptp(mjds)
        self._timing = Sampling(mjds, burg_order=1).timing_basis
        per_day = np.arange(1, HARMONICS + 1) / np.ptp(mjds)
        waves = AMPLITUDE / NS * power_law_waves(mjds - mjds[0], per_day, GAMMA)
        modes, sizes, _ = np.linalg.svd(self._fitted(waves), full_matrices=False)
        seen = sizes > 1e-6 * np.abs(waves).max()
        self._count = int(seen.sum())
        #: The rms in ns of each mode, for a background of ``AMPLITUDE``.
        self.sizes, self.modes = np.zeros(2 * HARMONICS), np.zeros((len(mjds), 2 * HARMONICS))
        # Modes that the epochs lack stay zero, so that every campaign has as many columns.
        self.sizes[: self._count] = sizes[seen]
        self.modes[:, : self._count] = self._fitted(modes[:, seen])

    def powers(self, series: Floats) -> Floats:
        """The square of each mode's amount, in each row."""
        powers: Floats = np.square((series - series.mean(axis=1, keepdims=True)) @ self.modes)
        return powers

    def white_powers(self, correct: Callable[[Floats], Floats], covariance: Floats) -> Floats:
        """The mean of those squares, for what a linear correction leaves of white noise.

        The correction takes an array (epochs, channels), and ``covariance`` is between channels.
        """
        variances, mixtures = np.linalg.eigh(covariance)
        sources = (mixtures * np.sqrt(np.maximum(variances, 0))).T
        patterns = np.hstack([self._timing, self.modes])
        probes = [patterns[:, first::_PROBES].sum(axis=1) for first in range(_PROBES)]
        left = [correct(np.outer(probe, source)) for probe in probes for source in sources]
        powers: Floats = self.powers(np.array(left)).sum(axis=0)
        return powers

    def detectable(self, powers: Floats) -> Detectable:
        """From the powers in ns² of each realisation's error, with the white noise's added."""
        powers, sizes = powers[:, : self._count].astype(np.float64), self.sizes[: self._count]
        mean = powers.mean(axis=0)
        if not len(mean) or not np.all(mean > 0):
            return Detectable(np.nan, np.full(len(powers), np.nan))
        covariance = self.noise_model(mean)
        seen = sizes[:, None] * np.linalg.solve(covariance, np.diag(sizes))
        information = np.square(seen).sum(axis=1) / 2
        amplitude = float(AMPLITUDE * information.sum() ** -0.25)
        levels = powers @ (information / covariance.diagonal())
        return Detectable(amplitude, amplitude * np.sqrt(levels / levels.mean()))

    def noise_model(self, powers: Floats) -> Floats:
        """The stationary covariance in ns² of the modes that there are, from their mean powers."""
        diagonals = np.diagonal(self._shapes, axis1=1, axis2=2).T
        return np.tensordot(_best_mixture(diagonals, powers[: self._count]), self._shapes, axes=1)

    def _fitted(self, columns: Floats) -> Floats:
        return columns - self._timing @ (self._timing.T @ columns)

    @cached_property
    def _shapes(self) -> Floats:
        """The modes' covariance for white noise, and for each correlation time."""
        modes = self.modes[:, : self._count]
        shapes = [np.eye(modes.shape[1])]
        for time in _CORRELATION_TIMES:
            # Independent bumps, closely spaced, have the correlation exp(−lag²/2 time²).
            centres = np.arange(-4 * time, 1 + 4 * time, time / 2)
            bumps = modes.T @ np.exp(-np.square((self._times[:, None] - centres) / time))
            shapes.append(bumps @ bumps.T)
        return np.array(shapes)


def _best_mixture(shapes: Floats, powers: Floats) -> Floats:
    """The likeliest amounts of some columns, none negative, if the powers are χ² about the sum."""
    from scipy.optimize import nnls  # slow to import, and the stage that stores powers needs none

    expected, amounts = np.maximum.accumulate(powers[::-1])[::-1], None
    for _ in range(100):
        weighted = shapes / expected[:, None]
        norms = np.linalg.norm(weighted, axis=0)
        best = nnls(weighted / norms, powers / expected, maxiter=1000)[0] / norms
        # Whole steps can swing between two mixtures for ever.
        amounts = best if amounts is None else 0.3 * amounts + 0.7 * best
        before, expected = expected, shapes @ amounts
        if np.allclose(expected, before, rtol=1e-3, atol=0):
            break
    return np.asarray(amounts)
