"""Channel weights that change with the fluctuation frequency.

DM is slow and each refractive term has its own time scale, so the best weights differ from one
cosine coefficient to the next. They sum to one at each, so an achromatic signal passes unchanged.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
from scipy import fft

from psrefract.mitigation.fits import minimum_variance_weights
from psrefract.units import Floats, Integers

#: Coefficient k shares its covariance with about k/8 of its neighbours.
_POOLING = 8


@dataclass(frozen=True)
class CrossSpectrum:
    """S_k, the channel covariance of the delays in each cosine coefficient, in s²."""

    #: Band n holds the coefficients from ``edges[n]`` up to ``edges[n + 1]``.
    edges: Integers
    #: With shape (bands, channels, channels).
    covariances: Floats

    @classmethod
    def learn(cls, realisations: Iterable[Floats]) -> "CrossSpectrum":
        """Average over noiseless delays at even epochs, each of shape (epochs, channels)."""
        total: Floats | float = 0.0
        count = 0
        for delays in realisations:
            edges = _band_edges(len(delays))
            bands = np.split(cosine_transform(delays), edges[1:-1])
            total = total + np.array([band.T @ band / len(band) for band in bands])
            count += 1
        return cls(edges, np.asarray(total) / count)

    @property
    def band_of(self) -> Integers:
        """The band of each coefficient."""
        return np.repeat(np.arange(len(self.covariances)), np.diff(self.edges))

    def of_channels(self, channels: Integers) -> "CrossSpectrum":
        """The spectrum of some of the channels."""
        return CrossSpectrum(self.edges, self.covariances[:, channels[:, None], channels])

    def plus_white(self, white: Floats) -> Floats:
        """Each band's covariance, with the channel covariance of the white noise added."""
        # Rounding in a covariance of milliseconds must not pass for a noiseless combination.
        return self.covariances * (1 + 1e-14 * np.eye(len(white))) + white

    def weights(self, white: Floats) -> Floats:
        """w_k for each band."""
        return minimum_variance_weights(self.plus_white(white))


@dataclass(frozen=True)
class Training:
    """What an estimator may know of a medium: the delays through screens that it is not run on."""

    #: The even epochs at which the screens were sampled.
    mjds: Floats
    frequencies: Floats
    #: τ_d in each channel.
    scattering_times: Floats
    spectrum: CrossSpectrum

    def of_channels(self, channels: Integers) -> "Training":
        """What some of the channels show."""
        frequencies, times = self.frequencies[channels], self.scattering_times[channels]
        return Training(self.mjds, frequencies, times, self.spectrum.of_channels(channels))


def cosine_transform(series: Floats) -> Floats:
    """The orthonormal cosine transform along the first axis."""
    coefficients: Floats = fft.dct(series, axis=0, norm="ortho")
    return coefficients


def even_estimator(
    spectrum: CrossSpectrum, white: Floats, trend: Floats
) -> Callable[[Floats], Floats]:
    """t_∞ as a function of arrival times at even epochs, with shape (epochs, channels).

    ``trend`` is a delay of known shape and unknown size. Its size is fitted from the differences
    between channels alone, so that an achromatic signal has no part in it.
    """
    weights, shape = spectrum.weights(white)[spectrum.band_of], cosine_transform(trend)
    shape[0] = 0  # a constant is no trend
    chromatic = shape - np.vecdot(weights, shape)[:, None]
    bands = zip(spectrum.plus_white(white), np.split(chromatic, spectrum.edges[1:-1]), strict=True)
    trend_weights = np.vstack([np.linalg.solve(covariance, rows.T).T for covariance, rows in bands])
    visible = np.abs(chromatic).max() > 1e-9 * np.abs(trend).max()
    trend_weights *= 1 / np.vdot(trend_weights, shape) if visible else 0

    def estimate(arrivals: Floats) -> Floats:
        coefficients = cosine_transform(arrivals)
        coefficients -= np.vdot(trend_weights, coefficients) * shape
        t_inf: Floats = fft.idct(np.vecdot(weights, coefficients), norm="ortho")
        return t_inf

    return estimate


def _band_edges(count: int) -> Integers:
    edges = [0]
    while edges[-1] < count:
        edges.append(min(count, edges[-1] + max(1, edges[-1] // _POOLING)))
    return np.array(edges)
