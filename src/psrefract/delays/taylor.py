"""Image centres, fast: a Taylor series about the sight line stands in for the long waves.

Most waves are far longer than the image. At each epoch their derivatives on the sight line are
summed once, as a matrix product, and serve every channel and every Newton step (see ``series``).
Going up in frequency, the image shrinks and more waves count as long, so the sums only grow.

That leaves under five octaves of waves to sum one by one, since shorter ones are smoothed away
(see ``short_waves``). A step beyond the series' radius sums every wave instead.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from psrefract.delays import descent
from psrefract.delays.compiled import kernel
from psrefract.delays.descent import Centres
from psrefract.delays.direct import Views
from psrefract.delays.field import (
    FINE,
    Waves,
    add,
    cos_sin,
    lens_jet,
    wave_jet,
    wrap_phases,
)
from psrefract.delays.series import (
    FEW_TERMS,
    LOW_ORDER,
    ORDER,
    TERMS,
    fill_shares,
    largest_wavenumber,
    series_jet,
    unpack,
)
from psrefract.delays.short_waves import (
    ShortWaves,
    Singles,
    jet_near,
    rough_jet,
    sum_at,
    sum_on_axis,
)
from psrefract.scales import Channel
from psrefract.screens.screen import Screen
from psrefract.units import Floats, Integers

#: The series' radius, in units of the rms offset of the image.
_RADIUS = 2.0
#: The short waves are a multiple of this many, so that no vector loop has a slow remainder.
_RUN = 32
#: After a step of more than this many ℓ_r, another exact sum is needed anyway.
_LONG_STEP = 0.1
#: Epochs are taken this many at a time, so that their table of cosines and sines stays in cache.
_BLOCK = 25


class Plan(NamedTuple):
    """Which waves each channel takes through the series, and which one by one."""

    #: The channels, from the largest image to the smallest.
    order: Integers
    #: So many waves are so long that the series' first terms hold them, in every channel.
    longest: int
    #: For each channel: waves before ``split`` are long, and those from ``stop`` on are gone.
    split: Integers
    stop: Integers
    radius: Floats
    #: r_F² ν₀/ν, which takes φ to ψ.
    factor: Floats


class Block(NamedTuple):
    """Work space: the screen on the sight line, at a block of epochs."""

    #: [epoch, wave].
    phases: Floats
    #: [0, epoch, wave] is the cosine of that phase, and [1, epoch, wave] the sine.
    trig: Floats
    #: [channel, parity, epoch, term]: the derivatives of φ, summed over the channel's long waves.
    sums: Floats
    #: One channel's and epoch's sums, unpacked.
    derivatives: Floats
    #: For ``ShortWaves``.
    sines: Floats
    #: For ``rough_jet``: rows of k_x, k_y and the present phases, and then each channel's sizes.
    singles: Singles


def find_centres(screen: Screen, positions: Floats, channels: Sequence[Channel]) -> Centres:
    """The centre of the image at each position and channel, on a screen that is aligned."""
    waves, views = Waves.of(screen), Views.of(screen, channels)
    plan = _plan(screen, channels, views)
    shares = np.zeros((2, plan.split.max(), TERMS))
    fill_shares(screen.wavevectors, np.abs(screen.amplitudes), shares)
    block = Block(
        phases=np.empty((_BLOCK, len(waves.kx))),
        trig=np.zeros((2, _BLOCK, len(waves.kx))),
        sums=np.empty((len(channels), 2, _BLOCK, TERMS)),
        derivatives=np.zeros((ORDER + 1, ORDER + 1)),
        sines=np.empty(len(waves.kx)),
        singles=np.vstack([waves.kx, waves.ky, waves.phase, views.sizes], dtype=np.float32),
    )
    centres = Centres.empty(len(positions), len(channels))
    for start in range(0, len(positions), _BLOCK):
        epochs = slice(start, start + _BLOCK)
        _tabulate(waves, positions[epochs], block)
        _sum_long_waves(plan, shares, block)
        found = Centres(*(array[epochs] for array in centres))
        _search(waves, views, plan, block, positions[epochs], found)
    return centres


def _sum_long_waves(plan: Plan, shares: Floats, block: Block) -> None:
    total, run = np.zeros((2, _BLOCK, TERMS)), slice(plan.longest)
    total[..., :FEW_TERMS] = block.trig[..., run] @ shares[:, run, :FEW_TERMS]
    for channel in plan.order:
        run = slice(run.stop, plan.split[channel])
        total = np.add(total, block.trig[..., run] @ shares[:, run], out=block.sums[channel])


def _plan(screen: Screen, channels: Sequence[Channel], views: Views) -> Plan:
    wavenumbers = np.hypot(*screen.wavevectors.T)
    order = np.argsort(-views.widths[:, 0], kind="stable")
    radius = _RADIUS * np.sqrt(0.5 * np.square(views.sizes) @ wavenumbers**2)
    reach = radius, views.widths[:, 0], views.accuracy
    longest, long = largest_wavenumber(LOW_ORDER, *reach), largest_wavenumber(ORDER, *reach)
    long[order] = np.minimum.accumulate(long[order][::-1])[::-1]
    shortest = np.sqrt(-2 * np.log(views.accuracy / 10)) / views.widths[:, 1]
    split, stop = np.searchsorted(wavenumbers, [long, shortest])
    stop = np.minimum(stop + (split - stop) % _RUN, len(wavenumbers))
    factor = np.array([c.fresnel_scale**2 * c.phase_factor for c in channels])
    count = np.searchsorted(wavenumbers, min(longest.min(), long.min()))
    return Plan(order, int(count), split, stop, radius, factor)


@kernel
def _tabulate(waves: Waves, positions: Floats, block: Block) -> None:
    for epoch in range(len(positions)):
        phases, cosines, sines = block.phases[epoch], block.trig[0, epoch], block.trig[1, epoch]
        wrap_phases(waves, positions[epoch, 0], positions[epoch, 1], phases)
        for k in range(len(phases)):
            cosines[k], sines[k] = cos_sin(phases[k], FINE)


@kernel
def _search(
    waves: Waves, views: Views, plan: Plan, block: Block, positions: Floats, centres: Centres
) -> None:
    for epoch in range(len(positions)):
        x, y, phases = positions[epoch, 0], positions[epoch, 1], block.phases[epoch]
        for k in range(len(phases)):
            block.singles[2, k] = phases[k]
        for channel in range(len(views.sizes)):
            split, sizes = plan.split[channel], views.sizes[channel, : plan.stop[channel]]
            lenses, widths = views.lenses[channel], views.widths[channel]
            scale, accuracy = widths[1], views.accuracy[channel]
            long = block.derivatives
            unpack(
                block.sums[channel, 0, epoch],
                block.sums[channel, 1, epoch],
                plan.factor[channel],
                long,
            )
            short = ShortWaves(
                waves.kx[split:], waves.ky[split:], phases[split:], sizes[split:], block.sines
            )

            known = sum_on_axis(short, block.trig[0, epoch, split:], block.trig[1, epoch, split:])
            first = add(add(known.jet, series_jet(long, widths, 0.0, 0.0)), lens_jet(lenses, x, y))
            search, inside, rough = descent.begin(first, scale), True, False
            while rough or descent.unfinished(search, accuracy * scale):
                dx, dy = descent.trial(search)
                # Never back to the series: a centre on its rim would hop between the two for ever.
                inside = inside and dx * dx + dy * dy < plan.radius[channel] ** 2
                rough = inside and search.length > _LONG_STEP * scale
                if not inside:
                    jet = wave_jet(waves.kx, waves.ky, phases, sizes, dx, dy)
                elif rough:
                    jet = rough_jet(block.singles, channel, split, len(sizes), dx, dy)
                else:
                    if (dx - known.x) ** 2 + (dy - known.y) ** 2 > accuracy * scale**2:
                        known = sum_at(short, dx, dy)
                    jet = jet_near(short, known, dx, dy)
                if inside:
                    jet = add(jet, series_jet(long, widths, dx, dy))
                search = descent.advance(search, add(jet, lens_jet(lenses, x + dx, y + dy)), scale)
            descent.record(search, first[0], centres, epoch, channel)
