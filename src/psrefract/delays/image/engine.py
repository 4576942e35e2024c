"""The image engine: an integral over all the light that reaches the observer.

With ψ = r_F² φ_ε, the screen smoothed at εℓ_r, the offset ξ from the sight line has the brightness

    B(ξ) = exp(−|ξ + ∇ψ(x + ξ)|² / 2σ²) / 2πσ²,    σ² = ℓ_r² (1 − ε²).

The flux is ∫B d²ξ, and the delay is the mean of (ξ²/2 − ψ)/(r_F² ω) over B. There is no gain to
cap, and a lens may make any number of images.

One weak wave gives the delay −(1 − v + v²/2) e^(−u/2) φ/ω, with u = q²ℓ_r² and v = (1 − ε²)u.
A flat screen gives a ``diff`` of (1 − ε²)τ_d, or (1 − ε²)/ω in weak scattering. That is less than
the paraboloid's by a constant, which changes no rms.
"""

import math
from collections.abc import Sequence
from functools import cache, partial
from itertools import accumulate

import numpy as np

from psrefract.delays.compiled import kernel
from psrefract.delays.engines import MOST_BROADENING
from psrefract.delays.field import FINE, Potentials, Waves, cos_sin, sum_lenses
from psrefract.delays.image.nodes import TILES_AT_ONCE, Integrator
from psrefract.delays.image.potential import Potential
from psrefract.delays.image.profiles import Profiles, Template
from psrefract.delays.image.tiling import visible_tiles
from psrefract.delays.scales import Channel, Scattering
from psrefract.delays.screens.screen import Screen
from psrefract.delays.sightline import Track
from psrefract.delays.terms import Delays, barycentric_delay
from psrefract.errors import PsrefractError
from psrefract.units import GHZ, Floats, Integers

#: This bounds the memory of a search.
_EPOCHS_AT_ONCE = 1024
#: Every 256 epochs may see so many tiles between them, which is about a minute's work.
_MOST_TILES = 4_000_000
#: A count costs a second search, so it waits until the work has lasted about a second.
_BATCHES_UNCOUNTED = 2000
#: In τ_d. The delays of one image's rays span about 15 of those, or 30 if it is very elongated.
_USUAL_SPAN = 64
#: Longer profiles share so many bins at a time, which takes up to 130 MB.
_MOST_BINS = 2**22


def compute_delays(
    screen: Screen,
    track: Track,
    scattering: Scattering,
    frequencies: Floats,
    *,
    pulse_widths: Floats | None = None,
    refinement: int = 1,
) -> Delays:
    """The delays at each epoch and radio frequency. ``refinement`` divides the grid's spacing.

    The image's centre δ is its mean offset, ``diff`` its spread about δ, and ``dm_image`` the rest.
    With the pulse's rms width in each channel, ``template`` takes their sum to the arrival time.
    """
    channels = [scattering.at(frequency) for frequency in frequencies]
    axes, aligned = screen.image_shape.axes, screen.aligned()
    positions = track.positions @ axes
    widths = [None] * len(channels) if pulse_widths is None else pulse_widths.tolist()
    images = (_Image(aligned, channel, refinement) for channel in channels)
    moments = np.stack([x.moments(positions, w) for x, w in zip(images, widths, strict=True)], 1)
    flux, _, _, square, mean, matched = np.moveaxis(moments, -1, 0)
    offset = moments[..., 1:3]
    on_axis, at_centre = _smoothed_at(aligned, channels, positions, offset)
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
        template=None if pulse_widths is None else per_area * (matched - (square / 2 - mean)),
    )


