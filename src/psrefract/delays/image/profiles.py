"""The arrival time that a template gives: each epoch's light against its delay, and the match.

The pulse is a Gaussian of rms width σ, and the template is that pulse with an exponential tail of
τ_d. For rays of brightness Bᵢ and delay tᵢ, the arrival time is the T that maximises

    Σ Bᵢ g(tᵢ − T + τ_d),

where g is the exponential convolved with a Gaussian of rms √2σ. Each ray is spread over three bins
of delay by a quadratic spline, and the peak is read from a cubic one. The table of g undoes both.
Times are in units of ℓ_r²/(r_F² ω), which is τ_d in strong scattering.
"""

import math
from typing import NamedTuple

import numpy as np

from psrefract.delays.compiled import inlined, kernel
from psrefract.delays.image.nodes import Nodes, gaussian, trace
from psrefract.delays.image.potential import Potential
from psrefract.delays.image.series import TERMS
from psrefract.delays.image.tiling import REACH, Tiles
from psrefract.units import Floats, Integers


class Template(NamedTuple):
    """g(t + τ_d) at whole steps of t, with a peak of 1."""

    step: float
    values: Floats
    #: The index of t = 0.
    zero: int
    #: τ_d in steps, rounded up: the best match lies at most this far beyond the last ray.
    lag: int

    @classmethod
    def of(cls, width: float, tail: float) -> "Template":
        """For σ and τ_d. The splines move a match by up to step³/40σ², which is under 4e-4."""
        step = min(width, width ** (2 / 3)) / 4
        before, after = (math.ceil((9 * width + tails * tail) / step) for tails in (1, 20))
        cycles = np.fft.rfftfreq(before + after)
        omega = 2 * np.pi * cycles / step
        spectrum = np.exp(1j * omega * tail - (omega * width) ** 2) / (1 + 1j * omega * tail)
        values = np.fft.irfft(spectrum / np.sinc(cycles) ** 7, before + after)
        return cls(step, np.roll(values, before) / values.max(), before, math.ceil(tail / step))


class Profiles:
    """The light of some epochs, in bins of a template's step.

    The bins are counted from a delay of zero, and wrap round. So nothing need be known of the
    delays beforehand, and an epoch whose light spans no more bins than there are is whole.
    """

    def __init__(self, template: Template, epochs: int, span: float) -> None:
        """``span`` is the number of bins that must fit."""
        self._template = template
        self._light = np.zeros((epochs, 2 ** math.ceil(math.log2(span))))
        #: Each epoch's first and last bin.
        self._ends = np.tile([2**61, -(2**61)], (epochs, 1))

    @property
    def spans(self) -> Integers:
        """The number of bins from each epoch's first light to its last."""
        spans: Integers = self._ends[:, 1] - self._ends[:, 0] + 1
        return spans

    def add_light(
        self, potential: Potential, nodes: Nodes, tiles: Tiles, parts: Floats, positions: Floats
    ) -> None:
        """Add the rays of some tiles, from the ``parts`` that an ``Integrator`` gives for them."""
        lenses, blur, work = potential.lenses, potential.blur, np.empty((2, len(nodes.areas)))
        bins = 1 / self._template.step, work, self._light, self._ends
        _bin_light(parts, nodes, tiles, lenses, blur, positions, *bins)

    def arrival_times(self) -> Floats:
        """Each epoch's best match, or NaN if its light has wrapped round onto itself."""
        times, work = np.full(len(self._light), np.nan), np.empty((2, self._light.shape[1] + 1))
        _match(self._light, self._ends, self._template, work, times)
        return times


