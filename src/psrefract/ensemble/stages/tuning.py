"""Stage 4: tune the ISM weights, and find what no choice of them can beat."""

from collections.abc import Sequence
from itertools import islice

import numpy as np

from psrefract.estimators.folds import folds
from psrefract.estimators.per_epoch.tuning import tune_ism_error
from psrefract.estimators.per_epoch.weights import minimum_variance_weights, rms_left
from psrefract.files import parquet
from psrefract.study.case import Case
from psrefract.study.rows import labelled
from psrefract.study.white_noise import noise_of
from psrefract.units import MHZ, NS, Floats


def write_tuning(case: Case, paths: Sequence[str], count: int, weights: str, bounds: str) -> None:
    """Write the weights and the bounds, from the covariances of the first realisations."""
    groups = islice(parquet.read_groups(paths, ["covariance_ns2"]), count)
    covariances = NS**2 * np.array([group["covariance_ns2"] for group in groups])
    with parquet.writing(weights, case.settings) as write:
        write(labelled(case, weight_rows(case, covariances)))
    with parquet.writing(bounds, case.settings) as write:
        for realisation, rms in enumerate(_bounds(case, covariances)):
            names = np.array(["single_epoch", "white_noise"])
            write(labelled(case, {"bound": names, "rms_ns": rms / NS}, realisation))


def weight_rows(case: Case, covariances: Floats) -> parquet.Columns:
    """The tuned σ_ISM of each model and fold, from channel covariances in s²."""
    errors, rows = noise_of(case).errors, []
    for model, exponents in case.settings["models"].items():
        for fold, (choosing, _) in enumerate(folds(len(covariances))):
            ism = tune_ism_error(case.frequencies, exponents, errors, covariances[choosing])
            rows.append(
                {
                    "model": model,
                    "fold": fold,
                    "tuned_on": ("odd", "even")[fold] if len(covariances) > 1 else "itself",
                    "tuning_realisations": len(choosing),
                    "characteristic_bandwidth_mhz": ism.characteristic_bandwidth / MHZ,
                    "ism_error_ns": ism.error / NS,
                    "ism_exponent": ism.exponent,
                }
            )
    return parquet.from_rows(rows)


def _bounds(case: Case, covariances: Floats) -> Floats:
    """For each realisation, the rms under the best fixed weights, and with no ISM at all."""
    noise = noise_of(case)
    bounds = np.full(
        (len(covariances), 2), np.hypot(np.sum(noise.errors**-2) ** -0.5, noise.jitter)
    )
    fewest = min(len(choosing) for choosing, _ in folds(len(covariances)))
    if fewest * (len(case.mjds) - 1) < len(case.frequencies):
        bounds[:, 0] = np.nan  # some weights leave nothing of so few epochs, so none is the best
        return bounds
    for choosing, scored in folds(len(covariances)):
        mean = covariances[choosing].mean(axis=0)
        # Rounding must not pass for a noiseless combination.
        mean += np.diag(1e-6 * noise.errors**2 + 1e-14 * mean.diagonal())
        bounds[scored, 0] = rms_left(minimum_variance_weights(mean), covariances[scored])
    return bounds
