"""A study's estimators of t_∞. Each is a linear function of arrival times (epochs, channels).

A new estimator is one module in ``psrefract.mitigation`` and one entry in ``estimators_of``.
"""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeAlias

import numpy as np

from psrefract.files import parquet
from psrefract.mitigation.fits import IsmError, t_inf_weights
from psrefract.mitigation.gls import Arrivals, joint_estimator
from psrefract.mitigation.joint import CrossSpectrum, even_estimator
from psrefract.stages.cross_spectra import training_grid
from psrefract.statistics.series import is_even
from psrefract.study.case import Case
from psrefract.study.geometry import wind_delay
from psrefract.study.white_noise import noise_of
from psrefract.units import NS, Floats

Estimator: TypeAlias = Callable[[Floats], Floats]
#: Estimators by model and weighting.
Estimators: TypeAlias = dict[tuple[str, str], Estimator]


def estimators_of(
    case: Case, ism_errors: Mapping[str, IsmError], joint: Estimator | None = None
) -> Estimators:
    """Every fit under every weighting, the highest channel alone, and ``joint`` if it is given."""
    formal, estimators = noise_of(case).errors ** 2, Estimators()
    for model, exponents in case.settings["models"].items():
        for weighting in case.settings["weightings"]:
            extra = ism_errors[model].variances(case.frequencies) if weighting == "ism" else 0
            weights = t_inf_weights(case.frequencies, exponents, formal + extra)
            estimators[model, weighting] = partial(np.inner, weights)
    estimators["high_frequency", "formal"] = lambda arrivals: arrivals[:, -1]
    if joint is not None:
        estimators["joint", "covariance"] = joint
    return estimators


def joint_of(case: Case, spectrum: CrossSpectrum) -> Estimator:
    """Joint mitigation at a case's epochs."""
    errors, wind = noise_of(case).errors, wind_delay(case, case.mjds[:, None], case.frequencies)
    if is_even(case.mjds):
        return even_estimator(spectrum, np.diag(errors**2), wind)
    epochs, channels = np.indices(wind.shape).reshape(2, -1)
    # With one channel, a wind cannot be told from t_∞.
    trends = (wind.ravel(),) if len(errors) > 1 else ()
    layout = Arrivals(
        case.mjds[epochs], epochs, channels, errors[channels], np.ones(wind.size), trends
    )
    operator = joint_estimator(spectrum, training_grid(case), layout).operator
    # The free constants take t_∞'s mean. The highest channel's is the nearest thing to it.
    return lambda arrivals: (
        operator @ (arrivals - arrivals.mean(axis=0)).ravel() + arrivals[:, -1].mean()
    )


def read_ism_errors(path: str) -> list[dict[str, IsmError]]:
    """For each fold, each model's tuned σ_ISM. Realisation n takes those of fold n % 2."""
    rows = parquet.read_columns([path], ["model", "fold", "ism_error_ns", "ism_exponent"])
    tuned: list[dict[str, IsmError]] = [{} for _ in range(rows["fold"].max() + 1)]
    for model, fold, error, exponent in zip(*rows.values(), strict=True):
        tuned[fold][str(model)] = IsmError(NS * error, exponent)
    return tuned
