"""The errors of a predicted series of DM."""

import numpy as np

from psrefract.estimators.likelihood.model import Model
from psrefract.estimators.likelihood.sample import Places, Sample, basis_of
from psrefract.estimators.likelihood.solver import DenseProjectedSolver
from psrefract.estimators.likelihood.terms.term import REMOVED, Role, Values
from psrefract.units import Floats

#: In cm⁻³: the σ of a prior on the steady wind's density, too broad to matter.
_WIND = 100.0


def dispersion_errors(model: Model, values: Values, sample: Sample, at: Places) -> Floats:
    """The errors of the dispersive delay at some places, about its mean, with t_∞ left free."""
    wind = _WIND * sample.places.wind / sample.errors
    covariance = model.only(Role.WHITE, *REMOVED).covariance(values, sample)[0]
    covariance += np.outer(wind, wind)
    own, across = _WIND**2 * np.outer(at.wind, at.wind), _WIND * np.outer(at.wind, wind)
    for term in model.only(Role.DISPERSIVE, Role.SCREEN).terms:
        among, with_delays = term.dispersion(values, at, sample.places)
        own += among
        across += with_delays / sample.errors
    others = np.delete(sample.constants, list(sample.steady).index("wind"), axis=1)
    free = basis_of(
        np.hstack([others / sample.errors[:, None], sample.grouped(sample.epochs).toarray()])
    )
    across -= across.mean(axis=0)
    prior = own.diagonal() - 2 * own.mean(axis=0) + own.mean()
    learned = np.vecdot(across, DenseProjectedSolver(covariance, free, wind).apply(across.T).T)
    errors: Floats = np.sqrt(np.maximum(prior - learned, 0))
    return errors
