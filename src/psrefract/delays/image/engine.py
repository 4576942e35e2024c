"""The image engine: an integral over all the light that reaches the observer.

With ψ = r_F² φ_ε, the screen smoothed at εℓ_r, the offset ξ from the sight line has the brightness

    B(ξ) = exp(−|ξ + ∇ψ(x + ξ)|² / 2σ²) / 2πσ²,    σ² = ℓ_r² (1 − ε²).

The flux is ∫B d²ξ, and the delay is the mean of (ξ²/2 − ψ)/(r_F² ω) over B. There is no gain to
cap, and a lens may make any number of images.
"""

from collections.abc import Sequence
from functools import cache

import numpy as np

from psrefract.delays.compiled import inlined, kernel
from psrefract.delays.field import FINE, Potentials, Waves, cos_sin, sum_lenses
from psrefract.delays.image.rays import Refractor, Rule, Stencil
from psrefract.delays.image.tiling import Tiles, TooManyTilesError, visible_tiles
from psrefract.delays.terms import Delays, barycentric_delay
from psrefract.errors import PsrefractError
from psrefract.scales import Channel, Scattering
from psrefract.screens.screen import Screen
from psrefract.sightline import Track
from psrefract.units import GHZ, Floats, Integers

#: Half a tile's side, in units of σ. With the nodes below, their spacing is about ℓ_r/3.
_HALF_SIZE = 2.0
_EVEN_NODES, _GAUSS_NODES = 12, 18
#: Tiles shrink where the waves stretch an image by more than this, at twice their rms curvature.
_MOST_STRETCH = 4.5
_EPOCHS_AT_ONCE, _TILES_AT_ONCE = 256, 128


def compute_delays(
    screen: Screen,
    track: Track,
    scattering: Scattering,
    frequencies: Floats,
    *,
    refinement: int = 1,
) -> Delays:
    """The delays at each epoch and radio frequency. ``refinement`` divides the grid's spacing.

    The image's centre δ is its mean offset, ``diff`` its spread about δ, and ``dm_image`` the rest.
    """
    channels = [scattering.at(frequency) for frequency in frequencies]
    axes, aligned = screen.image_shape.axes, screen.aligned()
    positions = track.positions @ axes
    moments = np.stack([_moments(aligned, positions, c, refinement) for c in channels], axis=1)
    flux, _, _, square, mean = np.moveaxis(moments, -1, 0)
    offset = moments[..., 1:3]
    on_axis, at_centre = (
        _smoothed_at(aligned, channels, positions[:, None] + shift)
        for shift in (np.zeros_like(offset), offset)
    )
    per_area = np.array([channel.delay_per_area for channel in channels])
    geometric = (offset[..., 0] ** 2 + offset[..., 1] ** 2) / 2
    return Delays(
        dm=-per_area * on_axis,
        dm_centre=-per_area * (at_centre - on_axis),
        dm_image=-per_area * (mean - at_centre),
        geo=per_area * geometric,
        bary=barycentric_delay(offset, track.earth @ axes, scattering),
        diff=per_area * (square / 2 - geometric),
        flux=flux,
        capped=np.zeros(flux.shape, dtype=np.bool_),
    )


def _moments(screen: Screen, positions: Floats, channel: Channel, refinement: int) -> Floats:
    """A row for each position: the flux, then the means of ξ_x, ξ_y, ξ² and ψ over the image."""
    refractor = Refractor.of(screen, channel)
    half_size = _half_size(refractor)
    # Lenses make tiles of several sizes, and even spacing would lose its accuracy where they meet.
    rule = (
        Rule.gauss(_GAUSS_NODES * refinement)
        if screen.lenses
        else Rule.midpoint(_EVEN_NODES * refinement)
    )
    stencil_at = cache(lambda level: Stencil(refractor, half_size * 2.0**level, rule))
    sums = np.zeros((len(positions), 5))
    for start in range(0, len(positions), _EPOCHS_AT_ONCE):
        block = slice(start, start + _EPOCHS_AT_ONCE)
        try:
            visible = visible_tiles(refractor, positions[block], half_size)
        except TooManyTilesError:
            raise PsrefractError(
                f"At {channel.frequency / GHZ:g} GHz the screen makes images that are too many or "
                "too thin to integrate. Weaken or widen its lenses, lower its rms DM, or leave "
                "that channel out."
            ) from None
        for tiles in visible:
            _integrate(
                stencil_at(tiles.level), tiles, refractor.blur, positions[block], sums[block]
            )
    sums[:, 1:] /= sums[:, :1]
    sums[:, 0] /= 2 * np.pi * refractor.blur.prod()
    return sums


