"""White noise: EFAC, EQUAD, ECORR and jitter."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
from scipy import sparse

from psrefract.estimators.grouping import membership
from psrefract.estimators.likelihood.sample import Sample
from psrefract.estimators.likelihood.terms.term import (
    NS_RANGE,
    Parameter,
    Role,
    Slopes,
    Term,
    Values,
)
from psrefract.units import NS, Flags, Floats, Integers

_FEWEST_TWINS = 10


class Layout(NamedTuple):
    """Where a noise is. Each field has a value for each cell, or one for them all."""

    #: Cells in one group share one draw of the noise. A matrix gives each cell a share of several.
    groups: Integers | sparse.csr_array
    #: Which of the term's parameters is the group's rms.
    parameters: Integers | int
    #: The unit of that rms, in seconds.
    units: Floats | float


class Noise(Term):
    """Noise that is independent from one group of cells to the next. Each parameter is an rms."""

    role = Role.WHITE

    def __init__(
        self,
        name: str,
        parameters: Sequence[Parameter],
        layout: Callable[[Sample], Layout],
        *,
        averages_down: bool = True,
    ) -> None:
        self.name, self.parameters, self._layout = name, parameters, layout
        #: Whether a longer observation has less of it.
        self.averages_down = averages_down

    def matrix(self, values: Values, sample: Sample) -> sparse.csr_array:
        """Its covariance, in units of the cells' errors."""
        rows, columns, entries, _ = self._entries(values, sample)
        return sparse.csr_array((entries, (rows, columns)), shape=(len(sample),) * 2)

    def add(self, total: Floats, values: Values, sample: Sample) -> Slopes:
        """Add its covariance to a total."""
        rows, columns, entries, own = self._entries(values, sample)
        total[rows, columns] += entries

        def slopes(precision: Floats, weighted: Floats) -> Iterator[tuple[float, Floats]]:
            products = entries * precision[rows, columns]
            traces = np.bincount(own[rows], products, len(self.parameters))
            vector = 2 * np.bincount(rows, entries * weighted[columns], len(sample))
            for number, trace in enumerate(traces):
                yield 2 * trace, vector * (own == number)

        return slopes

    def starts(self, sample: Sample, known: Values) -> Sequence[Values]:
        """The usual error, for each rms in ns. The factors have starts of their own."""
        error = float(np.median(sample.errors)) / NS
        return [{each.name: error for each in self.parameters if each.start is None}]

    def _entries(
        self, values: Values, sample: Sample
    ) -> tuple[Integers, Integers, Floats, Integers]:
        """The rows, columns and values of its covariance, and which parameter each cell has."""

        def pattern() -> tuple[sparse.coo_array, Integers]:
            groups, which, units = self._layout(sample)
            shares = groups if sparse.issparse(groups) else membership(groups)
            spread = sparse.diags_array(units / sample.errors) @ shares
            return sparse.coo_array(spread @ spread.T), np.broadcast_to(which, len(sample))

        pairs, own = sample.kept(self, pattern)
        sizes = np.array([values[parameter.name] for parameter in self.parameters])[own]
        return pairs.row, pairs.col, sizes[pairs.row] * pairs.data * sizes[pairs.col], own


def white_noise(sample: Sample, receivers: Sequence[str]) -> list[Noise]:
    """An EFAC, each receiver's EQUAD and ECORR, and jitter that simultaneous receivers share."""
    efac = Parameter("efac", 0.3, 30, start=1)
    equads = [_in_ns(f"equad_{name}") for name in receivers]
    equad = Noise("equad", equads, _by_receiver, averages_down=False)
    if sample.twins.sum() < _FEWEST_TWINS:
        terms = [Noise("efac", [efac], _by_error), equad]
    else:  # two back ends on one receiver share their noise, which would pass for a screen
        own, shared = (
            Parameter(f"twin_{part}_efac", 0.01, 30, start=0.7) for part in ("own", "shared")
        )
        terms = [equad, Noise("efac", [efac, own], _twins_apart), Noise("twins", [shared], _twins)]
    # The ECORR of a receiver with one channel could not be told from its EQUAD.
    parted = np.bincount(sample.receivers[np.unique(sample.channels, return_index=True)[1]]) > 1
    if parted.any():
        ecorrs = [_in_ns(f"ecorr_{name}") for name in np.array(receivers)[parted]]
        terms.append(Noise("ecorr", ecorrs, partial(_by_observation, parted)))
    if 1.1 * (sample.instants.max() + 1) < sample.observations.max() + 1:
        terms.append(Noise("jitter", [_in_ns("jitter")], _by_instant))
    return terms


def _in_ns(name: str) -> Parameter:
    return Parameter(f"{name}_ns", *NS_RANGE)


def _by_error(sample: Sample) -> Layout:
    return Layout(np.arange(len(sample)), 0, sample.errors)


def _twins_apart(sample: Sample) -> Layout:
    return Layout(np.arange(len(sample)), 1 * sample.twins, sample.errors)


def _twins(sample: Sample) -> Layout:
    return Layout(sample.signals, 0, sample.errors * sample.twins)


def _by_receiver(sample: Sample) -> Layout:
    return Layout(np.arange(len(sample)), sample.receivers, NS)


def _by_observation(included: Flags, sample: Sample) -> Layout:
    places = np.maximum(np.cumsum(included) - 1, 0)
    units = np.where(included[sample.receivers], NS, 0)
    return Layout(sample.observations, places[sample.receivers], units)


def _by_instant(sample: Sample) -> Layout:
    return Layout(sample.instants, 0, NS)
