"""The Taylor series of a screen's long waves about one point, smoothed at any scale.

Smoothing a series is exact and free. It turns each δⁿ/n! into the heat polynomial hₙ(δ), where

    Σ hₙ(δ) tⁿ = exp(tδ + t²ℓ²/2),    so    n hₙ = δ hₙ₋₁ + ℓ² hₙ₋₂    and    hₙ′ = hₙ₋₁.

A derivative ∂ᵃ⁺ᵇφ/∂xᵃ∂yᵇ is a sum over the waves' cosines if a + b is even, and over their sines if
it is odd. So the terms are kept in two rows, by that parity, and within a row by a + b, then by a.
"""

import math
from typing import TypeAlias

import numpy as np

from psrefract.delays.compiled import helper, kernel
from psrefract.delays.field import ZERO, Jet, add
from psrefract.units import Floats

#: hₙ and the two before it, which are its first and second derivatives.
Heat: TypeAlias = tuple[float, float, float]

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
def fill_shares(wavevectors: Floats, sizes: Floats, shares: Floats) -> None:
    """Fill ``shares[parity, wave, term]`` with the factor of a cosine or sine in each term."""
    for k in range(shares.shape[1]):
        shares[0, k, 0] = sizes[k]
        for n in range(1, ORDER + 1):
            before, now = shares[(n - 1) % 2, k, _start(n - 1) :], shares[n % 2, k, _start(n) :]
            sign = -1.0 if n % 2 else 1.0  # a cosine's derivatives run −sin, −cos, sin, cos
            for a in range(n):
                now[a] = sign * wavevectors[k, 1] * before[a]
            now[n] = sign * wavevectors[k, 0] * before[n - 1]


@helper
def unpack(even_terms: Floats, odd_terms: Floats, factor: float, derivatives: Floats) -> None:
    """Fill ``derivatives[a, b]`` from the two rows, times a factor."""
    for n in range(ORDER + 1):
        terms = odd_terms if n % 2 else even_terms
        for a in range(np.uint64(n + 1)):
            derivatives[a, np.uint64(n) - a] = factor * terms[np.uint64(_start(n)) + a]


@helper
def _start(order: int) -> int:
    """Where the terms of an order begin in their row."""
    return order * order // 4


@helper
def series_jet(derivatives: Floats, widths: Floats, dx: float, dy: float) -> Jet:
    """Sum the series at an offset, smoothed by a Gaussian with these σ along x and y."""
    jet, hx = ZERO, (1.0, 0.0, 0.0)
    # Rows of a fixed length can be unrolled, so the triangle of terms is covered in three steps.
    for a in range(3):
        jet = _add_row(jet, derivatives[a], ORDER + 1, hx, widths[1], dy)
        hx = _next(hx, a, widths[0], dx)
    for a in range(3, 7):
        jet = _add_row(jet, derivatives[a], ORDER + 1 - 3, hx, widths[1], dy)
        hx = _next(hx, a, widths[0], dx)
    for a in range(7, ORDER + 1):
        jet = _add_row(jet, derivatives[a], ORDER + 1 - 7, hx, widths[1], dy)
        hx = _next(hx, a, widths[0], dx)
    return jet


@helper
def _add_row(jet: Jet, terms: Floats, count: int, hx: Heat, width: float, dy: float) -> Jet:
    """Add the terms that have one power of x."""
    g = gy = gyy = 0.0
    hy = (1.0, 0.0, 0.0)
    for b in range(count):
        g, gy, gyy = g + terms[b] * hy[0], gy + terms[b] * hy[1], gyy + terms[b] * hy[2]
        hy = _next(hy, b, width, dy)
    return add(jet, (g * hx[0], g * hx[1], gy * hx[0], g * hx[2], gy * hx[1], gyy * hx[0]))


@helper
def _next(heat: Heat, n: int, width: float, offset: float) -> Heat:
    """Step from hₙ to hₙ₊₁."""
    return (offset * heat[0] + width**2 * heat[1]) / (n + 1), heat[0], heat[1]
