"""The kinds of term that a model's covariance is a sum of.

Every parameter is searched for within bounds, most of them by their logarithms. A term gives its
covariance in units of the cells' errors, and what the search needs of its derivatives.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np
from scipy import sparse

from psrefract.delays.covariance import KOLMOGOROV, Quantity, Response, ScreenStatistics
from psrefract.estimators.grouping import membership
from psrefract.estimators.likelihood.sample import Places, Sample
from psrefract.units import DAY, MHZ, Floats, Integers

#: Parameters by name, in the units that their names state.
Values: TypeAlias = Mapping[str, float]
#: Given P and Py, it yields tr(P dK) and dK Py for each parameter of a term.
Slopes: TypeAlias = Callable[[Floats, Floats], Iterator[tuple[float, Floats]]]

BANDWIDTH, TIME = "scintillation_bandwidth_mhz", "refractive_time_days"

#: The step of a numerical derivative.
_NUDGE = 1e-5


@dataclass(frozen=True)
class Parameter:
    """A number to fit, and its range."""

    name: str
    low: float
    high: float
    #: The change that counts as one step of the search, or None for a factor of e.
    step: float | None = None
    #: What the model's own approximations add to the standard error, in steps.
    model_error: float = 0.0

    def coordinate(self, value: float) -> float:
        """Where a value lies in the search."""
        return float(np.log(value) if self.step is None else value / self.step)

    def value(self, coordinate: float) -> float:
        """The value at a place in the search."""
        return float(np.exp(coordinate) if self.step is None else coordinate * self.step)

    def nudged(self, values: Values) -> Values:
        """The values, with this one a little larger."""
        return {**values, self.name: self.value(self.coordinate(values[self.name]) + _NUDGE)}


class Term(Protocol):
    """A part of the covariance."""

    @property
    def parameters(self) -> Sequence[Parameter]:
        """What it depends on."""

    def add(self, total: Floats, values: Values, sample: Sample) -> Slopes:
        """Add its covariance to a total."""


@dataclass(frozen=True)
class Noise:
    """Noise that is independent from one group of cells to the next. Each parameter is an rms."""

    parameters: Sequence[Parameter]
    #: For each cell: its group, which parameter that group has, and the parameter's unit there.
    layout: Callable[[Sample], tuple[Integers, Integers | int, Floats | float]]

    def add(self, total: Floats, values: Values, sample: Sample) -> Slopes:
        """Add its covariance to a total."""
        groups, which, gains = self.layout(sample)
        owners = np.zeros(groups.max() + 1, dtype=np.int64)
        owners[groups] = which
        sizes = np.array([values[parameter.name] for parameter in self.parameters])
        spread = sample.grouped(groups, gains * sizes[which])
        pairs = sparse.coo_array(spread @ spread.T)
        total[pairs.row, pairs.col] += pairs.data

        def slopes(precision: Floats, weighted: Floats) -> Iterator[tuple[float, Floats]]:
            products, own = pairs.data * precision[pairs.row, pairs.col], owners[groups]
            traces = np.bincount(own[pairs.row], products, len(sizes))
            vector = pairs @ weighted
            for number, trace in enumerate(traces):
                yield 2 * trace, 2 * vector * (own == number)

        return slopes


@dataclass(frozen=True)
class Process:
    """A process in time, with a fixed shape in radio frequency."""

    parameters: Sequence[Parameter]
    #: Its size at each place, in seconds.
    shape: Callable[[Values, Places], Floats]
    #: Its covariance in time, between two sets of MJDs.
    in_time: Callable[[Values, Floats, Floats], Floats]

    def add(self, total: Floats, values: Values, sample: Sample) -> Slopes:
        """Add its covariance to a total."""
        places = sample.places
        shape, times = self.shape(values, places), self.in_time(values, places.mjds, places.mjds)
        spread = sample.grouped(places.dates, shape)
        total += spread @ np.ascontiguousarray((spread @ times).T)

        def slopes(precision: Floats, weighted: Floats) -> Iterator[tuple[float, Floats]]:
            half, seen = np.ascontiguousarray((spread.T @ precision).T), spread.T @ weighted
            gathered = spread.T @ half
            for parameter in self.parameters:
                nudged = parameter.nudged(values)
                if (change := self.shape(nudged, places) - shape).any():
                    other = sample.grouped(places.dates, change / _NUDGE)
                    vector = other @ (times @ seen) + spread @ (times @ (other.T @ weighted))
                    yield 2 * float(np.vdot(other.T @ half, times)), vector
                else:
                    slope = (self.in_time(nudged, places.mjds, places.mjds) - times) / _NUDGE
                    yield float(np.vdot(gathered, slope)), spread @ (slope @ seen)

        return slopes

    def predict(self, values: Values, at: Places, sample: Sample, weighted: Floats) -> Floats:
        """Its likeliest delay at some places, given Py."""
        places = sample.places
        seen = membership(places.dates, self.shape(values, places) / sample.errors).T @ weighted
        series: Floats = (self.in_time(values, at.mjds, places.mjds) @ seen)[at.dates]
        return self.shape(values, at) * series


@dataclass(frozen=True)
class Screen:
    """A thin screen of turbulence: its DM and its refraction together."""

    #: What the names of its parameters start with.
    prefix: str = ""
    free_beta: bool = False

    @property
    def parameters(self) -> Sequence[Parameter]:
        """Its bandwidth and refractive time at 1.4 GHz, and perhaps its β."""
        return [
            # The covariance is of first order, on a straight track. On the image engine's screens,
            # estimates stray from the truth by this much more than the likelihood allows.
            Parameter(self.prefix + BANDWIDTH, 1e-5, 1e3, model_error=0.14),
            Parameter(self.prefix + TIME, 0.2, 3000, model_error=0.06),
            *[Parameter(f"{self.prefix}beta", 3, 3.95, step=0.1)] * self.free_beta,
        ]

    def statistics(self, values: Values) -> ScreenStatistics:
        """The screen that the values describe."""
        bandwidth, days, *beta = (values[parameter.name] for parameter in self.parameters)
        return ScreenStatistics(bandwidth * MHZ, days * DAY, *beta or [KOLMOGOROV])

    def add(self, total: Floats, values: Values, sample: Sample) -> Slopes:
        """Add its covariance to a total."""
        screen = self.statistics(values)
        matrix, slope = screen.covariance_and_slope(_delays(screen, sample))
        total += matrix

        def slopes(precision: Floats, weighted: Floats) -> Iterator[tuple[float, Floats]]:
            trace, vector = float(np.vdot(precision, matrix)), matrix @ weighted
            yield (2 - screen.beta) * trace, (2 - screen.beta) * vector
            yield float(np.vdot(precision, slope)), slope @ weighted
            if self.free_beta:
                steeper = self.statistics(self.parameters[-1].nudged(values))
                change = steeper.covariance(*[_delays(steeper, sample)] * 2)
                change -= matrix
                yield float(np.vdot(precision, change)) / _NUDGE, change @ weighted / _NUDGE

        return slopes

    def predict(
        self,
        values: Values,
        at: Places,
        sample: Sample,
        weighted: Floats,
        quantity: Quantity = "delay",
    ) -> Floats:
        """Its likeliest delay, or other quantity, at some places, given Py."""
        screen = self.statistics(values)
        seen, rows = _delays(screen, sample), np.arange(len(at.dates))
        blocks = np.array_split(rows, len(rows) // 2000 + 1)  # there may be a place for every TOA
        wanted = (screen.response(quantity, at.seconds[b], at.frequencies[b]) for b in blocks)
        return np.concatenate([screen.covariance(each, seen) @ weighted for each in wanted])


def _delays(screen: ScreenStatistics, sample: Sample) -> Response:
    delays = screen.response("delay", sample.places.seconds, sample.frequencies)
    return delays.scaled(1 / sample.errors)
