"""The search for every part of the screen that a sight line can see.

A ray through r lands at r + ∇ψ(r), wherever the observer is. So the screen is cut into tiles that
all epochs share. The search starts from tiles wider than any deflection, and quarters them again
and again. It drops a tile for each sight line that none of its rays can reach, and stops when the
tile is small enough to integrate. It needs no first guess, so it finds every image.
"""

from typing import NamedTuple

import numpy as np

from psrefract.delays.compiled import kernel
from psrefract.delays.field import FINE, Waves, cos_sin
from psrefract.delays.image.rays import Refractor
from psrefract.units import Flags, Floats, Integers

#: Rays that land more than this many σ away are left out. They carry 3e-7 of the flux.
REACH = 5.5
#: Limits the memory of one search to about 200 MB, and its tiles to about a minute's work.
MOST_SIGHTINGS = 4_000_000
#: A tile is split if lenses move its corners' rays, against its centre's, by this many σ.
_MOST_STRETCH = 4.0
#: It is also split if it is near a lens, and spans this many of the lens's σ from centre to corner.
_WIDEST = 6.0
_QUARTERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])


class TooManyTilesError(Exception):
    """The images are too many or too thin to integrate."""


class Tiles(NamedTuple):
    """Tiles of one size, and the sightings: which epochs may see which of them."""

    #: They are 2^level times as wide as a tile that no lens disturbs.
    level: int
    centres: Floats
    #: One entry for each sighting, in the order of the tiles.
    tile: Integers
    epoch: Integers

    def only(self, wanted: Flags) -> "Tiles":
        """Those sightings, and the tiles that are in any of them."""
        tile = self.tile[wanted]
        first = np.diff(tile, prepend=-1) > 0
        return Tiles(self.level, self.centres[tile[first]], first.cumsum() - 1, self.epoch[wanted])

    def quartered(self, half_size: Floats) -> "Tiles":
        """The quarters of tiles that reach ``half_size`` from their centres."""
        centres = (self.centres + _QUARTERS[:, None] * half_size / 2).reshape(-1, 2)
        tile = (self.tile + len(self.centres) * np.arange(4)[:, None]).ravel()
        return Tiles(self.level - 1, centres, tile, np.tile(self.epoch, 4))


def visible_tiles(refractor: Refractor, positions: Floats, half_size: Floats) -> list[Tiles]:
    """Tiles that cover all the images, without overlap. At level 0 they reach ``half_size``."""
    found, tiles = [], _roots(refractor, positions, half_size)
    while len(tiles.centres):
        half = half_size * 2.0**tiles.level
        landings, reach = _wave_landings(refractor, tiles.centres, half)
        shifts, slack, unresolved = _lens_effects(refractor, tiles.centres, half)
        seen = np.empty(len(tiles.tile), dtype=np.bool_)
        _sight(landings + shifts, half + slack, reach, positions, tiles.tile, tiles.epoch, seen)
        if tiles.level <= 0:
            found.append(tiles.only(seen & ~unresolved[tiles.tile]))
            seen &= unresolved[tiles.tile]
        if 4 * seen.sum() + sum(len(done.tile) for done in found) > MOST_SIGHTINGS:
            raise TooManyTilesError
        tiles = tiles.only(seen).quartered(half)
    return [tiles for tiles in found if len(tiles.centres)]


def _roots(refractor: Refractor, positions: Floats, half_size: Floats) -> Tiles:
    """For each epoch, the four tiles about the nearest corner, large enough to hold every image."""
    deflections = refractor.amplitudes[:, None] * refractor.wavevectors
    reach = REACH * np.sqrt(refractor.blur**2 + np.square(deflections).sum(axis=0) / 2)
    for peak, _, _, xx, _, yy in refractor.lenses:
        reach += abs(peak) * np.sqrt(np.array([xx, yy]) / np.e)
    level = max(0, int(np.ceil(np.log2(reach / half_size).max())))
    half = half_size * 2.0**level
    steps = 2 * np.rint(positions / (2 * half)) + _QUARTERS[:, None]
    distinct, tile = np.unique(steps @ np.array([1, 1j]), return_inverse=True)
    order = np.argsort(tile.ravel(), kind="stable")
    centres = half * np.column_stack([distinct.real, distinct.imag])
    return Tiles(level, centres, tile.ravel()[order], order % len(positions))


