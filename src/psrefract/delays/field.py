"""A screen's value, gradient and curvature at one point: the innermost loops of every engine."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from psrefract.delays.compiled import inlined
from psrefract.delays.scales import Channel
from psrefract.delays.screens.screen import Screen
from psrefract.units import Floats

#: A function of x and y and its derivatives, at one point: f, f_x, f_y, f_xx, f_xy, f_yy.
Derivatives: TypeAlias = tuple[float, float, float, float, float, float]
SineSeries: TypeAlias = tuple[tuple[float, ...], tuple[float, ...]]

ZERO: Derivatives = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
TURN = 2 * np.pi


def _series(function: np.ufunc, power: int, terms: int, kind: Any = float) -> tuple[float, ...]:
    """Coefficients in t², highest first, of function(πt)/t^power over |t| ≤ 1/2."""
    fit = np.polynomial.Chebyshev.interpolate(
        lambda square: function(np.pi * np.sqrt(square)) / np.sqrt(square) ** power,
        terms - 1,
        domain=[0, 0.25],
    )
    return tuple(kind(c) for c in fit.convert(kind=np.polynomial.Polynomial).coef[::-1])


#: Series for a sine and a cosine. Long waves, of millions of radians, need them good to 1e-14.
FINE = _series(np.sin, 1, 8), _series(np.cos, 0, 8)
#: These are good to 1e-9, which serves for waves as short as the image.
COARSE = _series(np.sin, 1, 6), _series(np.cos, 0, 6)
#: In single precision, these are good to 1e-6 and to 1e-5.
SINGLE = _series(np.sin, 1, 5, np.float32), _series(np.cos, 0, 5, np.float32)
ROUGH = _series(np.sin, 1, 4, np.float32), _series(np.cos, 0, 4, np.float32)


class Waves(NamedTuple):
    """A screen's waves as A cos(2π(k·x + p)): in turns, the unit that is cheapest to wrap."""

    kx: Floats
    ky: Floats
    phase: Floats

    @classmethod
    def of(cls, screen: Screen) -> "Waves":
        """The waves of a screen."""
        kx, ky = np.ascontiguousarray(screen.wavevectors.T / TURN)
        return cls(kx, ky, np.angle(screen.amplitudes) / TURN)

    def only(self, run: slice) -> "Waves":
        """A run of the waves."""
        return Waves(self.kx[run], self.ky[run], self.phase[run])


class Potentials(NamedTuple):
    """ψ = r_F² φ_s as each channel sees it. Each array starts with the channel axis."""

    #: Of each wave.
    amplitudes: Floats
    #: A ``lens_table``.
    lenses: Floats
    #: The image's σ along x and y.
    widths: Floats

    @classmethod
    def of(cls, screen: Screen, channels: Sequence[Channel]) -> "Potentials":
        """The potentials of a screen that is aligned with its image."""
        scales = np.array([channel.refractive_scale for channel in channels])
        factors = np.array([channel.potential_per_phase for channel in channels])
        return cls(
            factors[:, None] * np.abs(screen.amplitudes) * screen.smoothing(scales[:, None]),
            np.array([lens_table(screen, c, c.refractive_scale) for c in channels]),
            np.outer(scales, screen.image_shape.widths),
        )


def lens_table(screen: Screen, channel: Channel, scale: float) -> Floats:
    """The lenses smoothed at ``scale``, as rows: the peak of ψ, its place, and Σ⁻¹ (xx, xy, yy)."""
    table = np.empty((len(screen.lenses), 6))
    for row, lens in zip(table, screen.lenses, strict=True):
        smooth = lens.smoothed(scale**2 * screen.image_shape.stretch @ screen.image_shape.stretch)
        (xx, xy), (_, yy) = np.linalg.inv(smooth.covariance)
        row[:] = channel.potential_per_phase * smooth.peak_phase, *smooth.centre, xx, xy, yy
    return table


@inlined
def cos_sin(turns: float, series: SineSeries) -> tuple[float, float]:
    """The cosine and sine of an angle in turns.

    The C library's functions do not vectorise. Polynomials in the half angle do.
    """
    t = turns - np.rint(turns)
    sine, cosine = series[0][0], series[1][0]
    for n in range(1, len(series[0])):
        sine = sine * (t * t) + series[0][n]
        cosine = cosine * (t * t) + series[1][n]
    sine *= t
    twice = sine + sine
    one: Any = np.float32(1)  # which leaves either precision as it is
    return one - twice * sine, twice * cosine


@inlined
def wrap_phases(waves: Waves, x: float, y: float, phases: Floats) -> None:
    """Fill ``phases`` with each wave's phase at a point, less the whole turns."""
    for k in range(len(phases)):
        turns = waves.kx[k] * x + waves.ky[k] * y + waves.phase[k]
        phases[k] = turns - np.rint(turns)


@inlined
def sum_waves(
    kx: Floats, ky: Floats, phases: Floats, amplitudes: Floats, dx: float, dy: float
) -> Derivatives:
    """Sum the waves at an offset from the point where they have ``phases``."""
    sums = ZERO
    for k in range(len(amplitudes)):
        cosine, sine = cos_sin(phases[k] + kx[k] * dx + ky[k] * dy, FINE)
        sums = add_wave(sums, kx[k], ky[k], amplitudes[k] * cosine, amplitudes[k] * sine)
    return per_metre(sums)


@inlined
def add_wave(sums: Derivatives, kx: float, ky: float, cosine: float, sine: float) -> Derivatives:
    """Add one wave to the sums that ``per_metre`` turns into derivatives."""
    f, fx, fy, fxx, fxy, fyy = sums
    along_x, along_y = cosine * kx, cosine * ky
    return (
        f + cosine,
        fx + sine * kx,
        fy + sine * ky,
        fxx + along_x * kx,
        fxy + along_x * ky,
        fyy + along_y * ky,
    )


@inlined
def per_metre(sums: Derivatives) -> Derivatives:
    """Apply the factors of 2π and the signs that ``add_wave`` leaves out of its loop."""
    f, fx, fy, fxx, fxy, fyy = sums
    return f, -TURN * fx, -TURN * fy, -(TURN**2) * fxx, -(TURN**2) * fxy, -(TURN**2) * fyy


@inlined
def sum_lenses(lenses: Floats, x: float, y: float) -> Derivatives:
    """Sum the rows of a ``lens_table`` at a point."""
    psi = ZERO
    for n in range(len(lenses)):
        dx, dy = x - lenses[n, 1], y - lenses[n, 2]
        xx, xy, yy = lenses[n, 3], lenses[n, 4], lenses[n, 5]
        u, v = xx * dx + xy * dy, xy * dx + yy * dy
        f = lenses[n, 0] * math.exp(-0.5 * (u * dx + v * dy))
        psi = add(psi, (f, -f * u, -f * v, f * (u * u - xx), f * (u * v - xy), f * (v * v - yy)))
    return psi


@inlined
def add(a: Derivatives, b: Derivatives) -> Derivatives:
    """The derivatives of a sum."""
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3], a[4] + b[4], a[5] + b[5]
