"""Channel weights that change with the fluctuation frequency.

DM is slow and each refractive term has its own time scale, so the best weights differ from one
cosine coefficient to the next. They sum to one at each, so an achromatic signal passes unchanged.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy import fft

from psrefract.estimators.per_epoch.weights import minimum_variance_weights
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
    #: Those of the model that gives it, if there is one. They go into ``processes.csv``.
    parameters: Mapping[str, float] = field(default_factory=dict)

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
    #: The same without the study's steady solar wind.
    windless: CrossSpectrum

    def of_channels(self, channels: Integers) -> "Training":
        """What some of the channels show."""
        spectra = (each.of_channels(channels) for each in (self.spectrum, self.windless))
        return Training(
            self.mjds, self.frequencies[channels], self.scattering_times[channels], *spectra
        )


def cosine_transform(series: Floats) -> Floats:
    """The orthonormal cosine transform along the first axis."""
    coefficients: Floats = fft.dct(series, axis=0, norm="ortho")
    return coefficients


def cosines(mjds: Floats, grid: Floats) -> Floats:
    """The cosines of that transform on an even grid, as columns, at any dates within it."""
    count, place = len(grid), (mjds - grid[0]) / (grid[1] - grid[0]) + 0.5
    columns: Floats = np.sqrt(2 / count) * np.cos(np.pi / count * np.outer(place, np.arange(count)))
    columns[:, 0] /= np.sqrt(2)
    return columns


def band_covariances(delays: Floats) -> Floats:
    """The S_k of one realisation's delays at even epochs, with shape (epochs, channels)."""
    bands = np.split(cosine_transform(delays), band_edges(len(delays))[1:-1])
    return np.array([band.T @ band / len(band) for band in bands])


def band_edges(count: int) -> Integers:
    """The bands in which that many coefficients are pooled."""
    edges = [0]
    while edges[-1] < count:
        edges.append(min(count, edges[-1] + max(1, edges[-1] // _POOLING)))
    return np.array(edges)