def _wave_landings(refractor: Refractor, centres: Floats, half: Floats) -> tuple[Floats, Floats]:
    """Where the long waves send each tile's centre, and how far from there light may still fall.

    The short waves, and the change of the long ones across the tile, add to the scattering.
    """
    long = refractor.count_long_waves(half)
    deflections = refractor.amplitudes[:, None] * refractor.wavevectors
    unknown = np.minimum(1, np.abs(refractor.wavevectors) @ half)
    variance = unknown**2 @ deflections**2 / 2
    landings = np.empty_like(centres)
    along_x, along_y = deflections[:long].T.copy()
    _deflect(refractor.waves, along_x, along_y, centres, landings)
    return landings, REACH * np.sqrt(refractor.blur**2 + variance)


def _lens_effects(
    refractor: Refractor, centres: Floats, half: Floats
) -> tuple[Floats, Floats, Flags]:
    """How lenses move each tile's central ray, and by how much more at most its other rays.

    Also says which tiles are too large for the lenses upon them. At ρ of its own σ from a lens, ψ
    has the slope ∂ᵢψ ≤ ψ₀ pᵢ ρ e^(−ρ²/2) and the curvature ∂ᵢ∂ⱼψ ≤ ψ₀ pᵢ pⱼ (1 + ρ²) e^(−ρ²/2),
    where pᵢ² = (Σ⁻¹)ᵢᵢ. Both bounds are greatest at ρ = 1.
    """
    shifts, slack = np.zeros_like(centres), np.zeros_like(centres)
    unresolved = np.zeros(len(centres), dtype=np.bool_)
    for peak, x, y, xx, xy, yy in refractor.lenses:
        offsets, sharpness = centres - (x, y), np.sqrt([xx, yy])
        pulls = offsets @ np.array([[xx, xy], [xy, yy]])
        distance, span = np.sqrt(np.abs((pulls * offsets).sum(axis=1))), sharpness @ half
        shifts -= peak * np.exp(-(distance**2) / 2)[:, None] * pulls
        nearest = np.maximum(distance - span, 1)
        change = np.minimum((1 + nearest**2) * span, 2 * nearest) * np.exp(-(nearest**2) / 2)
        slack += abs(peak) * np.outer(change, sharpness)
        unresolved |= (span > _WIDEST) & (nearest < 5)
    return shifts, slack, unresolved | (slack > _MOST_STRETCH * refractor.blur).any(axis=1)


@kernel
def _deflect(
    waves: Waves, along_x: Floats, along_y: Floats, centres: Floats, landings: Floats
) -> None:
    for tile in range(len(centres)):
        x, y = centres[tile, 0], centres[tile, 1]
        dx = dy = 0.0
        for k in range(len(along_x)):
            _, sine = cos_sin(waves.kx[k] * x + waves.ky[k] * y + waves.phase[k], FINE)
            dx, dy = dx + along_x[k] * sine, dy + along_y[k] * sine
        landings[tile, 0], landings[tile, 1] = x - dx, y - dy


@kernel
def _sight(
    landings: Floats,
    boxes: Floats,
    reach: Floats,
    positions: Floats,
    tile: Integers,
    epoch: Integers,
    seen: Flags,
) -> None:
    """Mark each sighting whose position is within ``reach`` of the box where its rays land."""
    for n in range(len(seen)):
        distance = 0.0
        for axis in range(2):
            gap = abs(positions[epoch[n], axis] - landings[tile[n], axis]) - boxes[tile[n], axis]
            distance += (max(gap, 0.0) / reach[axis]) ** 2
        seen[n] = distance < 1
