"""A study's corrections. Each is t_∞, a linear function of arrival times (epochs, channels)."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import TypeAlias

import numpy as np

from psrefract.estimators.per_epoch.weights import IsmError, fit_weights
from psrefract.estimators.series.statistics import is_even
from psrefract.estimators.spectral.cross_spectrum import CrossSpectrum
from psrefract.estimators.spectral.gls import MOST_ARRIVALS, Arrivals, least_squares
from psrefract.estimators.spectral.modes import ModeDiagonalSolver, TimeModes
from psrefract.files import parquet
from psrefract.study.case import Case
from psrefract.study.fluxes import flux_errors
from psrefract.study.geometry import wind_to_fit
from psrefract.study.training import training_grid
from psrefract.study.white_noise import noise_of
from psrefract.units import NS, Floats

Corrector: TypeAlias = Callable[[Floats], Floats]
#: A model and its weighting.
Key: TypeAlias = tuple[str, str]


def single_epoch_fits(case: Case, ism_errors: Mapping[Key, IsmError]) -> dict[Key, Corrector]:
    """Every model under every weighting, and the highest channel alone."""
    errors, fits = noise_of(case).errors, dict[Key, Corrector]()
    for model, exponents in case.settings["models"].items():
        for weighting in case.settings["weightings"]:
            ism = ism_errors.get((model, weighting))
            weights = fit_weights(case.frequencies, exponents, errors, ism)
            fits[model, weighting] = partial(np.inner, weights)
    return fits | {("high_frequency", "formal"): lambda arrivals: arrivals[:, -1]}


def correction_assuming(case: Case, spectrum: CrossSpectrum) -> Corrector:
    """The correction at a case's epochs, for delays that have a cross-spectrum.

    If that has fluxes, the correction takes their readings as further columns.
    """
    errors, wind = noise_of(case).errors, wind_to_fit(case)
    if spectrum.with_flux:
        errors = np.append(errors, flux_errors(case))
    if is_even(case.mjds) or len(case.mjds) * len(errors) > MOST_ARRIVALS:
        modes = TimeModes(case.mjds, training_grid(case))
        best = ModeDiagonalSolver.best(
            modes.spectrum(spectrum), np.diag(errors**2), modes.transform(wind)
        )
        return lambda values: modes.series(best.apply(modes.transform(values[:, None]))[:, 0])
    epochs, columns = np.indices((len(case.mjds), len(errors))).reshape(2, -1)
    timed, highest = columns < wind.shape[1], wind.shape[1] - 1
    trend = timed * wind[epochs, np.minimum(columns, highest)]
    measured = np.where(timed, epochs, -1)
    layout = Arrivals(case.mjds[epochs], measured, columns, errors[columns], 1.0, (trend,))
    solution = least_squares(spectrum, training_grid(case), layout)
    # The free constants take t_∞'s mean. The highest channel's is the nearest thing to it.
    return lambda values: solution.t_inf(values.ravel()) + values[:, highest].mean()


def read_ism_errors(path: str) -> list[dict[Key, IsmError]]:
    """For each fold, the tuned σ_ISM of each fit that has one. Realisation n is in fold n % 2."""
    rows = parquet.read_columns([path], ["model", "fold", "ism_error_ns", "ism_exponent"])
    tuned: list[dict[Key, IsmError]] = [{} for _ in range(rows["fold"].max() + 1)]
    for model, fold, error, exponent in zip(*rows.values(), strict=True):
        tuned[fold][str(model), "ism"] = IsmError(NS * error, exponent)
    return tuned
