"""The tables that ``psrefract mitigate`` writes, and the summary that it prints."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import astuple

import numpy as np

from psrefract.estimators.grouping import group_epochs
from psrefract.pulsar.grid import EpochGrid
from psrefract.pulsar.quality import Quality
from psrefract.pulsar.series import Series
from psrefract.pulsar.tables import ResultRow
from psrefract.toas.windows import broad_epochs, joining_window
from psrefract.units import NS


def fit_rows(grid: EpochGrid, fits: Sequence[Series]) -> Iterator[ResultRow]:
    """A row for each model and weighting."""
    for fit in fits:
        quality = Quality.of(grid, fit)
        yield {
            "model": fit.model,
            "weighting": fit.weighting,
            "channels_needed": fit.channels_needed,
            "epochs_fitted": len(fit.epochs),
            "epochs_with_too_few_channels": len(grid.mjds) - len(fit.epochs),
            "rms_ns": _rms(fit) / NS,
            "median_error_ns": _median_error(fit) / NS,
            "ism_error_ns": fit.ism.error / NS if fit.ism else math.nan,
            "ism_exponent": fit.ism.exponent if fit.ism else math.nan,
            "weighted_rms_ns": quality.weighted_rms / NS,
            "scatter_ns": quality.scatter / NS,
            "postfit_rms_ns": quality.postfit_rms / NS,
        }


def summary(grid: EpochGrid, fits: Sequence[Series], window_days: float) -> str:
    """What was fitted and what could not be, in a few lines."""
    epochs, channels = grid.filled.shape
    width = max(len(name) for name in ("model", *(fit.model for fit in fits)))
    lines = [
        f"{len(grid.epochs)} TOAs, in {epochs} epochs of up to {window_days:g} d and {channels} "
        + ("frequency bins" if grid.binned else "channels"),
        f"{'model':{width}}  weighting   epochs  too few channels  weighted rms    scatter  "
        "post-fit rms  median error   (ns)",
    ]
    for fit in fits:
        count, values = len(fit.epochs), (*astuple(Quality.of(grid, fit)), _median_error(fit))
        line = f"{fit.model:{width}}  {fit.weighting:10}  {count:6}  {epochs - count:16}"
        for value, size in zip(values, (14, 11, 14, 14), strict=True):
            line += " " * size if math.isnan(value) else f" {value / NS:{size - 1}.1f}"
        lines.append(line.rstrip())
    if exact := [f.model for f in fits if f.weighting == "ism" and len(f.epochs) and not f.ism]:
        lines.append(
            f"No channel is left over to measure the ISM error of {', '.join(exact)}, so the ism "
            "weights there are the formal ones."
        )
    if lone := np.count_nonzero(grid.distinct == 1):
        lines.append(f"{lone} of the epochs have one channel.")
    if advice := window_advice(grid, window_days):
        lines.append(advice)
    return "\n".join(lines)


def window_advice(grid: EpochGrid, window_days: float) -> str | None:
    """What a wider window would gain, if it would join receivers that are now fitted apart."""
    if (wider := joining_window(grid.residuals, window_days)) <= window_days:
        return None
    joined = broad_epochs(grid.residuals, group_epochs(grid.residuals.mjds, wider))
    return (
        f"Receivers that were used days apart are fitted apart. --window-days {wider:g} would "
        f"join them, so that {joined.sum()} of {len(joined)} epochs have two bands, in place "
        f"of {grid.broad.sum()} of {len(grid.mjds)}."
    )


def _rms(fit: Series) -> float:
    return float(fit.t_inf.std()) if len(fit.epochs) else math.nan


def _median_error(fit: Series) -> float:
    return float(np.median(fit.errors)) if len(fit.epochs) else math.nan
