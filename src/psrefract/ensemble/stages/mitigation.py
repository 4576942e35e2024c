"""Stage 5: t_∞ under every model and weighting, and its statistics."""

from collections.abc import Iterator, Sequence

import numpy as np

from psrefract.ensemble.stages.assumptions import read_assumed_spectra
from psrefract.ensemble.stages.corrections import (
    Corrector,
    correction_assuming,
    read_ism_errors,
    single_epoch_fits,
)
from psrefract.ensemble.stages.term_statistics import sampling_of, statistics_of
from psrefract.estimators.series.detection import BackgroundSearch
from psrefract.estimators.series.slow import BackgroundScale
from psrefract.files import parquet
from psrefract.study.case import Case
from psrefract.study.fluxes import flux_errors, flux_noise, flux_readings, measures_flux
from psrefract.study.rows import labelled
from psrefract.study.white_noise import noise_of
from psrefract.units import NS, Floats


def write_mitigation(
    case: Case, delays: str, weights: str, cross_spectra: Sequence[str], t_inf: str, statistics: str
) -> None:
    """Write a block's series and statistics. ``cross_spectra`` holds one file, or none."""
    sampling, background, epochs = sampling_of(case), BackgroundScale(case.mjds), len(case.mjds)
    assumed = read_assumed_spectra(*cross_spectra) if cross_spectra else {}
    trained = {key: correction_assuming(case, spectrum) for key, spectrum in assumed.items()}
    by_fold = [single_epoch_fits(case, tuned) | trained for tuned in read_ism_errors(weights)]
    # Each correction reads so many of the measurements.
    sizes: dict[Corrector, int] = {
        estimate: len(assumed[key].achromatic) if key in assumed else len(case.frequencies)
        for fits in by_fold
        for key, estimate in fits.items()
    }
    search, covariance = BackgroundSearch(case.mjds), _white_covariance(case)
    white_powers = {
        each: search.white_powers(each, covariance[:n, :n]) for each, n in sizes.items()
    }
    models, weightings = np.array(list(by_fold[0])).T
    names = {"model": models, "weighting": weightings}
    keys = {name: np.repeat(values, epochs) for name, values in names.items()}
    keys["mjd"] = np.tile(case.mjds, len(models))
    with (
        parquet.writing(statistics, case.settings) as write_statistics,
        parquet.writing(t_inf, case.settings) as write_series,
    ):
        for realisation, measurements in _measurements(case, delays):
            estimators = by_fold[realisation % len(by_fold)].values()
            # The estimators are linear, so the ISM's share and the noise's can be had apart.
            ism, white = (
                np.array([estimate(share[:, : sizes[estimate]]) for estimate in estimators])
                for share in measurements
            )
            shares = {"ism_rms_ns": ism.std(axis=1), "white_rms_ns": white.std(axis=1)}
            described = names | shares | statistics_of(sampling, ism + white)
            described["background_amplitude"] = background.amplitudes(ism)
            powers = search.powers(ism) + [white_powers[estimate] for estimate in estimators]
            described["search_power_ns2"] = powers.astype(np.float32)
            write_statistics(labelled(case, described, realisation))
            write_series(labelled(case, keys | {"t_inf_ns": (ism + white).ravel()}, realisation))


def _measurements(case: Case, delays: str) -> Iterator[tuple[int, list[Floats]]]:
    """For each realisation, the ISM's share and the noise's, in ns, with a row for each epoch.

    The columns are the channels' arrival times, and then any readings of their fluxes.
    """
    names = ["total_ns", "noise_ns", "flux"]
    for rows in parquet.read_groups([delays], ["realisation", *names]):
        realisation = int(rows["realisation"][0])
        ism, white, flux = (rows[name].reshape(len(case.mjds), -1) for name in names)
        if measures_flux(case):
            ism = np.hstack([ism, flux_readings(case, flux) / NS])
            white = np.hstack([white, flux_noise(case, realisation) / NS])
        yield realisation, [ism, white]


def _white_covariance(case: Case) -> Floats:
    """That of the noise's share, in ns²."""
    noise, count = noise_of(case), len(case.frequencies)
    errors = np.append(noise.errors, flux_errors(case)) if measures_flux(case) else noise.errors
    covariance = np.diag(errors**2)
    covariance[:count, :count] += noise.jitter**2
    return covariance / NS**2
