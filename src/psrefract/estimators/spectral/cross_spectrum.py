"""Channel weights that change with the fluctuation frequency.

DM is slow and each refractive term has its own time scale, so the best weights differ from one
cosine coefficient to the next. They sum to one at each, so an achromatic signal passes unchanged.

Each channel's flux may be a second measurement, after all the delays. An achromatic signal has no
part in it, so its weights are free. It enters as τ_d ln flux, which is in seconds too. A steady
error in its calibration does no harm. A changing one that the channels share is not modelled.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import fft

from psrefract.units import Floats, Integers

#: Coefficient k shares its covariance with about k/8 of its neighbours.
_POOLING = 8


@dataclass(frozen=True)
class CrossSpectrum:
    """S_k, the channel covariance of the delays in each cosine coefficient, in s²."""

    #: Band n holds the coefficients from ``edges[n]`` up to ``edges[n + 1]``.
    edges: Integers
    #: With shape (bands, measurements, measurements).
    covariances: Floats
    #: Those of the model that gives it, if there is one. They go into ``processes.csv``.
    parameters: Mapping[str, float] = field(default_factory=dict)
    #: Whether the channels' fluxes follow their delays among the measurements.
    with_flux: bool = False

    @property
    def achromatic(self) -> Floats:
        """What an achromatic signal of unit size adds to each measurement."""
        responses = [1.0, 0.0] if self.with_flux else [1.0]
        return np.repeat(responses, self.covariances.shape[-1] // len(responses))

    @property
    def band_of(self) -> Integers:
        """The band of each coefficient."""
        return np.repeat(np.arange(len(self.covariances)), np.diff(self.edges))

    def of_channels(self, channels: Integers) -> "CrossSpectrum":
        """The spectrum of some of the channels."""
        if self.with_flux:
            channels = np.append(channels, self.covariances.shape[-1] // 2 + channels)
        kept = self.covariances[:, channels[:, None], channels]
        return replace(self, covariances=kept, parameters={})

    def plus_white(self, white: Floats) -> Floats:
        """Each band's covariance, with the channel covariance of the white noise added."""
        # Rounding in a covariance of milliseconds must not pass for a noiseless combination.
        return self.covariances * (1 + 1e-14 * np.eye(len(white))) + white

    def weights(self, white: Floats) -> Floats:
        """w_k = S_k⁻¹a/(aᵀS_k⁻¹a) for each band, where a is ``achromatic``."""
        weights = np.linalg.solve(self.plus_white(white), self.achromatic)
        normalised: Floats = weights / (weights * self.achromatic).sum(axis=-1, keepdims=True)
        return normalised


@dataclass(frozen=True)
class Training:
    """What an estimator may know of a medium: the delays through screens that it is not run on."""

    #: The even epochs at which the screens were sampled.
    mjds: Floats
    frequencies: Floats
    #: The error in each channel, in seconds, that no medium is trusted to predict.
    floors: Floats
    spectrum: CrossSpectrum
    #: The same without the study's steady solar wind.
    windless: CrossSpectrum
    #: The delays and the fluxes together, if the study measures the flux.
    with_flux: CrossSpectrum | None = None

    def of_channels(self, channels: Integers) -> "Training":
        """What some of the channels show."""
        return Training(
            self.mjds,
            self.frequencies[channels],
            self.floors[channels],
            self.spectrum.of_channels(channels),
            self.windless.of_channels(channels),
            self.with_flux.of_channels(channels) if self.with_flux else None,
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
