"""ISM weights with no known truth, by restricted maximum likelihood.

The scatter that a model leaves between the channels of each epoch measures the ISM's channel
covariance. The weights are then tuned on that covariance, as a study tunes them on its own.

Neighbouring channels see nearly the same image, so their errors are correlated, and a fit hides
much of them in t_∞. A likelihood that took them for independent would find σ_ISM too small.
"""

from collections.abc import Sequence
from itertools import product

import numpy as np
from scipy.optimize import minimize

from psrefract.estimators.per_epoch.gapped import EpochBlockSolver, EpochFit, usual_errors
from psrefract.estimators.per_epoch.tuning import tune_ism_error
from psrefract.estimators.per_epoch.weights import PIVOT, IsmError
from psrefract.units import NS, Floats

#: The ranges of log₁₀(σ/ns) at 1.4 GHz, of its exponent, and of log₁₀ of the correlation's width
#: in ln ν. A much wider one would let errors of any size hide in the model's own terms.
_BOUNDS = ((-2.0, 6.0), (0.0, 12.0), (-2.0, -0.3))
_STARTS = np.array(list(product(np.linspace(-2, 5, 8), (2, 5), (-1.5, -0.4))))
_FIRST_STEPS = np.array([[0, 0, 0], [0.5, 0, 0], [0, 1.5, 0], [0, 0, -0.3]])
#: An ISM error of more white errors than this is held there, so that both keep their digits.
_MOST_ERRORS = 1e6


def likeliest_covariance(model: EpochBlockSolver, frequencies: Floats) -> Floats | None:
    """The ISM's channel covariance in s², or None if the model fits any data exactly.

    It has the form σ(ν) σ(ν′) exp(−ln²(ν/ν′)/2w²), where σ is a power of ν.
    """
    if not model.redundancy:
        return None
    logs = np.log(frequencies / PIVOT)
    distances = np.subtract.outer(logs, logs)
    largest = _MOST_ERRORS / np.sqrt(model.weights.max(axis=0))

    def covariance(point: Floats) -> Floats:
        level, exponent, width = point
        errors = np.minimum(NS * 10**level * np.exp(-exponent * logs), largest)
        matrix: Floats = np.outer(errors, errors) * np.exp(-0.5 * (distances / 10**width) ** 2)
        return matrix

    def cost(point: Floats) -> float:
        # Narrow widths are all alike, and rounding error must not choose among them.
        return round(model.deviance(covariance(point)), 6)

    start = min(_STARTS, key=cost)
    options = {"initial_simplex": start + _FIRST_STEPS, "xatol": 0.03, "fatol": 0.1}
    found = minimize(cost, start, method="Nelder-Mead", bounds=_BOUNDS, options=options)
    return covariance(found.x)


def weighted_fit(
    weighting: str, model: EpochBlockSolver, frequencies: Floats, exponents: Sequence[float]
) -> tuple[EpochFit, IsmError | None]:
    """The fit under a weighting, and its σ_ISM if it has one and the data can measure it."""
    covariance = likeliest_covariance(model, frequencies) if weighting == "ism" else None
    if covariance is None:
        return model.fit(), None
    errors = usual_errors(model.weights)
    ism = tune_ism_error(frequencies, exponents, errors, (covariance + np.diag(errors**2))[None])
    return model.fit(ism.variances(frequencies), covariance), ism
