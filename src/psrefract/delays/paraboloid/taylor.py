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

from psrefract.delays import field
from psrefract.delays.compiled import kernel
from psrefract.delays.field import FINE, Potentials, Waves, add, cos_sin, sum_lenses, wrap_phases
from psrefract.delays.paraboloid import descent, series, short_waves
from psrefract.delays.paraboloid.descent import Centres
from psrefract.delays.paraboloid.series import FEW_TERMS, LOW_ORDER, ORDER, TERMS
from psrefract.delays.paraboloid.short_waves import ShortWaves, Singles
from psrefract.delays.scales import Channel
from psrefract.delays.screens.screen import Screen
from psrefract.units import Floats, Integers

#: The series' radius, in units of the rms offset of the image.
_RADIUS = 2.0
#: The short waves are a multiple of this many, so that no vector loop has a slow remainder.
_RUN = 32
#: After a step of more than this many ℓ_r, another exact sum is needed anyway.
_LONG_STEP = 0.1
#: Epochs are taken this many at a time, so that their table of cosines and sines stays in cache.
_BLOCK = 25


class WaveRanges(NamedTuple):
    """Which waves each channel takes through the series, and which one by one."""

    #: The channels, from the largest image to the smallest.
    order: Integers
    #: So many waves are so long that the series' first terms hold them, in every channel.
    longest: int
    #: For each channel: waves before ``split`` are long, and those from ``stop`` on are gone.
    split: Integers
    stop: Integers
    radius: Floats
    accuracy: Floats
    potential_per_phase: Floats


class Workspace(NamedTuple):
    """The screen on the sight line, at a block of epochs."""

    #: [epoch, wave].
    phases: Floats
    #: [0, epoch, wave] is the cosine of that phase, and [1, epoch, wave] the sine.
    trig: Floats
    #: [channel, parity, epoch, term]: the derivatives of φ, summed over the channel's long waves.
    sums: Floats
    #: One channel's and epoch's sums, unpacked.
    coefficients: Floats
    #: For ``ShortWaves``.
    sines: Floats
    #: For ``sum_roughly``: rows of k_x, k_y, the present phases, and each channel's amplitudes.
    singles: Singles


def find_centres(screen: Screen, positions: Floats, channels: Sequence[Channel]) -> Centres:
    """The centre of the image at each position and channel, on a screen that is aligned."""
    waves, potentials = Waves.of(screen), Potentials.of(screen, channels)
    ranges = _wave_ranges(screen, channels, potentials)
    factors = np.zeros((2, ranges.split.max(), TERMS))
    series.fill_factors(screen.wavevectors, np.abs(screen.amplitudes), factors)
    work = Workspace(
        phases=np.empty((_BLOCK, len(waves.kx))),
        trig=np.zeros((2, _BLOCK, len(waves.kx))),
        sums=np.empty((len(channels), 2, _BLOCK, TERMS)),
        coefficients=np.zeros((ORDER + 1, ORDER + 1)),
        sines=np.empty(len(waves.kx)),
        singles=np.vstack([*waves, potentials.amplitudes], dtype=np.float32),
    )
    centres = Centres.empty(len(positions), len(channels))
    for start in range(0, len(positions), _BLOCK):
        epochs = slice(start, start + _BLOCK)
        _tabulate(waves, positions[epochs], work)
        _sum_long_waves(ranges, factors, work)
        found = Centres(*(array[epochs] for array in centres))
        _search(waves, potentials, ranges, work, positions[epochs], found)
    return centres


def _sum_long_waves(ranges: WaveRanges, factors: Floats, work: Workspace) -> None:
    total, run = np.zeros((2, _BLOCK, TERMS)), slice(ranges.longest)
    total[..., :FEW_TERMS] = work.trig[..., run] @ factors[:, run, :FEW_TERMS]
    for channel in ranges.order:
        run = slice(run.stop, ranges.split[channel])
        total = np.add(total, work.trig[..., run] @ factors[:, run], out=work.sums[channel])