def _half_size(refractor: Refractor) -> Floats:
    """Half the sides of a tile that no lens disturbs. It has the shape of the image."""
    q, blur = refractor.wavevectors, refractor.blur
    curvatures = refractor.amplitudes * np.hypot(*(q / blur).T) * np.hypot(*(q * blur).T)
    stretch = 1 + 2 * np.sqrt(np.square(curvatures).sum() / 2)
    if not np.isfinite(stretch):
        raise PsrefractError("The screen has a wave whose size or wavevector is not finite.")
    half_size: Floats = _HALF_SIZE * blur * min(1, _MOST_STRETCH / stretch)
    return half_size


def _integrate(
    stencil: Stencil, tiles: Tiles, blur: Floats, positions: Floats, sums: Floats
) -> None:
    """Add the light from some tiles to the sums of the epochs that see them."""
    for start in range(0, len(tiles.centres), _TILES_AT_ONCE):
        centres = tiles.centres[start : start + _TILES_AT_ONCE]
        run = slice(*np.searchsorted(tiles.tile, [start, start + _TILES_AT_ONCE]))
        tile, epoch = tiles.tile[run] - start, tiles.epoch[run]
        separations = centres[tile] - positions[epoch]
        fields = stencil.evaluate(centres)
        _add_light(fields, stencil.offsets, stencil.areas, blur, tile, epoch, separations, sums)


def _smoothed_at(screen: Screen, channels: Sequence[Channel], points: Floats) -> Floats:
    """r_F² φ_s, the screen averaged over an image, at points of shape (epochs, channels, 2)."""
    values = np.empty(points.shape[:2])
    _sum_screen(Waves.of(screen), Potentials.of(screen, channels), points, values)
    return values


@kernel
def _add_light(
    fields: Floats,
    offsets: Floats,
    areas: Floats,
    blur: Floats,
    tile: Integers,
    epoch: Integers,
    separations: Floats,
    sums: Floats,
) -> None:
    per_x, per_y = 1 / blur[0], 1 / blur[1]
    for n in range(len(tile)):
        field = fields[tile[n]]
        light = first_x = first_y = second = height = 0.0
        for node in range(len(areas)):
            x, y = separations[n, 0] + offsets[0, node], separations[n, 1] + offsets[1, node]
            miss_x, miss_y = (x + field[1, node]) * per_x, (y + field[2, node]) * per_y
            weight = areas[node] * _bell(miss_x * miss_x + miss_y * miss_y)
            light += weight
            first_x += weight * x
            first_y += weight * y
            second += weight * (x * x + y * y)
            height += weight * field[0, node]
        for column, value in enumerate((light, first_x, first_y, second, height)):
            sums[epoch[n], column] += value


@inlined
def _bell(square: float) -> float:
    """exp(−square/2) to 1e-13, as a power of a short series. The C library's does not vectorise."""
    t = -(square if square < 100.0 else 100.0) / 256
    value = 1.0
    for n in range(8, 0, -1):
        value = 1 + value * (t * (1 / n))
    for _ in range(7):
        value *= value
    return value


@kernel
def _sum_screen(waves: Waves, potentials: Potentials, points: Floats, values: Floats) -> None:
    for channel in range(points.shape[1]):
        amplitudes = potentials.amplitudes[channel]
        for epoch in range(len(points)):
            x, y = points[epoch, channel, 0], points[epoch, channel, 1]
            total = 0.0
            for k in range(len(amplitudes)):
                cosine, _ = cos_sin(waves.kx[k] * x + waves.ky[k] * y + waves.phase[k], FINE)
                total += amplitudes[k] * cosine
            values[epoch, channel] = total + sum_lenses(potentials.lenses[channel], x, y)[0]
