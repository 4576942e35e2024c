"""t_∞ and the DM's error at every epoch, by generalised least squares under a fitted model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from psrefract.estimators.likelihood.model import Model
from psrefract.estimators.likelihood.sample import Sample, basis_of
from psrefract.estimators.likelihood.solver import DenseProjectedSolver, add_product
from psrefract.estimators.likelihood.terms.term import REMOVED, Role, Term, Values
from psrefract.units import Floats

#: In cm⁻³: the σ of a prior on the steady wind's density, too broad to matter.
_WIND = 100.0
#: A mixture of columns of unit length is taken for zero if it is shorter than this.
_NOTHING = 1e-6


@dataclass(frozen=True)
class Correction:
    """A model's view of the data, with t_∞ free at every epoch. Times are in seconds."""

    #: About the weighted mean.
    t_inf: Floats
    errors: Floats
    #: Those of the dispersive delay at 1.4 GHz, about its mean.
    dispersion_errors: Floats
    #: The steady wind's density at 1 au, in cm⁻³.
    wind: float
    #: Py, from which the chromatic terms are predicted.
    weighted: Floats


def correct(model: Model, values: Values, sample: Sample) -> Correction:
    """Fit t_∞ and the constants. Any signal that is level within each epoch passes unchanged."""
    covariance = model.only(Role.WHITE, *REMOVED).covariance(values, sample)[0]
    wind, reds = _WIND * sample.places.wind / sample.errors, model.only(Role.ACHROMATIC).terms
    add_product(covariance, wind[:, None])
    for red in reds:
        red.add_within_epochs(covariance, values, sample)
    epochs = sample.grouped(sample.epochs).toarray()
    sizes = np.linalg.norm(epochs, axis=0)
    epochs /= sizes
    constants, data = sample.offsets / sample.errors[:, None], sample.values / sample.errors
    constants /= np.linalg.norm(constants, axis=0)
    tied = constants @ told_apart(constants, epochs)
    # The mean DM is infinite, so it is projected out. The rest is least squares, once whitened.
    solver = DenseProjectedSolver(covariance, basis_of(tied[:, :1]), data)
    axes, triangle = linalg.qr(
        solver.whiten(np.hstack([tied[:, 1:], epochs])), mode="economic", overwrite_a=True
    )
    seen, last = (
        axes.T @ solver.whiten(np.column_stack([data, constants])),
        slice(-len(sizes), None),
    )
    root = linalg.solve_triangular(triangle[last, last], np.eye(len(sizes))) / sizes[:, None]
    scatter, series = root @ root.T, root @ seen[last]
    heights = _heights(series, scatter, sample.one_for_each_epoch(1 / sizes), reds, values)
    t_inf = series[:, 0] - series[:, 1:] @ heights
    weighted = solver.finish(solver.whitened - axes @ seen[:, 0])

    prior, across = _dispersion(model, values, sample, wind)
    across = solver.whiten(across.T)
    learned = np.sum(across**2, axis=0) - np.sum((axes.T @ across) ** 2, axis=0)
    weights, errors = _about_the_mean(scatter, sizes**2)
    return Correction(
        t_inf - weights @ t_inf,
        errors,
        np.sqrt(np.maximum(prior - learned, 0)),
        float(_WIND * wind @ weighted),
        weighted,
    )


def told_apart(constants: Floats, epochs: Floats) -> Floats:
    """The mixtures of the constants that differ within epochs. The first is the mean DM alone."""
    sizes = np.maximum(np.linalg.norm(constants, axis=0), 1e-300)
    within = (constants - epochs @ (epochs.T @ constants)) / sizes
    dm = within[:, :1] / np.linalg.norm(within[:, 0])
    _, strengths, axes = np.linalg.svd(within - dm @ (dm.T @ within), full_matrices=False)
    mixtures = np.column_stack([np.eye(len(sizes))[0], axes[strengths > _NOTHING].T])
    mixtures /= sizes[:, None]
    return mixtures


def _heights(
    series: Floats, scatter: Floats, epochs: Sample, reds: Sequence[Term], values: Values
) -> Floats:
    """How much of each constant is in t_∞. ``series`` has t_∞, and then what each adds to it.

    A constant that differs within no epoch, such as a step from one back end to the next, cannot be
    told from a free t_∞. So for this t_∞ is red noise, with its spin fitted.
    """
    series, level = series / epochs.errors[:, None], basis_of(1 / epochs.errors[:, None])
    steps = series[:, 1:] - level @ (level.T @ series[:, 1:])
    shapes, strengths, mixtures = np.linalg.svd(steps, full_matrices=False)
    if not (real := strengths > 10 * _NOTHING).any():
        return np.zeros(steps.shape[1])
    covariance = scatter / np.outer(epochs.errors, epochs.errors)
    for red in reds:
        red.add(covariance, values, epochs)
    spin = np.vander(epochs.mjds - epochs.mjds.mean(), 3) / epochs.errors[:, None]
    solver = DenseProjectedSolver(covariance, basis_of(spin), series[:, 0])
    amounts = linalg.lstsq(solver.whiten(shapes[:, real]), solver.whitened, cond=1e-9)[0]
    heights: Floats = (amounts / strengths[real]) @ mixtures[real]
    return heights


def _dispersion(
    model: Model, values: Values, sample: Sample, wind: Floats
) -> tuple[Floats, Floats]:
    """For the dispersive delay about its mean: its variances, and its covariance with the cells."""
    at = sample.pivots
    own, across = _WIND**2 * np.outer(at.wind, at.wind), _WIND * np.outer(at.wind, wind)
    for term in model.only(Role.DISPERSIVE, Role.SCREEN).terms:
        among, with_delays = term.dispersion(values, at, sample.places)
        own += among
        across += with_delays / sample.errors
    across -= across.mean(axis=0)
    return own.diagonal() - 2 * own.mean(axis=0) + own.mean(), across


def _about_the_mean(scatter: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """The weights of the mean of a series with this covariance, and its errors about that."""
    for _pass in range(2):  # the errors about a rough mean give the weights of a better one
        weights = weights / weights.sum()
        shared = scatter @ weights
        variances = np.maximum(scatter.diagonal() - 2 * shared + weights @ shared, 1e-30)
        weights = 1 / np.maximum(variances, np.percentile(variances, 10))
    return weights / weights.sum(), np.sqrt(variances)
