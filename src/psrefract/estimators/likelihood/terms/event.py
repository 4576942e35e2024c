"""A sudden change of the pulse's profile, from which it then recovers."""

from collections.abc import Iterator, Sequence

import numpy as np

from psrefract.delays.covariance import Quantity
from psrefract.estimators.likelihood.sample import Places, Sample
from psrefract.estimators.likelihood.solver import add_product
from psrefract.estimators.likelihood.terms.term import (
    NS_RANGE,
    Parameter,
    Role,
    Slopes,
    Term,
    Values,
)
from psrefract.units import NS, Floats

#: The ranges of τ in days, and of x.
DECAYS, INDICES = (5, 1000), (-4, 6)


def recovery(mjds: Floats, start: Floats | float, decay_days: float) -> Floats:
    """exp(−(t − t₀)/τ) after t₀, and 0 before it."""
    elapsed = (mjds - start) / decay_days
    return np.where(elapsed > 0, np.exp(-np.clip(elapsed, 0, 50)), 0.0)


class Event(Term):
    """A exp(−(t − t₀)/τ) (ν/1.4 GHz)^−x after a known t₀. A has a Gaussian prior, of fitted rms.

    An achromatic one has x = 0. It may be a gravitational wave, so it stays in t_∞.
    """

    def __init__(
        self, number: int, mjd: float, amplitude_ns: float, decay_days: float, index: float | None
    ) -> None:
        """The numbers are those of the scan. ``index`` is None if it is achromatic."""
        self.name, self.mjd = f"event_{number}", mjd
        self.role = Role.ACHROMATIC if index is None else Role.CHROMATIC
        self._rms = Parameter(f"{self.name}_rms_ns", *NS_RANGE, start=abs(amplitude_ns))
        self._decay = Parameter(f"{self.name}_decay_days", *DECAYS, start=decay_days)
        self._index = Parameter(f"{self.name}_index", *INDICES, step=1, start=index)
        self.parameters: Sequence[Parameter] = [self._rms, self._decay, self._index][
            : 2 + (index is not None)
        ]

    def decay_days(self, values: Values) -> float:
        """τ."""
        return values[self._decay.name]

    def index(self, values: Values) -> float:
        """X."""
        return values[self._index.name] if self.role is Role.CHROMATIC else 0.0

    def shape(self, values: Values, at: Places) -> Floats:
        """Its delay at some places if A were its rms, in seconds."""
        in_time = recovery(at.mjds, self.mjd, self.decay_days(values))[at.dates]
        return NS * values[self._rms.name] * in_time * at.power(self.index(values))

    def amplitude_ns(self, values: Values, sample: Sample, weighted: Floats) -> float:
        """The likeliest A, given Py."""
        return values[self._rms.name] * self._amount(values, sample, weighted)

    def add(self, total: Floats, values: Values, sample: Sample) -> Slopes:
        """Add its covariance to a total."""
        column = self.shape(values, sample.places) / sample.errors
        add_product(total, column[:, None])

        def slopes(precision: Floats, weighted: Floats) -> Iterator[tuple[float, Floats]]:
            pulled, elapsed = precision @ column, (sample.mjds - self.mjd) / self.decay_days(values)
            rates = np.ones(len(sample)), elapsed, np.log(sample.places.power(1))
            for change in (rate * column for rate in rates[: len(self.parameters)]):
                vector = change * (column @ weighted) + column * (change @ weighted)
                yield float(2 * pulled @ change), vector

        return slopes

    def add_within_epochs(self, total: Floats, values: Values, sample: Sample) -> None:
        """Add the covariance of its change from each epoch's date to each of its cells'."""
        column = self.shape(values, sample.places) - self.shape(values, sample.epoch_places)
        add_product(total, (column / sample.errors)[:, None])

    def predict(
        self, values: Values, at: Places, sample: Sample, weighted: Floats, quantity: Quantity
    ) -> Floats:
        """Its likeliest delay. It has no part in the DM or the flux."""
        return (
            self.shape(values, at) * self._amount(values, sample, weighted) * (quantity == "delay")
        )

    def in_enterprise(self, values: Values, span_days: float) -> tuple[Term, Values]:
        """Itself, as a part of ``enterprise_model``."""
        return self, {}

    def enterprise_keys(self, values: Values) -> Values:
        """Its date and its parameters."""
        return {
            f"{self.name}_mjd": self.mjd,
            f"{self.name}_log10_rms_ns": np.log10(values[self._rms.name]),
            f"{self.name}_log10_decay_days": np.log10(self.decay_days(values)),
            f"{self.name}_index": self.index(values),
        }

    def _amount(self, values: Values, sample: Sample, weighted: Floats) -> float:
        return float(self.shape(values, sample.places) / sample.errors @ weighted)
