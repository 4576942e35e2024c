"""t_∞ at every epoch, by generalised least squares under a fitted model."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy import linalg

from psrefract.estimators.likelihood.model import Model
from psrefract.estimators.likelihood.sample import Sample, basis_of
from psrefract.estimators.likelihood.solver import DenseProjectedSolver
from psrefract.estimators.likelihood.terms.term import REMOVED, Role, Term, Values
from psrefract.units import Floats


@dataclass(frozen=True)
class Correction:
    """A model's view of the data, with t_∞ free at every epoch. Times are in seconds."""

    #: About the weighted mean.
    t_inf: Floats
    errors: Floats
    #: The amount of each of the sample's steady delays. The wind's is its density at 1 au, in cm⁻³.
    steady: dict[str, float]
    #: Py, from which the chromatic terms are predicted.
    weighted: Floats


def correct(model: Model, values: Values, sample: Sample) -> Correction:
    """Fit t_∞ and the constants. Any signal that is level within each epoch passes unchanged."""
    data, constants = sample.values / sample.errors, sample.constants / sample.errors[:, None]
    covariance = model.only(Role.WHITE, *REMOVED).covariance(values, sample)[0]
    reds = model.only(Role.ACHROMATIC).terms
    amounts = _constants_with_red_noise(sample, covariance, reds, values)
    for red in reds:
        red.add_within_epochs(covariance, values, sample)
    epochs = sample.grouped(sample.epochs).toarray()
    sizes = np.linalg.norm(epochs, axis=0)
    epochs /= sizes
    # Constants that differ within no epoch, such as a step from one back end to the next, cannot
    # be told from t_∞. They keep the values that the red noise gave them.
    mixtures = told_apart(constants, epochs)
    tied = constants @ mixtures
    within, triangle = np.linalg.qr(tied - epochs @ (epochs.T @ tied))
    data = data - constants @ amounts
    projected = DenseProjectedSolver(covariance.copy(), np.hstack([epochs, within]), data)
    fitted = data - covariance @ projected.weighted
    to_tied = linalg.solve_triangular(triangle, within.T)
    to_t_inf = (epochs.T - (epochs.T @ tied) @ to_tied) / sizes[:, None]
    # As an inverse, and not as a difference, which loses every digit where the ISM is large.
    precision = DenseProjectedSolver(covariance, basis_of(tied), data).precision
    scatter = np.linalg.inv(epochs.T @ precision @ epochs) / np.outer(sizes, sizes)
    weights = sizes**2 / np.sum(sizes**2)
    for _pass in range(2):  # the errors about a rough mean give the weights of a better one
        shared = scatter @ weights
        variances = np.maximum(scatter.diagonal() - 2 * shared + weights @ shared, 1e-30)
        weights = 1 / np.maximum(variances, np.percentile(variances, 10))
        weights /= weights.sum()
    t_inf = to_t_inf @ fitted
    amounts = amounts + mixtures @ (to_tied @ fitted)
    seen = np.any(sample.constants, axis=0)  # with no position, the wind has no shape to fit
    steady = dict(zip(sample.steady, np.where(seen, amounts, 0).tolist(), strict=False))
    return Correction(t_inf - weights @ t_inf, np.sqrt(variances), steady, projected.weighted)


def _constants_with_red_noise(
    sample: Sample, rest: Floats, reds: Sequence[Term], values: Values
) -> Floats:
    """The constants, when t_∞ is red noise and not free. The timing model is already fitted."""
    total, constants = rest.copy(), sample.constants / sample.errors[:, None]
    for red in reds:
        red.add(total, values, sample)
    years = (sample.mjds - sample.mjds.mean()) / np.ptp(sample.mjds)
    columns = np.column_stack([constants, years / sample.errors, years**2 / sample.errors])
    data = sample.values / sample.errors
    fitted = data - total @ DenseProjectedSolver(total.copy(), basis_of(columns), data).weighted
    sizes = np.maximum(np.linalg.norm(columns, axis=0), 1e-300)
    amounts: Floats = (linalg.lstsq(columns / sizes, fitted, cond=1e-9)[0] / sizes)[:-2]
    return amounts


def told_apart(constants: Floats, epochs: Floats) -> Floats:
    """The mixtures of the constants that differ within epochs. The first is the mean DM alone."""
    sizes = np.maximum(np.linalg.norm(constants, axis=0), 1e-300)
    within = (constants - epochs @ (epochs.T @ constants)) / sizes
    dm = within[:, :1] / np.linalg.norm(within[:, 0])
    _, strengths, axes = np.linalg.svd(within - dm @ (dm.T @ within), full_matrices=False)
    mixtures: Floats = (
        np.column_stack([np.eye(len(sizes))[0], axes[strengths > 1e-6].T]) / sizes[:, None]
    )
    return mixtures
