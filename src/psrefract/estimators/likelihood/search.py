"""Maximising a model's likelihood, by damped average-information steps."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
from scipy import linalg
from scipy.optimize import lsq_linear

from psrefract.estimators.likelihood.conditioned import Conditioned, FitChecks
from psrefract.estimators.likelihood.model import Model
from psrefract.estimators.likelihood.sample import LONG, Sample
from psrefract.estimators.likelihood.terms.term import Values
from psrefract.units import Floats

#: No parameter moves further than this in one step.
_LONGEST_STEP = 1.5
#: The search ends when a step gains less than this in deviance, and the next promises no more.
#: On a whole sample, where a step costs far more, the second holds. The last counts as converged.
_ENOUGH, _ENOUGH_ON_THE_WHOLE, _CONVERGED = 0.05, 0.2, 0.5
#: The steps of a trial, and how far behind the best one another may be and still overtake it.
_TRIAL_STEPS, _CLOSE = 5, 15.0


@dataclass(frozen=True)
class Optimum:
    """The best point that a search found."""

    model: Model
    point: Floats
    deviance: float
    #: The deviance with the priors' part, which is what the search lowers.
    cost: float
    hessian: Floats = field(repr=False)
    #: Whether the search ended because it had little left to gain.
    converged: bool = False
    #: A search of a whole sample keeps these, since they need the same factorisation.
    checks: FitChecks | None = field(default=None, repr=False)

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

    def on_bounds(self) -> list[str]:
        """The names of the parameters that are within a hundredth of a step of a bound."""
        distances = np.abs(self.model.bounds - self.point).min(axis=0)
        return [name for name, each in zip(self.values, distances, strict=True) if each < 0.01]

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


def likeliest(optima: Iterable[Optimum]) -> Optimum:
    """The one with the lowest cost."""
    return min(optima, key=lambda optimum: optimum.cost)


def promising(
    model: Model, starts: Sequence[Values], samples: Sequence[Sample]
) -> list[tuple[Values, Optimum]]:
    """Take a few steps from each start. Gives the best trial with its start, and any close rival.

    A rival that is heading for the same maximum is dropped.
    """
    trials = [(start, maximise(model, start, samples, steps=_TRIAL_STEPS)) for start in starts]
    first, *others = sorted(trials, key=lambda trial: trial[1].cost)

    def is_rival(trial: Optimum) -> bool:
        apart = trial.point - first[1].point
        behind = trial.cost - first[1].cost
        return behind < _CLOSE and bool(apart @ first[1].hessian @ apart / 2 > 4 * (behind + 1))

    return [first, *[trial for trial in others if is_rival(trial[1])][:1]]


def best_of(model: Model, starts: Sequence[Values], samples: Sequence[Sample]) -> Optimum:
    """Search on from the most promising of some starts."""
    if len(starts) > 1:
        starts = [trial.values for _, trial in promising(model, starts, samples)]
    return likeliest(maximise(model, start, samples) for start in starts)


def on_the_whole(rough: Optimum, sample: Sample, better: Values | None = None) -> Optimum:
    """Finish a search of the sample's long stretches. Some values may be known better by now."""
    if len(sample.stretches(LONG)) == 1:
        return rough
    return maximise(rough.model, {**rough.values, **(better or {})}, sample, steps=15)


def maximise(
    model: Model, start: Values, data: Sample | Sequence[Sample], steps: int = 40
) -> Optimum:
    """Climb from a start, on a whole sample or on stretches that are taken to be independent."""
    samples = [data] if isinstance(data, Sample) else data
    is_whole = samples is not data
    enough = _ENOUGH_ON_THE_WHOLE if is_whole else _ENOUGH
    point, damping = model.point(start), 1.0
    likelihoods = [Conditioned(model, model.values(point), sample) for sample in samples]
    gain = np.inf
    for remaining in reversed(range(steps + 1)):
        deviance = sum(each.deviance for each in likelihoods)
        penalty, gradient, hessian = model.penalty(point)
        checks = likelihoods[0].checks() if is_whole else None
        while likelihoods:  # each is freed once it has been used
            slope, information = likelihoods.pop().derivatives()
            gradient, hessian = gradient + slope, hessian + information
        best = Optimum(model, point, deviance, deviance + penalty, hessian, checks=checks)
        promise = -gradient @ _step(best, gradient, 0.01) / 2
        best = replace(best, converged=bool(promise < _CONVERGED))
        if not remaining or promise < enough or (gain < enough and best.converged):
            break
        for _attempt in range(6):
            step = _step(best, gradient, damping)
            point = best.point + step
            likelihoods, cost = _try(model, point, samples)
            gain = best.cost - cost
            expected = -(gradient @ step + step @ hessian @ step / 2)
            damping = (
                damping / 4 if gain > expected / 2 else damping if gain > 0 else max(8 * damping, 1)
            )
            if gain > 0 and (remaining > 1 or is_whole):
                break
            if gain > 0:  # the last step needs no derivatives, since none follows
                return replace(
                    best, point=point, deviance=cost - model.penalty(point)[0], cost=cost
                )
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


def _try(model: Model, point: Floats, samples: Sequence[Sample]) -> tuple[list[Conditioned], float]:
    """The model at a point, and its cost, which is infinite if the covariance is not positive."""
    likelihoods = [Conditioned(model, model.values(point), sample) for sample in samples]
    try:
        return likelihoods, sum(each.deviance for each in likelihoods) + model.penalty(point)[0]
    except linalg.LinAlgError:
        return [], np.inf
