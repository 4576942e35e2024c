"""What every term of a noise model knows of itself.

Every parameter is searched for within bounds, most of them by their logarithms. A term gives its
covariance in units of the cells' errors, and what the search needs of its derivatives.
"""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import TypeAlias

import numpy as np

from psrefract.delays.covariance import Quantity
from psrefract.estimators.likelihood.sample import Places, Sample
from psrefract.units import Floats

#: Parameters by name, in the units that their names state.
Values: TypeAlias = Mapping[str, float]
#: Given P and Py, it yields tr(P dK) and dK Py for each parameter of a term.
Slopes: TypeAlias = Callable[[Floats, Floats], Iterator[tuple[float, Floats]]]

#: The step of a numerical derivative.
NUDGE = 1e-5
#: The range of any delay that is fitted in ns.
NS_RANGE = 0.01, 1e7


class Role(Enum):
    """What a correction does with a term."""

    #: Noise, which sets the weights and cannot be predicted.
    WHITE = auto()
    #: The same at every frequency. It may be a gravitational wave, so it stays in t_∞.
    ACHROMATIC = auto()
    #: A delay that goes as ν⁻². It is taken out, and counts as DM.
    DISPERSIVE = auto()
    #: Any other delay that depends on frequency. It is taken out.
    CHROMATIC = auto()
    #: A delay that is random in frequency too. It is taken out, and it needs evidence.
    DECORRELATING = auto()
    #: A screen's DM and refraction together. They are taken out, and they need evidence.
    SCREEN = auto()


#: The roles whose delays a correction takes out.
REMOVED = (Role.DISPERSIVE, Role.CHROMATIC, Role.DECORRELATING, Role.SCREEN)


@dataclass(frozen=True)
class Parameter:
    """A number to fit, and its range."""

    name: str
    low: float
    high: float
    #: The change that counts as one step of the search, or None for a factor of e.
    step: float | None = None
    #: Where a search starts, if that does not depend on the data. Otherwise see ``Term.starts``.
    start: float | None = None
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
        return {**values, self.name: self.value(self.coordinate(values[self.name]) + NUDGE)}


@dataclass(frozen=True)
class Prior:
    """A Gaussian prior on a weighted sum of the search's coordinates."""

    weights: Mapping[str, float]
    mean: float
    sigma: float


@dataclass(frozen=True)
class VariancePrior:
    """A Gaussian prior on the squares of some rms parameters. It holds even where one is zero."""

    names: Sequence[str]
    means: Floats
    #: It takes the squares, less their means, to independent numbers of standard errors.
    whitening: Floats


class Term(ABC):
    """A named part of the covariance."""

    name: str
    role: Role
    parameters: Sequence[Parameter]
    #: What is known of its parameters beforehand.
    priors: Sequence[Prior] = ()

    @abstractmethod
    def add(self, total: Floats, values: Values, sample: Sample) -> Slopes:
        """Add its covariance to a total."""

    def add_within_epochs(self, total: Floats, values: Values, sample: Sample) -> None:
        """For an achromatic term: add the covariance of its changes within each epoch."""
        raise NotImplementedError

    def starts(self, sample: Sample, known: Values) -> Sequence[Values]:
        """Where to search from, once for each likely maximum. ``known`` is a simpler model's."""
        return [{}]

    def weakened(self, values: Values) -> Values:
        """New values that make room for a rival, when a model first has them both."""
        return {}

    def predict(
        self, values: Values, at: Places, sample: Sample, weighted: Floats, quantity: Quantity
    ) -> Floats:
        """Its likeliest part of a quantity at some places, given Py."""
        return np.zeros(len(at.dates))

    def dispersion(self, values: Values, at: Places, others: Places) -> tuple[Floats, Floats]:
        """For a term with DM: that delay's covariance with itself, and with the delay elsewhere."""
        raise NotImplementedError

    def in_enterprise(self, values: Values, span_days: float) -> "tuple[Term, Values] | None":
        """The term that stands for it in enterprise, if any does, and a start for that one."""
        return None

    def enterprise_keys(self, values: Values) -> Values:
        """Its entries in a noise dictionary, if it is a term of enterprise's."""
        return {}
