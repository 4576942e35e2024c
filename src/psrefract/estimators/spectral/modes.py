"""Channel weights for each mode of a campaign in which every epoch has every channel.

At even epochs the modes are cosines, and this is generalised least squares. At uneven ones they are
the independent patterns of a random walk across the real gaps. That leaves out the covariance
between one mode and another, which costs little, and needs no matrix of all the arrival times.
"""

from dataclasses import dataclass, replace

import numpy as np
from scipy import fft, linalg

from psrefract.estimators.spectral.cross_spectrum import (
    CrossSpectrum,
    band_edges,
    cosine_transform,
    cosines,
)
from psrefract.units import Floats, Integers


class TimeModes:
    """Orthonormal series at some epochs. Mode k changes sign k times, so the first is the mean."""

    def __init__(self, mjds: Floats, grid: Floats) -> None:
        """``grid`` has the even epochs of the spectra. It is ``mjds`` itself if those are even."""
        self._basis = None if np.array_equal(mjds, grid) else _walk_modes(mjds)
        if self._basis is not None:
            shares = np.square(self._basis.T @ cosines(mjds, grid))
            self._edges = band_edges(len(mjds))
            pooled = np.add.reduceat(shares, self._edges[:-1]) / np.diff(self._edges)[:, None]
            #: How much of each band of cosines goes into each band of modes.
            self._mixing = np.add.reduceat(pooled, band_edges(len(grid))[:-1], axis=1)

    def transform(self, series: Floats) -> Floats:
        """The amount of each mode, along the first axis."""
        if self._basis is None:
            return cosine_transform(series)
        return np.tensordot(self._basis.T, series, axes=1)

    def spectrum(self, of_cosines: CrossSpectrum) -> CrossSpectrum:
        """The channel covariance in each mode."""
        if self._basis is None:
            return of_cosines
        covariances = np.tensordot(self._mixing, of_cosines.covariances, axes=1)
        return replace(of_cosines, edges=self._edges, covariances=covariances)

    def series(self, amounts: Floats) -> Floats:
        """The series that has those amounts of the modes."""
        series: Floats = (
            fft.idct(amounts, norm="ortho") if self._basis is None else self._basis @ amounts
        )
        return series


@dataclass(frozen=True)
class ModeDiagonalSolver:
    """For a covariance that is diagonal in the modes: t_∞'s amount of each, from the channels'."""

    #: With shape (modes, measurements). Those of the arrival times sum to one in each row.
    weights: Floats
    #: These, over all the modes together, give the size of a trend.
    trend_weights: Floats
    #: What ``weights`` leave of a trend of unit size, in each mode.
    trend_left: Floats

    @classmethod
    def fixed(cls, weights: Floats, modes: int) -> "ModeDiagonalSolver":
        """The same weights for every mode, as in a single-epoch fit."""
        return cls(np.tile(weights, (modes, 1)), np.zeros((modes, len(weights))), np.zeros(modes))

    @classmethod
    def best(cls, spectrum: CrossSpectrum, white: Floats, trend: Floats) -> "ModeDiagonalSolver":
        """The weights that leave the least of a spectrum, and none of a trend.

        ``trend`` has the modes of a delay of known shape and unknown size. Its size is fitted from
        the differences between channels alone, so that an achromatic signal has no part in it.
        ``white`` covers all the spectrum's measurements, and ``trend`` the arrival times alone.
        """
        weights = spectrum.weights(white)[spectrum.band_of]
        shape = np.pad(trend, ((0, 0), (0, len(white) - trend.shape[1])))
        shape[0] = 0  # a constant is no trend
        left = np.vecdot(weights, shape)
        chromatic = shape - np.outer(left, spectrum.achromatic)
        if np.abs(chromatic).max() <= 1e-9 * np.abs(trend).max():
            return cls(weights, np.zeros_like(weights), left)
        bands = zip(
            spectrum.plus_white(white), np.split(chromatic, spectrum.edges[1:-1]), strict=True
        )
        trend_weights = np.vstack([np.linalg.solve(matrix, rows.T).T for matrix, rows in bands])
        return cls(weights, trend_weights / np.vdot(trend_weights, shape), left)

    def apply(self, amounts: Floats, channels: Integers | slice = slice(None)) -> Floats:
        """To some ``channels`` of amounts with shape (modes, realisations, all channels)."""
        both = np.zeros((len(amounts), amounts.shape[-1], 2))
        both[:, channels] = np.dstack([self.weights, self.trend_weights])
        kept, sizes = np.moveaxis(amounts @ both, -1, 0)
        corrected: Floats = kept - np.outer(self.trend_left, sizes.sum(axis=0))
        return corrected

    def white_power(self, white: Floats) -> Floats:
        """The variance of each mode of t_∞, from white noise with that channel covariance."""
        size = np.vdot(self.trend_weights @ white, self.trend_weights)
        shared = self.weights - 2 * self.trend_left[:, None] * self.trend_weights
        power: Floats = np.vecdot(self.weights @ white, shared) + size * self.trend_left**2
        return power


def _walk_modes(mjds: Floats) -> Floats:
    """The eigenvectors of a random walk's inverse covariance, as columns."""
    gaps = np.diff(mjds)
    links = 1 / np.maximum(gaps / gaps.mean(), 1e-3)
    modes: Floats = linalg.eigh_tridiagonal(np.append(0, links) + np.append(links, 0), -links)[1]
    # A channel's mean is milliseconds, and none of it may leak into the other modes.
    modes -= modes.mean(axis=0)
    modes[:, 0] = len(mjds) ** -0.5
    return modes
