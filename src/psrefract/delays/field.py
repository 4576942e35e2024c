"""A screen's value, gradient and curvature at one point: the innermost loops of every engine."""

import math
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from psrefract.delays.compiled import helper
from psrefract.scales import Channel
from psrefract.screens.screen import Screen
from psrefract.units import Floats

#: A function of x and y with its derivatives: f, f_x, f_y, f_xx, f_xy, f_yy.
Jet: TypeAlias = tuple[float, float, float, float, float, float]
Series: TypeAlias = tuple[tuple[float, ...], tuple[float, ...]]

ZERO: Jet = (0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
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
#: And these, in single precision, are good to 1e-5.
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


def lens_table(screen: Screen, channel: Channel, scale: float, factor: float) -> Floats:
    """The lenses smoothed at ``scale``, as rows: factor × peak, centre, and Σ⁻¹ as xx, xy, yy."""
    table = np.empty((len(screen.lenses), 6))
    for row, lens in zip(table, screen.lenses, strict=True):
        smooth = lens.smoothed(scale**2 * screen.image_shape.stretch @ screen.image_shape.stretch)
        (xx, xy), (_, yy) = np.linalg.inv(smooth.covariance)
        row[:] = factor * channel.phase_factor * smooth.peak_phase, *smooth.centre, xx, xy, yy
    return table


@helper
def cos_sin(turns: float, series: Series) -> tuple[float, float]:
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


@helper
def wrap_phases(waves: Waves, x: float, y: float, phases: Floats) -> None:
    """Fill ``phases`` with each wave's phase at a point, less the whole turns."""
    for k in range(len(phases)):
        turns = waves.kx[k] * x + waves.ky[k] * y + waves.phase[k]
        phases[k] = turns - np.rint(turns)


@helper
def wave_jet(kx: Floats, ky: Floats, phases: Floats, sizes: Floats, dx: float, dy: float) -> Jet:
    """Sum the waves at an offset from the point where they have ``phases``."""
    sums = ZERO
    for k in range(len(sizes)):
        cosine, sine = cos_sin(phases[k] + kx[k] * dx + ky[k] * dy, FINE)
        sums = add_wave(sums, kx[k], ky[k], sizes[k] * cosine, sizes[k] * sine)
    return per_metre(sums)


@helper
def add_wave(sums: Jet, kx: float, ky: float, cosine: float, sine: float) -> Jet:
    """Add one wave to the sums that ``per_metre`` turns into a jet."""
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


@helper
def per_metre(sums: Jet) -> Jet:
    """Apply the factors of 2π and the signs that ``add_wave`` leaves out of its loop."""
    f, fx, fy, fxx, fxy, fyy = sums
    return f, -TURN * fx, -TURN * fy, -(TURN**2) * fxx, -(TURN**2) * fxy, -(TURN**2) * fyy


@helper
def lens_jet(lenses: Floats, x: float, y: float) -> Jet:
    """Sum the rows of a ``lens_table`` at a point."""
    jet = ZERO
    for n in range(len(lenses)):
        dx, dy = x - lenses[n, 1], y - lenses[n, 2]
        xx, xy, yy = lenses[n, 3], lenses[n, 4], lenses[n, 5]
        u, v = xx * dx + xy * dy, xy * dx + yy * dy
        f = lenses[n, 0] * math.exp(-0.5 * (u * dx + v * dy))
        jet = add(jet, (f, -f * u, -f * v, f * (u * u - xx), f * (u * v - xy), f * (v * v - yy)))
    return jet


@helper
def add(a: Jet, b: Jet) -> Jet:
    """The jet of a sum."""
    return a[0] + b[0], a[1] + b[1], a[2] + b[2], a[3] + b[3], a[4] + b[4], a[5] + b[5]
