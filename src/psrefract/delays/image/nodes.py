"""The sum over the nodes of tiles: ψ and its gradient on them, and the light that they send.

Every tile of one size has its nodes at the same offsets o from its centre. A wave with the phase θ
at the centre is cos θ cos q·o − sin θ sin q·o there, so the sum over waves is a matrix product,
(tiles × waves) @ (waves × nodes). The nodes come in pairs ±o, which halves it. Only the shortest
waves need a row each. The others first join the tile's series, whose terms are the last rows.

The product leaves out the constant and the slope that the tile inherited. What remains is of the
order of ℓ_r², so single precision will do, except to weigh images that lie far apart.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from psrefract.delays.compiled import inlined, kernel
from psrefract.delays.field import FINE, TURN, cos_sin, sum_lenses
from psrefract.delays.image.potential import Potential
from psrefract.delays.image.series import MOST_TERMS, TERMS, term_values, wave_series
from psrefract.delays.image.tiling import Tiles
from psrefract.units import Floats

#: Along a tile's side. They lie about ℓ_r/3 apart.
EVEN_NODES, _GAUSS_NODES = 12, 18
#: Every product has this many rows, so that on most processors a tile's rounding is its own.
TILES_AT_ONCE = 64
#: Waves that change by less than so many radians from centre to corner need only so many terms.
_BANDS = (2.5, 32), (6.0, MOST_TERMS)


class Nodes(NamedTuple):
    """The nodes of every tile of one size."""

    half_size: Floats
    #: Rows of x, y and x² + y², from the centre. The second half lie opposite the first.
    offsets: Floats
    areas: Floats
    #: Work space: ψ, less the series' constant and slope, and where each ray lands, in units of σ.
    rays: Floats


class Integrator:
    """Integrates over tiles of one size."""

    def __init__(self, potential: Potential, level: int, refinement: int) -> None:
        self._potential, half = potential, potential.half_size * 2.0**level
        places, weights, terms = _quadrature(refinement, gauss=len(potential.lenses) > 0)
        x, y = half[:, None] * np.hstack([places, -places])
        areas = np.tile(half.prod() * weights, 2)
        self.nodes = Nodes(half, np.array([x, y, x * x + y * y]), areas, np.empty((3, len(x))))

        kind = np.float64 if potential.distant_images else np.float32
        self._first = short = potential.count_long_waves(level + 1)
        self._bands: list[tuple[slice, Any]] = []
        for angle, count in _BANDS:
            start, short = short, potential.count_long_waves(level, angle)
            factors = wave_series(potential, level, slice(start, short), count).astype(kind)
            self._bands.append((slice(start - self._first, short - self._first), factors))
        alpha, beta = potential.wavevectors[:, short:] * half[:, None]
        tables = np.empty((2, len(alpha) + MOST_TERMS, 3, len(weights)), kind)
        _tabulate_nodes(alpha, beta, potential.amplitudes[short:], places, tables)
        tables[:, len(alpha) :] = terms
        self._tables = tables.reshape(2, tables.shape[1], -1)
        self._rows = np.zeros((2, TILES_AT_ONCE, short - self._first + tables.shape[1]), kind)

    def parts(self, tiles: Tiles) -> Floats:
        """The even and the odd part of the waves on each tile's nodes, with their gradients."""
        rows = self._potential.phases(slice(self._first, None), tiles.centres, self._rows)
        longer, shorter = (rows[..., run] @ factors for run, factors in self._bands)
        _join_series(tiles.series, longer, shorter, rows)
        parts: Floats = rows[..., -self._tables.shape[1] :] @ self._tables
        return parts

    def add_light(self, tiles: Tiles, parts: Floats, positions: Floats, sums: Floats) -> None:
        """Add to each epoch's row the integrals of B times 1, ξ_x, ξ_y, ξ² and ψ on some tiles."""
        potential = self._potential
        _add_light(parts, self.nodes, tiles, potential.lenses, potential.blur, positions, sums)


@cache
def _quadrature(refinement: int, gauss: bool) -> tuple[Floats, Floats, Floats]:
    """The nodes with x > 0 in the square from −1 to 1, their weights, and the terms there.

    Even spacing is the most accurate while neighbouring tiles are of one size. Lenses make tiles of
    several sizes, and need Gauss–Legendre nodes, which are accurate on each tile by itself.
    """
    if gauss:
        y, weights = np.polynomial.legendre.leggauss(_GAUSS_NODES * refinement)
    else:
        count = EVEN_NODES * refinement
        y, weights = (2 * np.arange(count) + 1) / count - 1, np.full(count, 2 / count)
    x = y[y > 0]
    places = np.array([np.repeat(x, len(y)), np.tile(y, len(x))])
    return places, np.outer(weights[y > 0], weights).ravel(), term_values(places, MOST_TERMS)


