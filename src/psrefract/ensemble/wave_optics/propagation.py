"""Fresnel propagation from a periodic phase screen, with the exact group delay.

The field on the ground is E = F⁻¹[F[e^(iφ)] H], with H = exp(−i q² r_F²/2). Both φ and r_F² go as
1/ω, so its derivative needs no second frequency:

    ω ∂E/∂ω = i F⁻¹[(F[e^(iφ)] q² r_F²/2 − F[φ e^(iφ)]) H]

The group delay is Im(E* ∂E/∂ω)/|E|². Weighted by |E|², it is the mean arrival time of a pulse.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import fft

from psrefract.delays.scales import Channel
from psrefract.units import Floats

#: Values on a periodic grid, indexed [y, x], in single or double precision.
Map: TypeAlias = NDArray[np.floating[Any]]


class Light(NamedTuple):
    """What arrives at each point of a grid."""

    flux: Map
    #: The flux times the delay. Unlike the delay, it is finite at a null and can be averaged.
    moment: Map

    @property
    def delay(self) -> Map:
        """The group delay in seconds."""
        return self.moment / self.flux

    def averaged(self, window: float, spacings: Floats, shape: tuple[int, int]) -> "Light":
        """The light in Gaussian windows of σ = ``window``, on an even grid of that shape.

        ``spacings`` are this grid's, along x and y. Both grids have a point at the origin.
        """
        rows, columns = (
            _windows(points, samples, window / spacing).astype(self.flux.dtype)
            for points, samples, spacing in zip(self.flux.shape, shape, spacings[::-1], strict=True)
        )
        return Light(*((rows @ values @ columns.T).astype(np.float64) for values in self))


def propagate(phase: Map, spacings: Floats, channel: Channel) -> Light:
    """The light beyond a screen with this phase in this channel, at the phase's own precision."""
    # The paths q² r_F²/2 reach thousands of radians, so they are wrapped in double precision.
    path_y, path_x = (
        (2 * np.pi * fft.fftfreq(points, spacing) * channel.fresnel_scale) ** 2 / 2
        for points, spacing in zip(phase.shape, spacings[::-1], strict=True)
    )
    field = np.empty(phase.shape, np.result_type(phase, 1j))
    np.cos(phase, out=field.real)
    np.sin(phase, out=field.imag)
    change = fft.fft2(-phase * field, overwrite_x=True)
    field = fft.fft2(field, overwrite_x=True)
    along_row = np.exp(-1j * path_x)
    for row, path in enumerate(path_y):  # by rows, to hold no third array
        transfer = along_row * np.exp(-1j * path)
        change[row] = (change[row] + field[row] * (path + path_x)) * transfer
        field[row] *= transfer
    field, change = fft.ifft2(field, overwrite_x=True), fft.ifft2(change, overwrite_x=True)
    change *= field.conj()
    return Light(np.abs(field) ** 2, change.real / channel.angular_frequency)


def _windows(points: int, samples: int, width: float) -> Floats:
    """Periodic Gaussian weights on ``points`` points, in a row for each of ``samples`` places."""
    gaps = np.arange(points) - np.arange(samples)[:, None] * points / samples
    weights = np.exp(-0.5 * (((gaps + points / 2) % points - points / 2) / width) ** 2)
    weights[weights < 1e-16] = 0  # subnormal numbers would slow the products down
    normalised: Floats = weights / weights.sum(axis=1, keepdims=True)
    return normalised
