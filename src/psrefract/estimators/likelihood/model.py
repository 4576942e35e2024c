"""A noise model: a list of named terms, and the coordinates in which it is searched."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from psrefract.estimators.likelihood.sample import Sample
from psrefract.estimators.likelihood.terms.screen import ScreenProcess
from psrefract.estimators.likelihood.terms.term import (
    Parameter,
    Role,
    Slopes,
    Term,
    Values,
    VariancePrior,
)
from psrefract.units import Floats


@dataclass(frozen=True)
class Model:
    """A sum of terms."""

    terms: Sequence[Term]
    #: What other data say of its white noise.
    noise_priors: Sequence[VariancePrior] = ()

    @property
    def names(self) -> set[str]:
        """Those of its terms."""
        return {term.name for term in self.terms}

    @property
    def screens(self) -> list[ScreenProcess]:
        """Its screens. It has a second if the measured scintillation is not the timing's."""
        return [term for term in self.terms if isinstance(term, ScreenProcess)]

    def only(self, *roles: Role) -> "Model":
        """The part of it that has these roles."""
        return Model([term for term in self.terms if term.role in roles])

    def covariance(self, values: Values, sample: Sample) -> tuple[Floats, list[Slopes]]:
        """That of the cells in units of their errors, and each term's derivatives."""
        total = sample.outliers @ sample.outliers.T
        return total, [term.add(total, values, sample) for term in self.terms]

    @cached_property
    def parameters(self) -> list[Parameter]:
        """Those of every term, in order."""
        return [parameter for term in self.terms for parameter in term.parameters]

    @cached_property
    def bounds(self) -> Floats:
        """The lowest and the highest coordinates, as two rows."""
        return np.array([[p.coordinate(p.low), p.coordinate(p.high)] for p in self.parameters]).T

    def point(self, values: Values) -> Floats:
        """The coordinates of some values, within the bounds. One that is absent is at its start."""
        given = {p.name: p.start for p in self.parameters if p.start is not None} | dict(values)
        return np.clip([p.coordinate(given[p.name]) for p in self.parameters], *self.bounds)

    def values(self, point: Floats) -> dict[str, float]:
        """The values at some coordinates."""
        return {p.name: p.value(x) for p, x in zip(self.parameters, point, strict=True)}

    def direction(self, weights: Mapping[str, float]) -> Floats:
        """The vector that takes a weighted sum of the coordinates."""
        return np.array([weights.get(parameter.name, 0) for parameter in self.parameters])

    def penalty(self, point: Floats) -> tuple[float, Floats, Floats]:
        """What the priors add to the deviance, to its gradient and to its Hessian."""
        priors = [prior for term in self.terms for prior in term.priors]
        rows = np.reshape([self.direction(p.weights) / p.sigma for p in priors], (-1, len(point)))
        misses = rows @ point - [prior.mean / prior.sigma for prior in priors]
        values = self.values(point)
        for each in self.noise_priors:
            squares = np.square([values[name] for name in each.names])
            picks = np.array([self.direction({name: 1}) for name in each.names])
            rows = np.vstack([rows, each.whitening * (2 * squares) @ picks])
            misses = np.append(misses, each.whitening @ (squares - each.means))
        return float(misses @ misses), 2 * rows.T @ misses, 2 * rows.T @ rows