@kernel
def _bin_light(
    parts: Floats,
    nodes: Nodes,
    tiles: Tiles,
    lenses: Floats,
    blur: Floats,
    positions: Floats,
    per_step: float,
    work: Floats,
    light: Floats,
    ends: Integers,
) -> None:
    half, offsets, areas, rays = nodes
    weights, places, mask = work[0], work[1], light.shape[1] - 1
    for tile in range(len(tiles.centres)):
        centre, series = tiles.centres[tile], tiles.series[tile]
        trace(parts[0, tile], parts[1, tile], lenses, centre, blur, nodes)
        slope_x, slope_y = series[TERMS] / half[0], series[TERMS + 1] / half[1]
        for epoch in tiles.epochs[tiles.runs[tile, 0] : tiles.runs[tile, 1]]:
            x, y = centre[0] - positions[epoch, 0], centre[1] - positions[epoch, 1]
            miss_x, miss_y = (x + slope_x) / blur[0], (y + slope_y) / blur[1]
            at_centre, tilt_x, tilt_y = (x * x + y * y) / 2 - series[0], x - slope_x, y - slope_y
            for n in range(len(areas)):
                square = (miss_x + rays[1, n]) ** 2 + (miss_y + rays[2, n]) ** 2
                weights[n] = areas[n] * gaussian(square) * (square < REACH**2)
                change = tilt_x * offsets[0, n] + tilt_y * offsets[1, n] + offsets[2, n] / 2
                places[n] = (at_centre + change - rays[0, n]) * per_step
            row, first, last = light[epoch], ends[epoch, 0], ends[epoch, 1]
            for n in range(len(areas)):
                if weights[n] > 0:
                    nearest = np.rint(places[n])
                    middle, off = int(nearest), places[n] - nearest
                    row[(middle - 1) & mask] += weights[n] * (0.5 - off) ** 2 / 2
                    row[middle & mask] += weights[n] * (0.75 - off**2)
                    row[(middle + 1) & mask] += weights[n] * (0.5 + off) ** 2 / 2
                    first, last = min(first, middle - 1), max(last, middle + 1)
            ends[epoch, 0], ends[epoch, 1] = first, last


@kernel
def _match(light: Floats, ends: Integers, template: Template, work: Floats, times: Floats) -> None:
    """Try every whole shift, since several images make several peaks. Then refine the best."""
    size = light.shape[1]
    for epoch in range(len(light)):
        first, count = ends[epoch, 0], ends[epoch, 1] - ends[epoch, 0] + 1
        if not 0 < count <= size:
            continue
        profile, earlier = work[0, :count], work[1]
        earlier[0] = 0
        for n in range(count):
            profile[n] = light[epoch, (first + n) & (size - 1)]
            earlier[n + 1] = earlier[n] + profile[n]
        best, most = 0, 0.0
        for shift in range(count + template.lag):
            start, stop = _overlap(count, template, shift)
            if earlier[stop] - earlier[start] > most:
                value = _correlation(profile, template, shift)
                if value > most:
                    best, most = shift, value
        times[epoch] = (first + _peak(profile, template, best)) * template.step


@inlined
def _overlap(count: int, template: Template, shift: int) -> tuple[int, int]:
    """The run of a profile's bins that a shifted template covers."""
    start = shift - template.zero
    return max(start, 0), min(start + len(template.values), count)


@inlined
def _correlation(profile: Floats, template: Template, shift: int) -> float:
    start, stop = _overlap(len(profile), template, shift)
    covered, values = profile[start:stop], template.values[start - shift + template.zero :]
    total = 0.0
    for n in range(len(covered)):
        total += covered[n] * values[n]
    return total


@inlined
def _peak(profile: Floats, template: Template, best: int) -> float:
    """The top of the cubic spline of the correlations, which is within a step of their greatest."""
    falling = _correlation(profile, template, best + 1) < _correlation(profile, template, best - 1)
    left = best - falling
    a, b = _correlation(profile, template, left - 1), _correlation(profile, template, left)
    c, d = _correlation(profile, template, left + 1), _correlation(profile, template, left + 2)
    slope, bend, twist = (c - a) / 2, a - 2 * b + c, d - 3 * c + 3 * b - a
    return left + 2 * slope / (math.sqrt(max(bend**2 - 2 * slope * twist, 0.0)) - bend)
