"""The statistics that describe a series of delays. Times are in years."""

from functools import cached_property

import numpy as np

from psrefract.estimators.series.burg import burg_spectra
from psrefract.estimators.series.uneven import UnevenModes
from psrefract.units import DAY, YEAR, Floats

#: Gravitational-wave searches look below this many cycles a year.
BAND_EDGE = 2.0
#: How many columns ``timing_terms`` has. A fit leaves nothing of so few epochs.
TIMING_TERMS = 9
_SPECTRUM_POINTS = 64
_SLOPE_POINTS = 48
#: About the mean of fewer epochs, no series is correlated by 1/e from one to the next, however slow
#: it is. They also have too few modes to give a spectrum a shape.
_FEWEST_EPOCHS = 5


class Sampling:
    """A set of sorted epochs, and the statistics of series upon them: one series to a row.

    A statistic that the epochs cannot give is NaN.
    """

    def __init__(self, mjds: Floats, burg_order: int) -> None:
        self.years: Floats = (mjds - mjds[0]) * DAY / YEAR
        self.spacing = float(self.years[-1] / (len(mjds) - 1))
        self.even = is_even(mjds)
        self.lowest, self.nyquist = 1 / (self.spacing * len(mjds)), 0.5 / self.spacing
        #: Where spectra are tabulated, in cycles a year.
        self.frequencies: Floats = np.geomspace(self.lowest, self.nyquist, _SPECTRUM_POINTS)
        #: Whether the epochs give only the level of a spectrum, and no slope or correlation time.
        self.too_few = len(mjds) < _FEWEST_EPOCHS
        self._burg_order = burg_order

    def describe(self, series: Floats) -> dict[str, Floats]:
        """Every statistic of series in nanoseconds, under its column name."""
        bands = [
            np.geomspace(*edges, _SLOPE_POINTS)
            for edges in (
                (self.lowest, max(self.lowest, min(BAND_EDGE, self.nyquist))),
                (min(self.nyquist, max(BAND_EDGE, self.lowest)), self.nyquist),
            )
        ]
        spectra = self.spectra(series, np.concatenate([*bands, self.frequencies]))
        low, high, tabulated = np.split(spectra, [_SLOPE_POINTS, 2 * _SLOPE_POINTS], axis=1)
        return {
            "rms_ns": series.std(axis=1),
            "postfit_rms_ns": self.postfit(series).std(axis=1),
            "spectral_index": self._log_slope(bands[0], low),
            "spectral_index_high": self._log_slope(bands[1], high),
            "correlation_time_days": self.correlation_times(series) * YEAR / DAY,
            "spectrum_frequency_per_yr": np.broadcast_to(self.frequencies, tabulated.shape),
            "spectrum_ns2_yr": tabulated,
        }

    def spectra(self, series: Floats, frequencies: Floats) -> Floats:
        """One-sided spectra: Burg's for even epochs, and from normal modes otherwise."""
        if self.even:
            return burg_spectra(series, self.spacing, frequencies, self._burg_order)
        return self._modes.spectra(series, frequencies)

    def postfit(self, series: Floats) -> Floats:
        """What a fit of spin, position, proper motion and parallax leaves, given spare epochs."""
        if len(self.years) <= TIMING_TERMS:
            return np.full(series.shape, np.nan)
        centred = series - series.mean(axis=1, keepdims=True)
        residuals: Floats = centred - (centred @ self.timing_basis) @ self.timing_basis.T
        return residuals

    def correlation_times(self, series: Floats) -> Floats:
        """The lag at which the autocorrelation first falls to 1/e.

        Uneven series are interpolated first, so lags below their mean spacing are not resolved.
        """
        if self.too_few:
            return np.full(len(series), np.nan)
        if not self.even:
            grid = self.spacing * np.arange(len(self.years))
            series = np.array([np.interp(grid, self.years, row) for row in series])
        count = series.shape[1]
        transform = np.fft.rfft(series - series.mean(axis=1, keepdims=True), 2 * count)
        covariance = np.fft.irfft(transform.real**2 + transform.imag**2)[:, :count]
        threshold = covariance[:, 0] / np.e
        lag = np.argmax(covariance < threshold[:, None], axis=1)
        rows = np.arange(len(series))
        before, after = covariance[rows, lag - 1], covariance[rows, lag]
        fraction = np.full(len(series), np.nan)
        np.divide(threshold - after, before - after, out=fraction, where=lag > 0)
        times: Floats = (lag - fraction) * self.spacing
        return times

    @cached_property
    def timing_basis(self) -> Floats:
        """Orthonormal columns that span a timing model."""
        basis, strengths, _ = np.linalg.svd(timing_terms(self.years), full_matrices=False)
        return basis[:, strengths > 1e-10 * strengths[0]]

    @cached_property
    def _modes(self) -> UnevenModes:
        return UnevenModes(self.years)

    def _log_slope(self, frequencies: Floats, spectra: Floats) -> Floats:
        """The slope of log power against log frequency.

        It takes two independent frequencies, which lie 1/T apart. A constant series has no slope,
        and nor has a band in which one average of a few modes stands for every frequency.
        """
        if self.too_few or np.ptp(frequencies) < self.lowest * (1 - 1e-9):
            return np.full(len(spectra), np.nan)
        x = np.log(frequencies) - np.log(frequencies).mean()
        logs = np.log(np.where(spectra > 0, spectra, np.nan))
        return np.where(np.ptp(logs, axis=1) > 1e-12, logs @ x / (x @ x), np.nan)


def timing_terms(years: Floats) -> Floats:
    """The columns that a fit of spin, position, proper motion and parallax removes."""
    t = (years - years.mean()) / np.ptp(years)
    yearly = np.column_stack([np.sin(2 * np.pi * years), np.cos(2 * np.pi * years)])
    half_yearly = [np.sin(4 * np.pi * years), np.cos(4 * np.pi * years)]
    return np.column_stack([t**0, t, t**2, yearly, t[:, None] * yearly, *half_yearly])


def is_even(mjds: Floats) -> bool:
    """Whether epochs are evenly spaced, to a thousandth of their spacing."""
    even, spacing = np.linspace(mjds[0], mjds[-1], len(mjds), retstep=True)
    return bool(np.abs(mjds - even).max() < 1e-3 * spacing)
