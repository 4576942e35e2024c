"""Each method's scores against wave optics: a trial's files, and the tables over all trials."""

from collections.abc import Iterator, Sequence
from dataclasses import asdict

import numpy as np

from psrefract.ensemble.stages.summary import gather
from psrefract.ensemble.wave_optics.comparison import Comparison, compare
from psrefract.ensemble.wave_optics.trials import Trial
from psrefract.files import parquet
from psrefract.files.reports import write_csv
from psrefract.study.case import Settings

_LABELS = ("medium", "strength", "axial_ratio")
_SCORES = ("screen", "method", "error_tau_d", "offset_tau_d", "flux_correlation")
_SERIES = ("method", "distance_refractive_scales", "delay_tau_d", "flux")


def score(trial: Trial, comparison: Comparison) -> parquet.Columns:
    """A row for each method: its error's rms about the mean, that mean, and its flux's match."""
    truth, methods = comparison.wave_optics, comparison.methods
    scattering_time = trial.scattering.reference.scattering_time
    errors = np.array([light.delay - truth.delay for light in methods.values()]) / scattering_time
    correlations = [
        np.nan if name == "dm" else np.corrcoef(light.flux.ravel(), truth.flux.ravel())[0, 1]
        for name, light in methods.items()
    ]
    return {
        "method": np.array(list(methods)),
        "error_tau_d": errors.std(axis=(1, 2)),
        "offset_tau_d": errors.mean(axis=(1, 2)),
        "flux_correlation": np.array(correlations),
    }


def write_trial(trial: Trial, engine_settings: Settings, scores: str, series: str) -> None:
    """Write the scores on each of a trial's screens, and a cut across the first."""
    settings = asdict(trial) | dict(engine_settings)
    with (
        parquet.writing(scores, settings) as write_scores,
        parquet.writing(series, settings) as write_series,
    ):
        for number in range(trial.screens):
            comparison = compare(trial, number, engine_settings)
            write_scores(_labelled(trial, score(trial, comparison), screen=number))
            if number == 0:
                write_series(_labelled(trial, _cut(trial, comparison)))


def write_summary(scores: Sequence[str], path: str) -> None:
    """Write a row for each trial and method, over all the trial's screens."""
    write_csv(path, (row for trial in scores for row in _pooled(trial)))


def write_scores(scores: Sequence[str], path: str) -> None:
    """Write a row for each trial, screen and method."""
    gather(scores, [*_LABELS, *_SCORES], path)


def write_series(series: Sequence[str], path: str) -> None:
    """Write a row for each trial, method and observer along the cut."""
    gather(series, [*_LABELS, *_SERIES], path)


def _cut(trial: Trial, comparison: Comparison) -> parquet.Columns:
    channel = trial.scattering.reference
    return parquet.concatenate(
        {
            "method": np.full(len(comparison.distances), name),
            "distance_refractive_scales": comparison.distances / channel.refractive_scale,
            "delay_tau_d": light.delay[0] / channel.scattering_time,
            "flux": light.flux[0],
        }
        for name, light in ({"wave_optics": comparison.wave_optics} | comparison.methods).items()
    )


def _labelled(trial: Trial, columns: parquet.Columns, **more: int) -> parquet.Columns:
    labels = {name: getattr(trial, name) for name in _LABELS} | more
    return {name: np.full(len(columns["method"]), each) for name, each in labels.items()} | columns


def _pooled(path: str) -> Iterator[dict[str, object]]:
    screens = list(parquet.read_groups([path], [*_LABELS, *_SCORES]))
    errors, offsets, correlations = (np.array([s[name] for s in screens]) for name in _SCORES[2:])
    methods, pooled = list(screens[0]["method"]), np.sqrt(np.square(errors).mean(axis=0))
    for n, method in enumerate(methods):
        yield {name: screens[0][name][n] for name in _LABELS} | {
            "method": method,
            "screens": len(screens),
            "error_tau_d": pooled[n],
            "error_tau_d_min": errors[:, n].min(),
            "error_tau_d_max": errors[:, n].max(),
            "error_over_dm_alone": pooled[n] / pooled[methods.index("dm")],
            "offset_tau_d": offsets[:, n].mean(),
            "flux_correlation": correlations[:, n].mean(),
        }
