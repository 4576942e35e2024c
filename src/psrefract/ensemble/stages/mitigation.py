"""Stage 5: t_∞ under every model and weighting, and its statistics."""

from collections.abc import Sequence

import numpy as np

from psrefract.ensemble.stages.assumptions import read_assumed_spectra
from psrefract.ensemble.stages.corrections import (
    correction_assuming,
    read_ism_errors,
    single_epoch_fits,
)
from psrefract.ensemble.stages.term_statistics import sampling_of, statistics_of
from psrefract.estimators.series.detection import BackgroundSearch
from psrefract.estimators.series.slow import BackgroundScale
from psrefract.files import parquet
from psrefract.study.case import Case
from psrefract.study.rows import labelled
from psrefract.study.white_noise import noise_of
from psrefract.units import NS


def write_mitigation(
    case: Case, delays: str, weights: str, cross_spectra: Sequence[str], t_inf: str, statistics: str
) -> None:
    """Write a block's series and statistics. ``cross_spectra`` holds one file, or none."""
    sampling, background, epochs = sampling_of(case), BackgroundScale(case.mjds), len(case.mjds)
    assumed = read_assumed_spectra(*cross_spectra) if cross_spectra else {}
    trained = {key: correction_assuming(case, spectrum) for key, spectrum in assumed.items()}
    by_fold = [single_epoch_fits(case, tuned) | trained for tuned in read_ism_errors(weights)]
    search, noise = BackgroundSearch(case.mjds), noise_of(case)
    covariance = (np.diag(noise.errors**2) + noise.jitter**2) / NS**2
    # The folds share the trained corrections, which are the slow ones to probe.
    distinct = {estimate for fits in by_fold for estimate in fits.values()}
    white_powers = {estimate: search.white_powers(estimate, covariance) for estimate in distinct}
    models, weightings = np.array(list(by_fold[0])).T
    names = {"model": models, "weighting": weightings}
    keys = {name: np.repeat(values, epochs) for name, values in names.items()}
    keys["mjd"] = np.tile(case.mjds, len(models))
    with (
        parquet.writing(statistics, case.settings) as write_statistics,
        parquet.writing(t_inf, case.settings) as write_series,
    ):
        for rows in parquet.read_groups([delays], ["realisation", "total_ns", "noise_ns"]):
            realisation = int(rows["realisation"][0])
            estimators = by_fold[realisation % len(by_fold)].values()
            # The estimators are linear, so the ISM's share and the noise's can be had apart.
            ism, white = (
                np.array([estimate(rows[column].reshape(epochs, -1)) for estimate in estimators])
                for column in ("total_ns", "noise_ns")
            )
            shares = {"ism_rms_ns": ism.std(axis=1), "white_rms_ns": white.std(axis=1)}
            described = names | shares | statistics_of(sampling, ism + white)
            described["background_amplitude"] = background.amplitudes(ism)
            powers = search.powers(ism) + [white_powers[estimate] for estimate in estimators]
            described["search_power_ns2"] = powers.astype(np.float32)
            write_statistics(labelled(case, described, realisation))
            write_series(labelled(case, keys | {"t_inf_ns": (ism + white).ravel()}, realisation))