class _Image:
    """The sums over the rays in one channel."""

    def __init__(self, screen: Screen, channel: Channel, refinement: int) -> None:
        self._channel, self._potential = channel, Potential.of(screen, channel)
        self._integrator_at = cache(partial(Integrator, self._potential, refinement=refinement))

    def moments(self, positions: Floats, pulse_width: float | None) -> Floats:
        """A row for each position: the flux, and the means of ξ_x, ξ_y, ξ² and ψ over the image.

        Last comes the ξ²/2 − ψ at which a template finds a pulse of that rms width, if any.
        """
        scale, rows = self._channel.refractive_scale, np.zeros((len(positions), 6))
        unit = scale**2 * self._channel.delay_per_area
        template, tail = None, self._channel.scattering_time / unit
        if pulse_width is not None:
            template = Template.of(max(pulse_width / unit, tail / MOST_BROADENING), tail)
        for start in range(0, len(positions), _EPOCHS_AT_ONCE):
            some, sums = (each[start : start + _EPOCHS_AT_ONCE] for each in (positions, rows))
            if template:
                sums[:, 5] = self._timed(some / scale, sums, template)
            else:
                self._add_light(some / scale, sums, None)
        rows[:, 1:5] *= scale ** np.array([1, 1, 2, 2]) / rows[:, :1]
        rows[:, 0] /= 2 * np.pi * self._potential.blur.prod()
        rows[:, 5] *= scale**2
        return rows

    def _timed(self, positions: Floats, sums: Floats, template: Template) -> Floats:
        """Fill the sums, and give the arrival times. An epoch with a long profile is done again."""
        profiles = Profiles(template, len(positions), _USUAL_SPAN / template.step + 4)
        self._add_light(positions, sums, profiles)
        times = profiles.arrival_times()
        if len(long := np.flatnonzero(np.isnan(times))):
            if (span := profiles.spans.max()) > _MOST_BINS:
                raise PsrefractError(
                    f"At {self._channel.frequency / GHZ:g} GHz the screen's images arrive too many "
                    "pulse widths apart to time. Weaken its lenses, widen the pulse, or leave that "
                    "channel out."
                )
            for some in np.array_split(long, math.ceil(len(long) / (_MOST_BINS // span))):
                profiles = Profiles(template, len(some), 2 * span)
                self._add_light(positions[some], np.zeros((len(some), 5)), profiles)
                times[some] = profiles.arrival_times()
        return times

    def _add_light(self, positions: Floats, sums: Floats, profiles: Profiles | None) -> None:
        potential = self._potential
        for batch, tiles in enumerate(visible_tiles(potential, positions, TILES_AT_ONCE)):
            if batch == _BATCHES_UNCOUNTED and potential.distant_images:
                _require_few_tiles(potential, positions, self._channel)
            integrator = self._integrator_at(tiles.level)
            parts = integrator.parts(tiles)
            integrator.add_light(tiles, parts, positions, sums)
            if profiles:
                profiles.add_light(potential, integrator.nodes, tiles, parts, positions)


def _require_few_tiles(potential: Potential, positions: Floats, channel: Channel) -> None:
    counts = (np.diff(tiles.runs).sum() for tiles in visible_tiles(potential, positions, 1024))
    if any(count > _MOST_TILES * math.ceil(len(positions) / 256) for count in accumulate(counts)):
        raise PsrefractError(
            f"At {channel.frequency / GHZ:g} GHz the screen makes images that are too many or too "
            "thin to integrate. Weaken or widen its lenses, lower its rms DM, or leave that "
            "channel out."
        )


def _smoothed_at(
    screen: Screen, channels: Sequence[Channel], positions: Floats, offsets: Floats
) -> Floats:
    """r_F² φ_s, the screen averaged over an image: on the sight line, and at offsets from it."""
    values, cosines = np.empty((2, *offsets.shape[:2])), np.empty(len(screen.amplitudes))
    potentials = Potentials.of(screen, channels)
    # Smoothing leaves e^(−32) of a wave with qℓ_r = 8.
    counts = np.searchsorted(np.hypot(*screen.wavevectors.T), 8 / potentials.widths[:, 1])
    _sum_screen(Waves.of(screen), potentials, counts, positions, offsets, cosines, values)
    return values


@kernel
def _sum_screen(
    waves: Waves,
    potentials: Potentials,
    counts: Integers,
    positions: Floats,
    offsets: Floats,
    cosines: Floats,
    values: Floats,
) -> None:
    kx, ky, phase = waves
    for epoch in range(len(positions)):
        x, y = positions[epoch, 0], positions[epoch, 1]
        for k in range(len(kx)):
            cosines[k], _ = cos_sin(kx[k] * x + ky[k] * y + phase[k], FINE)
        for channel in range(len(counts)):
            amplitudes, lenses = potentials.amplitudes[channel], potentials.lenses[channel]
            u, v = x + offsets[epoch, channel, 0], y + offsets[epoch, channel, 1]
            here = there = 0.0
            for k in range(counts[channel]):
                here += amplitudes[k] * cosines[k]
                there += amplitudes[k] * cos_sin(kx[k] * u + ky[k] * v + phase[k], FINE)[0]
            values[0, epoch, channel] = here + sum_lenses(lenses, x, y)[0]
            values[1, epoch, channel] = there + sum_lenses(lenses, u, v)[0]
