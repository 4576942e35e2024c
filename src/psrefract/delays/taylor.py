"""Image centres, fast: a Taylor series about the sight line stands in for the long waves.

Most waves are far longer than the image. At each epoch their derivatives on the sight line are
summed once, unsmoothed, and serve every channel and every Newton step. Smoothing a series is exact
and free: it turns each power δⁿ/n! into the heat polynomial hₙ(δ), where

    Σ hₙ(δ) tⁿ = exp(tδ + t²ℓ_r²/2),    so    n hₙ = δ hₙ₋₁ + ℓ_r² hₙ₋₂    and    hₙ′ = hₙ₋₁.

Going up in frequency, the image shrinks and more waves count as long, so the sums only grow. That
leaves about five octaves of waves to sum one by one; shorter ones are smoothed away. A step beyond
the series' radius sums every wave instead.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from psrefract.delays import descent
from psrefract.delays.compiled import helper, kernel
from psrefract.delays.descent import Centres
from psrefract.delays.direct import Views
from psrefract.delays.field import (
    COARSE,
    FINE,
    ZERO,
    Jet,
    Waves,
    add,
    add_wave,
    cos_sin,
    lens_jet,
    per_metre,
    wave_jet,
    wrap_phases,
)
from psrefract.scales import Channel
from psrefract.screens.screen import Screen
from psrefract.units import Floats, Integers

ORDER = 10
_POWERS = [(a, b) for a in range(ORDER + 1) for b in range(ORDER + 1 - a)]
#: The series' radius, in units of the rms offset of the image.
_RADIUS = 2.0
#: The short waves are a multiple of this many, so that no vector loop has a slow remainder.
_RUN = 16
#: Epochs are taken this many at a time, so that their table of cosines and sines stays in cache.
_BLOCK = 48


class Plan(NamedTuple):
    """Which waves each channel takes through the series, and which one by one."""

    #: The channels, from the largest image to the smallest.
    order: Integers
    #: For each channel: waves before ``split`` are long, and those from ``stop`` on are gone.
    split: Integers
    stop: Integers
    radius: Floats
    #: r_F² ν₀/ν, which takes φ to ψ.
    factor: Floats


def find_centres(screen: Screen, positions: Floats, channels: Sequence[Channel]) -> Centres:
    """The centre of the image at each position and channel, on a screen that is aligned."""
    waves, views = Waves.of(screen), Views.of(screen, channels)
    plan = _plan(screen, channels, views)
    shares = _shares(screen, plan.split.max())
    centres = Centres.empty(len(positions), len(channels))
    table = np.empty((3, _BLOCK, len(waves.kx)))
    sums = np.empty((len(channels), 2, _BLOCK, shares.shape[2]))
    work = np.zeros((ORDER + 3, ORDER + 3))
    for start in range(0, len(positions), _BLOCK):
        block = slice(start, start + _BLOCK)
        count = len(positions[block])
        _tabulate(waves, positions[block], table)
        total, summed = np.zeros((2, count, shares.shape[2])), 0
        for channel in plan.order:
            run = slice(summed, plan.split[channel])
            total += table[:2, :count, run] @ shares[:, run]
            sums[channel, :, :count], summed = total, run.stop
        found = Centres(*(array[block] for array in centres))
        _search(waves, views, plan, table, sums, work, positions[block], found)
    return centres


def _plan(screen: Screen, channels: Sequence[Channel], views: Views) -> Plan:
    wavenumbers = np.hypot(*screen.wavevectors.T)
    order = np.argsort(-views.widths[:, 0], kind="stable")
    radius = _RADIUS * np.sqrt(0.5 * np.square(views.sizes * wavenumbers).sum(axis=1))
    # Smoothing draws on the screen further out, so it enlarges what the series has to span.
    span = np.sqrt(radius**2 + (ORDER - 1) / np.e * views.widths[:, 0] ** 2)
    # The first term left out of a wave's curvature, which is itself small, is (q span)ⁿ/n!.
    longest = (10 * views.accuracy * math.factorial(ORDER - 1)) ** (1 / (ORDER - 1)) / span
    longest[order] = np.minimum.accumulate(longest[order][::-1])[::-1]
    shortest = np.sqrt(-2 * np.log(views.accuracy / 10)) / views.widths[:, 1]
    split, stop = np.searchsorted(wavenumbers, [longest, shortest])
    stop = np.minimum(stop + (split - stop) % _RUN, len(wavenumbers))
    factor = np.array([c.fresnel_scale**2 * c.phase_factor for c in channels])
    return Plan(order, split, stop, radius, factor)


def _shares(screen: Screen, count: int) -> Floats:
    """Each long wave's share of each derivative, but for its cosine (row 0) or sine (row 1).

    Along a row, the derivatives ∂ᵃ⁺ᵇφ/∂xᵃ∂yᵇ of even or of odd order come by a, then by b.
    """
    qx, qy = (
        np.vander(q, ORDER + 1, increasing=True).T.copy() for q in screen.wavevectors[:count].T
    )
    qx *= np.abs(screen.amplitudes[:count])
    shares = np.zeros((2, (ORDER // 2 + 1) ** 2, count))
    for parity in (0, 1):
        a, b = np.array([ab for ab in _POWERS if sum(ab) % 2 == parity]).T
        signs = np.array([1, -1, -1, 1])[(a + b) % 4]  # cos, −sin, −cos, sin
        shares[parity, : len(a)] = signs[:, None] * qx[a] * qy[b]
    return shares.transpose(0, 2, 1).copy()


@kernel
def _tabulate(waves: Waves, positions: Floats, table: Floats) -> None:
    """Fill ``table[:, epoch, wave]`` with a cosine, a sine and their angle."""
    for epoch in range(len(positions)):
        wrap_phases(waves, positions[epoch, 0], positions[epoch, 1], table[2, epoch])
        for k in range(len(waves.kx)):
            table[0, epoch, k], table[1, epoch, k] = cos_sin(table[2, epoch, k], FINE)


@kernel
def _search(
    waves: Waves,
    views: Views,
    plan: Plan,
    table: Floats,
    sums: Floats,
    work: Floats,
    positions: Floats,
    centres: Centres,
) -> None:
    for epoch in range(len(positions)):
        x, y, phases = positions[epoch, 0], positions[epoch, 1], table[2, epoch]
        for channel in range(len(views.sizes)):
            split, sizes = plan.split[channel], views.sizes[channel, : plan.stop[channel]]
            lenses, widths = views.lenses[channel], views.widths[channel]
            short = waves.kx[split:], waves.ky[split:], phases[split:], sizes[split:]
            _unpack(sums, channel, epoch, plan.factor[channel], work)

            first = add(_series_jet(work, widths, 0.0, 0.0), lens_jet(lenses, x, y))
            first = add(first, _on_axis_jet(waves, table, epoch, sizes, split))
            search = descent.begin(first, widths[1])
            while descent.unfinished(search, views.accuracy[channel] * widths[1]):
                dx, dy = descent.trial(search)
                if dx * dx + dy * dy < plan.radius[channel] ** 2:
                    jet = add(_series_jet(work, widths, dx, dy), wave_jet(*short, COARSE, dx, dy))
                else:
                    jet = wave_jet(waves.kx, waves.ky, phases, sizes, FINE, dx, dy)
                jet = add(jet, lens_jet(lenses, x + dx, y + dy))
                search = descent.advance(search, jet, widths[1])
            descent.record(search, first[0], centres, epoch, channel)


@helper
def _on_axis_jet(waves: Waves, table: Floats, epoch: int, sizes: Floats, split: int) -> Jet:
    """Sum the short waves on the sight line, where their cosines and sines are known already."""
    sums = ZERO
    # Unsigned indices spare numba the check for negative ones, which stops vectorising.
    for k in range(np.uint64(split), np.uint64(len(sizes))):
        cosine, sine = sizes[k] * table[0, epoch, k], sizes[k] * table[1, epoch, k]
        sums = add_wave(sums, waves.kx[k], waves.ky[k], cosine, sine)
    return per_metre(sums)


@helper
def _unpack(sums: Floats, channel: int, epoch: int, factor: float, work: Floats) -> None:
    """Put the derivatives of ψ in ``work[a, b]``."""
    even = odd = 0
    for a in range(ORDER + 1):
        for b in range(ORDER + 1 - a):
            if (a + b) % 2:
                work[a, b], odd = factor * sums[channel, 1, epoch, odd], odd + 1
            else:
                work[a, b], even = factor * sums[channel, 0, epoch, even], even + 1


@helper
def _series_jet(work: Floats, widths: Floats, dx: float, dy: float) -> Jet:
    """Sum the long waves, smoothed, at an offset from the sight line."""
    f = fx = fy = fxx = fxy = fyy = 0.0
    hx, hx1, hx2 = 1.0, 0.0, 0.0  # hₐ and the two before it, which are its derivatives
    for a in range(ORDER + 1):
        g = gy = gyy = 0.0
        hy, hy1, hy2 = 1.0, 0.0, 0.0
        for b in range(ORDER + 1):
            g, gy, gyy = g + work[a, b] * hy, gy + work[a, b] * hy1, gyy + work[a, b] * hy2
            hy, hy1, hy2 = (dy * hy + widths[1] ** 2 * hy1) / (b + 1), hy, hy1
        f, fx, fxx = f + g * hx, fx + g * hx1, fxx + g * hx2
        fy, fxy, fyy = fy + gy * hx, fxy + gy * hx1, fyy + gyy * hx
        hx, hx1, hx2 = (dx * hx + widths[0] ** 2 * hx1) / (a + 1), hx, hx1
    return f, fx, fy, fxx, fxy, fyy
