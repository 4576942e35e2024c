"""The waves about as long as the image, summed with as few sines and cosines as will do.

On the sight line they are known already. A long step is never the last, so single precision will do
for it. And the last step is so short that the third derivatives, which need only the sines of the
step before, carry the sum across it.
"""

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from psrefract.delays.compiled import inlined
from psrefract.delays.field import (
    COARSE,
    ROUGH,
    TURN,
    ZERO,
    Derivatives,
    add,
    add_wave,
    cos_sin,
    per_metre,
)
from psrefract.units import Floats

Singles: TypeAlias = NDArray[np.float32]


class ShortWaves(NamedTuple):
    """One channel's short waves at one epoch. There are as many as there are ``amplitudes``."""

    kx: Floats
    ky: Floats
    #: On the sight line.
    phases: Floats
    amplitudes: Floats
    #: Work space: each wave's amplitude times its sine, where the waves were last summed.
    sines: Floats


class LastSum(NamedTuple):
    """The waves' sum at an offset from the sight line."""

    x: float
    y: float
    psi: Derivatives


@inlined
def sum_on_axis(waves: ShortWaves, cosines: Floats, sines: Floats) -> LastSum:
    """Sum the waves on the sight line, from their cosines and sines there."""
    sums = ZERO
    for k in range(len(waves.amplitudes)):
        waves.sines[k] = sine = waves.amplitudes[k] * sines[k]
        sums = add_wave(sums, waves.kx[k], waves.ky[k], waves.amplitudes[k] * cosines[k], sine)
    return LastSum(0.0, 0.0, per_metre(sums))


@inlined
def sum_at(waves: ShortWaves, x: float, y: float) -> LastSum:
    """Sum the waves at any offset."""
    sums = ZERO
    for k in range(len(waves.amplitudes)):
        kx, ky, amplitude = waves.kx[k], waves.ky[k], waves.amplitudes[k]
        cosine, sine = cos_sin(waves.phases[k] + kx * x + ky * y, COARSE)
        waves.sines[k] = amplitude * sine
        sums = add_wave(sums, kx, ky, amplitude * cosine, amplitude * sine)
    return LastSum(x, y, per_metre(sums))


@inlined
def sum_roughly(
    singles: Singles, channel: int, start: int, stop: int, x: float, y: float
) -> Derivatives:
    """Sum a run of waves in single precision: twice as fast, and good enough to aim a step."""
    kx, ky, phases, amplitudes = singles[0], singles[1], singles[2], singles[3 + channel]
    zero: Any = np.float32(0)
    sums, dx, dy = (zero, zero, zero, zero, zero, zero), np.float32(x), np.float32(y)
    # Unsigned indices spare numba the check for negative ones, which stops vectorising.
    for k in range(np.uint64(start), np.uint64(stop)):
        cosine, sine = cos_sin(phases[k] + kx[k] * dx + ky[k] * dy, ROUGH)
        sums = add_wave(sums, kx[k], ky[k], amplitudes[k] * cosine, amplitudes[k] * sine)
    return add(ZERO, per_metre(sums))


@inlined
def sum_near(waves: ShortWaves, last: LastSum, x: float, y: float) -> Derivatives:
    """The sum a short way h from the last one. Its curvature is good to (h/ℓ_r)²."""
    dx, dy = x - last.x, y - last.y
    if dx == 0 and dy == 0:
        return last.psi
    xx = xy = yy = 0.0  # the change in curvature
    for k in range(len(waves.amplitudes)):
        kx, ky = waves.kx[k], waves.ky[k]
        change = TURN**3 * waves.sines[k] * (kx * dx + ky * dy)
        xx, xy, yy = xx + change * kx * kx, xy + change * kx * ky, yy + change * ky * ky
    f, fx, fy, fxx, fxy, fyy = last.psi
    slope_x = fx + (fxx + xx / 2) * dx + (fxy + xy / 2) * dy
    slope_y = fy + (fxy + xy / 2) * dx + (fyy + yy / 2) * dy
    value = f + (fx + slope_x) / 2 * dx + (fy + slope_y) / 2 * dy
    return value, slope_x, slope_y, fxx + xx, fxy + xy, fyy + yy
