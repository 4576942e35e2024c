"""Joint mitigation: channel weights that change with the fluctuation frequency.

DM is slow and each refractive term has its own time scale, so the best weights differ from one
cosine coefficient to the next. They sum to one at each, so an achromatic signal passes unchanged.
"""

from collections.abc import Iterable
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

    def weights(self, white: Floats) -> Floats:
        """w_k for each band, given the channel covariance of the white noise."""
        # Rounding in a covariance of milliseconds must not pass for a noiseless combination.
        rounding = 1e-14 * self.covariances * np.eye(len(white))
        return minimum_variance_weights(self.covariances + white + rounding)


def cosine_transform(series: Floats) -> Floats:
    """The orthonormal cosine transform along the first axis."""
    coefficients: Floats = fft.dct(series, axis=0, norm="ortho")
    return coefficients


def apply_weights(weights: Floats, arrivals: Floats) -> Floats:
    """t_∞ at each even epoch, from one row of weights for each cosine coefficient."""
    t_inf: Floats = fft.idct((weights * cosine_transform(arrivals)).sum(axis=1), norm="ortho")
    return t_inf


def _band_edges(count: int) -> Integers:
    edges = [0]
    while edges[-1] < count:
        edges.append(min(count, edges[-1] + max(1, edges[-1] // _POOLING)))
    return np.array(edges)
