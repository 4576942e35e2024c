"""What the processes have in common: a covariance in time, times a shape in radio frequency."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from psrefract.delays.covariance import Quantity
from psrefract.delays.screens import extra_dm
from psrefract.estimators.grouping import membership
from psrefract.estimators.likelihood.sample import Places, Sample
from psrefract.estimators.likelihood.terms.term import NUDGE, Role, Slopes, Term, Values
from psrefract.units import DAY, Floats

#: In days: the lag at which a process's change is quoted.
LAG = extra_dm.LAG / DAY


def lags(rows: Floats, columns: Floats) -> Floats:
    """The days between each of some MJDs and each of some others."""
    days: Floats = np.subtract.outer(rows, columns)
    return np.abs(days, out=days)


class Process(Term):
    """A Gaussian process in time, with a fixed shape in radio frequency."""

    @abstractmethod
    def shape(self, values: Values, at: Places) -> Floats:
        """Its size at each place, in seconds."""

    @abstractmethod
    def in_time(self, values: Values, rows: Floats, columns: Floats) -> Floats:
        """Its covariance in time, between two sets of MJDs."""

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
                    other = sample.grouped(places.dates, change / NUDGE)
                    vector = other @ (times @ seen) + spread @ (times @ (other.T @ weighted))
                    yield 2 * float(np.vdot(other.T @ half, times)), vector
                else:
                    slope = (self.in_time(nudged, places.mjds, places.mjds) - times) / NUDGE
                    yield float(np.vdot(gathered, slope)), spread @ (slope @ seen)

        return slopes

    def add_within_epochs(self, total: Floats, values: Values, sample: Sample) -> None:
        """Add the covariance of its change from each epoch's date to each of its cells'."""
        places, centres = sample.places, sample.epoch_places
        own = np.zeros(len(places.mjds))
        own[places.dates] = centres.mjds[centres.dates]
        times = self.in_time(values, places.mjds, places.mjds) + self.in_time(values, own, own)
        across = self.in_time(values, places.mjds, own)
        spread = sample.grouped(places.dates, self.shape(values, places))
        total += spread @ (spread @ (times - across - across.T)).T

    def dispersion(self, values: Values, at: Places, others: Places) -> tuple[Floats, Floats]:
        """Its covariance at some places with itself, and with some others."""
        own, across = (
            self.in_time(values, at.mjds, each.mjds)[at.dates][:, each.dates]
            * np.outer(self.shape(values, at), self.shape(values, each))
            for each in (at, others)
        )
        return own, across

    def predict(
        self, values: Values, at: Places, sample: Sample, weighted: Floats, quantity: Quantity
    ) -> Floats:
        """Its likeliest delay. It has no part in the flux, nor in the DM unless it goes as ν⁻²."""
        if quantity == "flux" or (quantity == "dispersion" and self.role is not Role.DISPERSIVE):
            return np.zeros(len(at.dates))
        places = sample.places
        seen = membership(places.dates, self.shape(values, places) / sample.errors).T @ weighted
        series: Floats = (self.in_time(values, at.mjds, places.mjds) @ seen)[at.dates]
        return self.shape(values, at) * series
