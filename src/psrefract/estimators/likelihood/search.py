"""Maximising a model's likelihood, by damped average-information steps."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy import linalg
from scipy.optimize import lsq_linear

from psrefract.estimators.likelihood.restricted import Likelihood
from psrefract.estimators.likelihood.sample import Sample
from psrefract.estimators.likelihood.terms import Parameter, Term, Values
from psrefract.units import Floats

#: No parameter moves further than this in one step.
_LONGEST_STEP = 1.5
#: The search ends when a step gains less than this in deviance, and the next promises no more.
_ENOUGH = 0.05


@dataclass(frozen=True)
class Prior:
    """A Gaussian prior on a weighted sum of the search's coordinates."""

    weights: Mapping[str, float]
    mean: float
    sigma: float


@dataclass(frozen=True)
class Model:
    """A sum of terms, and what is known of their parameters beforehand."""

    terms: Sequence[Term]
    priors: Sequence[Prior] = ()

    @cached_property
    def parameters(self) -> list[Parameter]:
        """Those of every term, in order."""
        return [parameter for term in self.terms for parameter in term.parameters]

    @cached_property
    def bounds(self) -> Floats:
        """The lowest and the highest coordinates, as two rows."""
        return np.array([[p.coordinate(p.low), p.coordinate(p.high)] for p in self.parameters]).T

    def point(self, values: Values) -> Floats:
        """The coordinates of some values, brought within the bounds."""
        return np.clip([p.coordinate(values[p.name]) for p in self.parameters], *self.bounds)

    def values(self, point: Floats) -> dict[str, float]:
        """The values at some coordinates."""
        return {p.name: p.value(x) for p, x in zip(self.parameters, point, strict=True)}

    def direction(self, weights: Mapping[str, float]) -> Floats:
        """The vector that takes a weighted sum of the coordinates."""
        return np.array([weights.get(parameter.name, 0) for parameter in self.parameters])

    def penalty(self, point: Floats) -> tuple[float, Floats, Floats]:
        """What the priors add to the deviance, to its gradient and to its Hessian."""
        rows = np.array([self.direction(p.weights) / p.sigma for p in self.priors]).reshape(
            -1, len(point)
        )
        misses = rows @ point - [prior.mean / prior.sigma for prior in self.priors]
        return float(misses @ misses), 2 * rows.T @ misses, 2 * rows.T @ rows


@dataclass(frozen=True)
class Optimum:
    """The best point that a search found."""

    model: Model
    point: Floats
    deviance: float
    #: The deviance with the priors' part, which is what the search lowers.
    cost: float
    hessian: Floats = field(repr=False)

    @property
    def values(self) -> dict[str, float]:
        """The parameters, by name."""
        return self.model.values(self.point)

    @cached_property
    def covariance(self) -> Floats:
        """That of the coordinates. One that the data leave free has the spread of its range."""
        ranges = np.ptp(self.model.bounds, axis=0)
        covariance: Floats = linalg.pinvh(self.hessian / 2 + np.diag(12 / ranges**2))
        return covariance

    def sigma(self, weights: Mapping[str, float]) -> float:
        """The standard error of a weighted sum of the coordinates."""
        direction = self.model.direction(weights)
        floors = direction * [parameter.model_error for parameter in self.model.parameters]
        return float(np.sqrt(direction @ self.covariance @ direction + floors @ floors))

    def interval(self, name: str) -> tuple[float, float]:
        """A parameter's 68% interval, within its bounds."""
        (parameter,) = (each for each in self.model.parameters if each.name == name)
        centre, sigma = parameter.coordinate(self.values[name]), self.sigma({name: 1})
        low, high = (parameter.value(centre + side * sigma) for side in (-1, 1))
        return min(max(low, parameter.low), self.values[name]), max(
            min(high, parameter.high), self.values[name]
        )


def maximise(model: Model, start: Values, samples: Sequence[Sample], steps: int = 40) -> Optimum:
    """Climb from a start. Several samples are taken to be independent of one another."""
    point, damping = model.point(start), 1.0
    likelihoods = [Likelihood(model.terms, model.values(point), sample) for sample in samples]
    gain = np.inf
    for remaining in reversed(range(steps + 1)):
        deviance = sum(each.deviance for each in likelihoods)
        penalty, gradient, hessian = model.penalty(point)
        while likelihoods:  # each is freed once it has been used
            slope, information = likelihoods.pop().derivatives()
            gradient, hessian = gradient + slope, hessian + information
        best = Optimum(model, point, deviance, deviance + penalty, hessian)
        promise = -gradient @ _step(best, gradient, 0.01) / 2
        if not remaining or promise < _ENOUGH or (gain < _ENOUGH and promise < 10 * _ENOUGH):
            break
        for _attempt in range(6):
            step = _step(best, gradient, damping)
            point, likelihoods = best.point + step, _try(model, best.point + step, samples)
            cost = sum(each.deviance for each in likelihoods) + model.penalty(point)[0]
            gain = best.cost - cost if likelihoods else -np.inf
            expected = -(gradient @ step + step @ hessian @ step / 2)
            damping = (
                damping / 4 if gain > expected / 2 else damping if gain > 0 else max(8 * damping, 1)
            )
            if gain > 0:
                break
            likelihoods = []
        else:
            break
    return best


def _step(at: Optimum, gradient: Floats, damping: float) -> Floats:
    """The damped Newton step. Where one parameter is held back, the rest allow for it."""
    lowest, highest = np.clip(at.model.bounds - at.point, -_LONGEST_STEP, _LONGEST_STEP)
    matrix = at.hessian + (damping + 1e-4) * np.eye(len(gradient))
    root = linalg.cholesky(matrix + 1e-10 * np.diag(np.abs(matrix).sum(axis=0)))
    target = -linalg.solve_triangular(root, gradient, trans="T")
    step: Floats = lsq_linear(root, target, (lowest, highest), method="bvls").x
    return step


def _try(model: Model, point: Floats, samples: Sequence[Sample]) -> list[Likelihood]:
    try:
        return [Likelihood(model.terms, model.values(point), sample) for sample in samples]
    except linalg.LinAlgError:
        return []
