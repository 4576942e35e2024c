"""What the processes have in common: a covariance in time, times a shape in radio frequency."""

from abc import abstractmethod
from collections.abc import Iterator

import numpy as np

from psrefract.delays.covariance import Quantity
from psrefract.delays.screens import extra_dm
from psrefract.estimators.grouping import membership
from psrefract.estimators.likelihood import loops
from psrefract.estimators.likelihood.sample import Places, Sample
from psrefract.estimators.likelihood.terms.term import NUDGE, Role, Slopes, Term, Values
from psrefract.units import DAY, Floats

#: In days: the lag at which a process's change is quoted.
LAG = extra_dm.LAG / DAY


def powers_of_lags(rows: Floats, columns: Floats, days: float, power: float) -> Floats:
    """|lag/days|^power, between each of some MJDs and each of some others."""
    lags: Floats = np.subtract.outer(rows, columns)
    np.abs(lags, out=lags)
    lags *= 1 / days
    lags **= power
    return lags


def decay(rows: Floats, columns: Floats, days: float, power: float = 1) -> Floats:
    """exp(−|lag/days|^power), likewise."""
    exponents = powers_of_lags(rows, columns, days, power)
    # Past e⁻⁵⁰ it is as good as zero, and far smaller numbers slow the arithmetic down.
    np.negative(np.minimum(exponents, 50, out=exponents), out=exponents)
    return np.exp(exponents, out=exponents)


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
        dates, gains = places.dates, shape / sample.errors
        loops.spread(total, times, dates, gains)

        def slopes(precision: Floats, weighted: Floats) -> Iterator[tuple[float, Floats]]:
            by_times, by_gains = np.zeros_like(times), np.empty_like(gains)
            loops.gather(precision, times, dates, gains, by_times, by_gains)
            seen = np.bincount(dates, gains * weighted)
            for parameter in self.parameters:
                nudged = parameter.nudged(values)
                if (change := self.shape(nudged, places) - shape).any():
                    change /= NUDGE * sample.errors
                    other = times @ np.bincount(dates, change * weighted)
                    vector = change * (times @ seen)[dates] + gains * other[dates]
                    yield 2 * float(change @ by_gains), vector
                else:
                    slope = self.in_time(nudged, places.mjds, places.mjds)
                    slope -= times
                    vector = gains * (slope @ seen)[dates]
                    yield float(np.vdot(by_times, slope)) / NUDGE, vector / NUDGE

        return slopes

    def add_within_epochs(self, total: Floats, values: Values, sample: Sample) -> None:
        """Add the covariance of its change from each epoch's date to each of its cells'."""
        places, centres = sample.places, sample.epoch_places
        own = np.zeros(len(places.mjds))
        own[places.dates] = centres.mjds[centres.dates]
        times = self.in_time(values, places.mjds, places.mjds) + self.in_time(values, own, own)
        across = self.in_time(values, places.mjds, own)
        gains = self.shape(values, places) / sample.errors
        loops.spread(total, times - across - across.T, places.dates, gains)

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