def _wave_ranges(screen: Screen, channels: Sequence[Channel], potentials: Potentials) -> WaveRanges:
    wavenumbers = np.hypot(*screen.wavevectors.T)
    order = np.argsort(-potentials.widths[:, 0], kind="stable")
    radius = _RADIUS * np.sqrt(0.5 * np.square(potentials.amplitudes) @ wavenumbers**2)
    accuracy = descent.accuracy_for(channels)
    reach = radius, potentials.widths[:, 0], accuracy
    longest, long = (series.largest_wavenumber(n, *reach) for n in (LOW_ORDER, ORDER))
    long[order] = np.minimum.accumulate(long[order][::-1])[::-1]
    shortest = np.sqrt(-2 * np.log(accuracy / 10)) / potentials.widths[:, 1]
    split, stop = np.searchsorted(wavenumbers, [long, shortest])
    stop = np.minimum(stop + (split - stop) % _RUN, len(wavenumbers))
    factor = np.array([channel.potential_per_phase for channel in channels])
    count = np.searchsorted(wavenumbers, min(longest.min(), long.min()))
    return WaveRanges(order, int(count), split, stop, radius, accuracy, factor)


@kernel
def _tabulate(waves: Waves, positions: Floats, work: Workspace) -> None:
    for epoch in range(len(positions)):
        phases, cosines, sines = work.phases[epoch], work.trig[0, epoch], work.trig[1, epoch]
        wrap_phases(waves, positions[epoch, 0], positions[epoch, 1], phases)
        for k in range(len(phases)):
            cosines[k], sines[k] = cos_sin(phases[k], FINE)


@kernel
def _search(
    waves: Waves,
    potentials: Potentials,
    ranges: WaveRanges,
    work: Workspace,
    positions: Floats,
    centres: Centres,
) -> None:
    for epoch in range(len(positions)):
        x, y, phases = positions[epoch, 0], positions[epoch, 1], work.phases[epoch]
        cosines, sines = work.trig[0, epoch], work.trig[1, epoch]
        for k in range(len(phases)):
            work.singles[2, k] = phases[k]
        for channel in range(len(potentials.amplitudes)):
            split, stop, long = ranges.split[channel], ranges.stop[channel], work.coefficients
            amplitudes, lenses = potentials.amplitudes[channel, :stop], potentials.lenses[channel]
            widths, accuracy = potentials.widths[channel], ranges.accuracy[channel]
            even, odd, scale = work.sums[channel, 0, epoch], work.sums[channel, 1, epoch], widths[1]
            series.unpack(even, odd, ranges.potential_per_phase[channel], long)
            short = ShortWaves(
                waves.kx[split:], waves.ky[split:], phases[split:], amplitudes[split:], work.sines
            )

            known = short_waves.sum_on_axis(short, cosines[split:], sines[split:])
            first = add(known.psi, series.sum_series(long, widths, 0.0, 0.0))
            first = add(first, sum_lenses(lenses, x, y))
            search, inside, rough = descent.begin(first, scale), True, False
            while rough or descent.unfinished(search, accuracy * scale):
                dx, dy = descent.trial(search)
                # Never back to the series: a centre on its rim would hop between the two for ever.
                inside = inside and dx * dx + dy * dy < ranges.radius[channel] ** 2
                rough = inside and search.length > _LONG_STEP * scale
                if not inside:
                    psi = field.sum_waves(waves.kx, waves.ky, phases, amplitudes, dx, dy)
                elif rough:
                    psi = short_waves.sum_roughly(work.singles, channel, split, stop, dx, dy)
                else:
                    if (dx - known.x) ** 2 + (dy - known.y) ** 2 > accuracy * scale**2:
                        known = short_waves.sum_at(short, dx, dy)
                    psi = short_waves.sum_near(short, known, dx, dy)
                if inside:
                    psi = add(psi, series.sum_series(long, widths, dx, dy))
                psi = add(psi, sum_lenses(lenses, x + dx, y + dy))
                search = descent.advance(search, psi, scale)
            descent.record(search, first[0], centres, epoch, channel)