@kernel
def _tabulate_nodes(
    alpha: Floats, beta: Floats, amplitudes: Floats, places: Floats, tables: Floats
) -> None:
    """Fill ``tables`` with A cos(αu + βv) and −A sin(αu + βv), each followed by ∂/∂u and ∂/∂v."""
    for k in range(len(amplitudes)):
        even, odd, a, b, amplitude = tables[0, k], tables[1, k], alpha[k], beta[k], amplitudes[k]
        for n in range(places.shape[1]):
            cosine, sine = cos_sin((a * places[0, n] + b * places[1, n]) / TURN, FINE)
            even[0, n], odd[0, n] = amplitude * cosine, -amplitude * sine
        for row, factor in ((1, a), (2, b)):
            for n in range(places.shape[1]):
                even[row, n], odd[row, n] = factor * odd[0, n], -factor * even[0, n]


@kernel
def _join_series(inherited: Floats, longer: Floats, shorter: Floats, rows: Floats) -> None:
    """End each row with the sum of three series, without the inherited terms in 1, u and v."""
    for parity in range(2):
        for tile in range(len(inherited)):
            series, longest = rows[parity, tile, -MOST_TERMS:], inherited[tile, parity * TERMS :]
            for term in range(MOST_TERMS):
                series[term] = shorter[parity, tile, term]
            for term in range(longer.shape[2]):
                series[term] += longer[parity, tile, term]
            for term in range(1 + parity, TERMS):
                series[term] += longest[term]


@kernel
def _add_light(
    parts: Floats,
    nodes: Nodes,
    tiles: Tiles,
    lenses: Floats,
    blur: Floats,
    positions: Floats,
    sums: Floats,
) -> None:
    """Sum about each tile's centre, and then move the sums to each sight line that sees it."""
    half, offsets, areas, rays = nodes
    for tile in range(len(tiles.centres)):
        centre, series = tiles.centres[tile], tiles.series[tile]
        trace(parts[0, tile], parts[1, tile], lenses, centre, blur, nodes)
        slope_x, slope_y = series[TERMS] / half[0], series[TERMS + 1] / half[1]
        for epoch in tiles.epochs[tiles.runs[tile, 0] : tiles.runs[tile, 1]]:
            x, y = centre[0] - positions[epoch, 0], centre[1] - positions[epoch, 1]
            miss_x, miss_y = (x + slope_x) / blur[0], (y + slope_y) / blur[1]
            light = first_x = first_y = second = height = 0.0
            for n in range(len(areas)):
                square = (miss_x + rays[1, n]) ** 2 + (miss_y + rays[2, n]) ** 2
                weight = areas[n] * gaussian(square)
                light += weight
                first_x += weight * offsets[0, n]
                first_y += weight * offsets[1, n]
                second += weight * offsets[2, n]
                height += weight * rays[0, n]
            sums[epoch, 0] += light
            sums[epoch, 1] += first_x + x * light
            sums[epoch, 2] += first_y + y * light
            sums[epoch, 3] += second + 2 * (x * first_x + y * first_y) + (x * x + y * y) * light
            sums[epoch, 4] += height + series[0] * light + slope_x * first_x + slope_y * first_y


@inlined
def trace(
    even: Floats, odd: Floats, lenses: Floats, centre: Floats, blur: Floats, nodes: Nodes
) -> None:
    """Fill ``nodes.rays`` from the even and odd parts of the waves on one tile, and the lenses."""
    half, offsets, _, rays = nodes
    count = offsets.shape[1] // 2
    for n in range(count):
        rays[0, n], rays[0, count + n] = even[n] + odd[n], even[n] - odd[n]
    for axis in range(2):  # the gradient of an even function is odd
        per_half, per_blur = 1 / half[axis], 1 / blur[axis]
        first, second = even[(1 + axis) * count :], odd[(1 + axis) * count :]
        here, opposite = rays[1 + axis], rays[1 + axis, count:]
        for n in range(count):
            away, shift = offsets[axis, n] + first[n] * per_half, second[n] * per_half
            here[n], opposite[n] = (shift + away) * per_blur, (shift - away) * per_blur
    if len(lenses):
        for n in range(2 * count):
            psi = sum_lenses(lenses, centre[0] + offsets[0, n], centre[1] + offsets[1, n])
            rays[0, n] += psi[0]
            rays[1, n] += psi[1] / blur[0]
            rays[2, n] += psi[2] / blur[1]


@inlined
def gaussian(square: float) -> float:
    """exp(−square/2) to 1e-9, as a power of a short series. The C library's does not vectorise."""
    t = -(square if square < 100.0 else 100.0) / 64
    value = 1 + t * (1 + t * (1 / 2 + t * (1 / 6 + t * (1 / 24 + t * (1 / 120 + t / 720)))))
    for _ in range(5):
        value *= value
    return value
