"""The part of a series below 1/yr, which is what a gravitational-wave search pays for."""

import numpy as np

from psrefract.estimators.series.background import AMPLITUDE, background_power
from psrefract.units import DAY, YEAR, Floats


def slow_basis(mjds: Floats) -> Floats:
    """Orthonormal columns that span the cosines below 1/yr at some epochs, less their means."""
    count, spacing = len(mjds), np.ptp(mjds) / (len(mjds) - 1)
    per_day = np.arange(1, count) / (2 * count * spacing)
    cosines = np.cos(
        2 * np.pi * np.outer(mjds - mjds[0] + spacing / 2, per_day[per_day < DAY / YEAR])
    )
    return _span(np.sqrt(2 / count) * (cosines - cosines.mean(axis=0)))


class BackgroundScale:
    """Compares the slow power of series with that of a gravitational-wave background.

    A background's variance is infinite until the pulsar's spin is fitted, so a quadratic is first
    taken out of both.
    """

    def __init__(self, mjds: Floats) -> None:
        years, slow = (mjds - mjds.mean()) * DAY / YEAR, slow_basis(mjds)
        spin = np.linalg.qr(np.vander(years, 3)).Q
        # A line and a parabola are mostly the first two cosines, which would be left as scraps.
        self._basis = _span(slow - spin @ (spin.T @ slow), least=0.5)
        frequencies = np.geomspace(0.01 / np.ptp(years), 4, 300)
        passed = [
            np.sum(np.abs(np.exp(2j * np.pi * f * years) @ self._basis) ** 2) for f in frequencies
        ]
        self._power = np.trapezoid(passed * background_power(frequencies), frequencies)

    def amplitudes(self, series: Floats) -> Floats:
        """For each row, in ns, the strain at 1/yr of the background that has as much slow power.

        It is NaN if the campaign is too short to have any.
        """
        if not self._basis.size:
            return np.full(len(series), np.nan)
        centred = series - series.mean(axis=1, keepdims=True)
        amplitudes: Floats = np.linalg.norm(centred @ self._basis, axis=1) / np.sqrt(self._power)
        return AMPLITUDE * amplitudes


def _span(columns: Floats, least: float = 0.1) -> Floats:
    """An orthonormal basis, without the mixtures that are small, as within a gap in the epochs."""
    basis, sizes, _ = np.linalg.svd(columns, full_matrices=False)
    return basis[:, sizes > least]
