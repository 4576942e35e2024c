"""The Taylor series of a screen's long waves about one point, smoothed at any scale.

Smoothing a series is exact and free. It turns each δⁿ/n! into a Hermite polynomial hₙ(δ), where

    Σ hₙ(δ) tⁿ = exp(tδ + t²ℓ²/2),    so    n hₙ = δ hₙ₋₁ + ℓ² hₙ₋₂    and    hₙ′ = hₙ₋₁.

A derivative ∂ᵃ⁺ᵇφ/∂xᵃ∂yᵇ is a sum over the waves' cosines if a + b is even, and over their sines if
it is odd. So the terms are kept in two rows, by that parity, and within a row by a + b, then by a.
"""

import math
from typing import TypeAlias

import numpy as np

from psrefract.delays.compiled import inlined, kernel
from psrefract.delays.field import ZERO, Derivatives, add
from psrefract.units import Floats

#: hₙ and the two before it, which are its first and second derivatives.
Hermite: TypeAlias = tuple[float, float, float]

ORDER = 10
#: The length of the longer row.
TERMS = (ORDER // 2 + 1) ** 2
#: The very longest waves need only this order, which the first few terms of each row hold.
LOW_ORDER, FEW_TERMS = 5, 12


def largest_wavenumber(order: int, radius: Floats, width: Floats, accuracy: Floats) -> Floats:
    """The largest q that a series can stand in for, out to a radius and at a smoothing width."""
    n = order - 1  # the first term that is left out of a curvature is (q × span)ⁿ/n!
    # Smoothing draws on the screen further out, so it enlarges what the series has to span.
    span = (radius**2 + n / math.e * width**2) ** 0.5
    # The waves near that limit hold less than a tenth of a unit of curvature between them.
    largest: Floats = (10 * accuracy * math.factorial(n)) ** (1 / n) / span
    return largest


@kernel
def fill_factors(wavevectors: Floats, amplitudes: Floats, factors: Floats) -> None:
    """Fill ``factors[parity, wave, term]`` with the factor of a cosine or sine in each term."""
    for k in range(factors.shape[1]):
        factors[0, k, 0] = amplitudes[k]
        for n in range(1, ORDER + 1):
            before, now = factors[(n - 1) % 2, k, _start(n - 1) :], factors[n % 2, k, _start(n) :]
            sign = -1.0 if n % 2 else 1.0  # a cosine's derivatives run −sin, −cos, sin, cos
            for a in range(n):
                now[a] = sign * wavevectors[k, 1] * before[a]
            now[n] = sign * wavevectors[k, 0] * before[n - 1]


@inlined
def unpack(even_terms: Floats, odd_terms: Floats, factor: float, coefficients: Floats) -> None:
    """Fill ``coefficients[a, b]`` from the two rows, times a factor."""
    for n in range(ORDER + 1):
        terms = odd_terms if n % 2 else even_terms
        for a in range(np.uint64(n + 1)):
            coefficients[a, np.uint64(n) - a] = factor * terms[np.uint64(_start(n)) + a]


@inlined
def _start(order: int) -> int:
    """Where the terms of an order begin in their row."""
    return order * order // 4


@inlined
def sum_series(coefficients: Floats, widths: Floats, dx: float, dy: float) -> Derivatives:
    """Sum the series at an offset, smoothed by a Gaussian with these σ along x and y."""
    psi, hx = ZERO, (1.0, 0.0, 0.0)
    for a in range(ORDER + 1):
        g = gy = gyy = 0.0
        hy = (1.0, 0.0, 0.0)
        # With a fixed length this loop is unrolled, and then all the rows share their hₙ in y.
        for b in range(ORDER + 1):
            if a + b > ORDER:
                break
            term = coefficients[a, b]
            g, gy, gyy = g + term * hy[0], gy + term * hy[1], gyy + term * hy[2]
            hy = _next(hy, b, widths[1], dy)
        psi = add(psi, (g * hx[0], g * hx[1], gy * hx[0], g * hx[2], gy * hx[1], gyy * hx[0]))
        hx = _next(hx, a, widths[0], dx)
    return psi


@inlined
def _next(hermite: Hermite, n: int, width: float, offset: float) -> Hermite:
    """Step from hₙ to hₙ₊₁."""
    return (offset * hermite[0] + width**2 * hermite[1]) / (n + 1), hermite[0], hermite[1]
