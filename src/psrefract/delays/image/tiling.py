"""The search for every part of the screen that a sight line can see.

A ray through r lands at r + ∇ψ(r), wherever the observer is. So the screen is cut into tiles that
all epochs share. The search starts from tiles wider than any deflection, and quarters them again
and again. It drops a tile for each sight line that none of its rays can reach, and stops when the
tile is small enough to integrate. It needs no first guess, so it finds every image.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np

from psrefract.delays.compiled import kernel
from psrefract.delays.field import COARSE, Waves, cos_sin
from psrefract.delays.image.potential import Potential
from psrefract.delays.image.series import CENTRAL_SLOPE, QUARTERS, LongWaves
from psrefract.units import Flags, Floats, Integers

#: Rays that land more than this many σ away are left out. They carry 3e-7 of the flux.
REACH = 5.5
#: A tile is split if lenses move its corners' rays, against its centre's, by this many σ.
_MOST_STRETCH = 4.0
#: It is also split if it is near a lens, and spans this many of the lens's σ from centre to corner.
_WIDEST = 6.0
#: So many tiles are quartered at once, which bounds the search's memory.
_BATCH = 256


class Tiles(NamedTuple):
    """Tiles of one size, and the epochs that may see each."""

    #: They are 2^level times as wide as a tile that no lens disturbs.
    level: int
    centres: Floats
    #: What each inherited. See ``LongWaves``.
    series: Floats
    #: Each tile's start and end in ``epochs``.
    runs: Integers
    epochs: Integers

    def batches(self, wanted: Flags, size: int) -> Iterator["Tiles"]:
        """Some of the tiles, so many at a time."""
        level, centres, series, runs, epochs = self
        chosen = np.flatnonzero(wanted)
        for start in range(0, len(chosen), size):
            some = chosen[start : start + size]
            yield Tiles(
                level, centres.take(some, 0), series.take(some, 0), runs.take(some, 0), epochs
            )


def visible_tiles(potential: Potential, positions: Floats, batch_size: int) -> Iterator[Tiles]:
    """Batches of tiles that cover all the images, without overlap."""
    deflections = potential.amplitudes * potential.wavevectors
    level, centres, runs, epochs = _first_tiles(potential, positions, deflections)
    long_waves = LongWaves(potential, level)

    @cache
    def reach_at(level: int) -> tuple[slice, Floats]:
        """The waves that bend a whole tile's rays, beyond its series, and how far light strays."""
        angles = np.minimum(1, potential.angles * 2.0**level)
        # The short waves, and the change of the others across the tile, add to the scattering.
        reach = REACH * np.sqrt(potential.blur**2 + deflections**2 @ angles**2 / 2)
        return slice(potential.count_long_waves(level + 1), np.count_nonzero(angles < 1)), reach

    waiting = [Tiles(level, centres, long_waves.inherited(level, centres), runs, epochs)]
    while waiting:
        tiles = waiting.pop()
        level, half = tiles.level, potential.half_size * 2.0**tiles.level
        run, reach = reach_at(level)
        shifts, margins, unresolved = _lens_effects(potential, tiles.centres, half)
        shifts += tiles.series @ CENTRAL_SLOPE / half
        along_x, along_y = deflections[:, run]
        _deflect(potential.waves.only(run), along_x, along_y, tiles.centres, shifts)
        epochs = np.empty((tiles.runs[:, 1] - tiles.runs[:, 0]).sum(), dtype=np.int64)
        _keep_epochs_in_reach(tiles, shifts, half + margins, reach, positions, epochs)
        tiles, seen = tiles._replace(epochs=epochs), tiles.runs[:, 1] > tiles.runs[:, 0]
        finished = ~unresolved & (level <= 0)
        yield from tiles.batches(seen & finished, batch_size)
        for _, centres, series, runs, _ in tiles.batches(seen & ~finished, _BATCH):
            quarters = (centres[:, None] + QUARTERS * half / 2).reshape(-1, 2)
            inherited = long_waves.handed_down(level, centres, series)
            waiting.append(Tiles(level - 1, quarters, inherited, runs.repeat(4, axis=0), epochs))


def _first_tiles(
    potential: Potential, positions: Floats, deflections: Floats
) -> tuple[int, Floats, Integers, Integers]:
    """For each epoch, the four tiles about the nearest corner, large enough to hold every image."""
    reach = REACH * np.sqrt(potential.blur**2 + np.square(deflections).sum(axis=1) / 2)
    for peak, _, _, xx, _, yy in potential.lenses:
        reach += abs(peak) * np.sqrt(np.array([xx, yy]) / np.e)
    level = max(0, int(np.ceil(np.log2(reach / potential.half_size).max())))
    half = potential.half_size * 2.0**level
    steps = (2 * np.rint(positions / (2 * half)) + QUARTERS[:, None]).reshape(-1, 2)
    order = np.lexsort(steps.T)
    starts = np.flatnonzero(np.diff(steps[order] @ np.array([1, 1j]), prepend=0, append=0))
    runs = np.column_stack([starts[:-1], starts[1:]])
    return level, half * steps[order[starts[:-1]]], runs, order % len(positions)


def _lens_effects(
    potential: Potential, centres: Floats, half: Floats
) -> tuple[Floats, Floats, Flags]:
    """How lenses move each tile's central ray, and by how much more at most its other rays.

    Also says which tiles are too large for the lenses upon them. At ρ of its own σ from a lens, ψ
    has the slope ∂ᵢψ ≤ ψ₀ pᵢ ρ e^(−ρ²/2) and the curvature ∂ᵢ∂ⱼψ ≤ ψ₀ pᵢ pⱼ (1 + ρ²) e^(−ρ²/2),
    where pᵢ² = (Σ⁻¹)ᵢᵢ. Both bounds are greatest at ρ = 1.
    """
    shifts, margins = np.zeros_like(centres), np.zeros_like(centres)
    unresolved = np.zeros(len(centres), dtype=np.bool_)
    for peak, x, y, xx, xy, yy in potential.lenses:
        offsets, sharpness = centres - (x, y), np.sqrt([xx, yy])
        pulls = offsets @ np.array([[xx, xy], [xy, yy]])
        distance, span = np.sqrt(np.abs((pulls * offsets).sum(axis=1))), sharpness @ half
        shifts -= peak * np.exp(-(distance**2) / 2)[:, None] * pulls
        nearest = np.maximum(distance - span, 1)
        change = np.minimum((1 + nearest**2) * span, 2 * nearest) * np.exp(-(nearest**2) / 2)
        margins += abs(peak) * np.outer(change, sharpness)
        unresolved |= (span > _WIDEST) & (nearest < 5)
    return shifts, margins, unresolved | (margins > _MOST_STRETCH * potential.blur).any(axis=1)


@kernel
def _deflect(
    waves: Waves, along_x: Floats, along_y: Floats, centres: Floats, shifts: Floats
) -> None:
    """Add the deflection by some waves to the shift of each centre's ray."""
    for tile in range(len(centres)):
        x, y = centres[tile, 0], centres[tile, 1]
        dx = dy = 0.0
        for k in range(len(along_x)):
            _, sine = cos_sin(waves.kx[k] * x + waves.ky[k] * y + waves.phase[k], COARSE)
            dx, dy = dx + along_x[k] * sine, dy + along_y[k] * sine
        shifts[tile, 0] -= dx
        shifts[tile, 1] -= dy


@kernel
def _keep_epochs_in_reach(
    tiles: Tiles, shifts: Floats, boxes: Floats, reach: Floats, positions: Floats, kept: Integers
) -> None:
    """Keep the epochs within ``reach`` of the box where a tile's rays land, and update its run."""
    count = 0
    for tile in range(len(shifts)):
        start = count
        for epoch in tiles.epochs[tiles.runs[tile, 0] : tiles.runs[tile, 1]]:
            distance = 0.0
            for axis in range(2):
                landing = tiles.centres[tile, axis] + shifts[tile, axis]
                gap = abs(positions[epoch, axis] - landing) - boxes[tile, axis]
                distance += (max(gap, 0.0) / reach[axis]) ** 2
            kept[count] = epoch
            count += distance < 1
        tiles.runs[tile, 0], tiles.runs[tile, 1] = start, count
