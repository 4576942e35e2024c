"""The tables that ``psrefract mitigate`` writes, and the summary that it prints."""

import math
from collections.abc import Iterator, Sequence
from typing import TypeAlias

import numpy as np

from psrefract.observed.cells import Cells
from psrefract.observed.series import Series
from psrefract.units import MHZ, NS, PC_PER_CM3

Row: TypeAlias = dict[str, object]

T_INF_COLUMNS = ("model", "weighting", "mjd", "t_inf_ns", "t_inf_error_ns", "dm_pc_cm3")


def t_inf_rows(cells: Cells, fits: Sequence[Series]) -> Iterator[Row]:
    """A row for each model, weighting and epoch that could be fitted."""
    for fit in fits:
        columns = np.full(len(fit.epochs), np.nan) if fit.columns is None else fit.columns
        dates = map(_date, cells.mjds[fit.epochs])
        for row in zip(dates, fit.t_inf / NS, fit.errors / NS, columns / PC_PER_CM3, strict=True):
            yield dict(zip(T_INF_COLUMNS, (fit.model, fit.weighting, *row), strict=True))


def fit_rows(cells: Cells, fits: Sequence[Series]) -> Iterator[Row]:
    """A row for each model and weighting."""
    for fit in fits:
        yield {
            "model": fit.model,
            "weighting": fit.weighting,
            "channels_needed": fit.channels_needed,
            "epochs_fitted": len(fit.epochs),
            "epochs_with_too_few_channels": len(cells.mjds) - len(fit.epochs),
            "rms_ns": _rms(fit) / NS,
            "median_error_ns": _median_error(fit) / NS,
            "ism_error_ns": fit.ism.error / NS if fit.ism else math.nan,
            "ism_exponent": fit.ism.exponent if fit.ism else math.nan,
        }


def epoch_rows(cells: Cells) -> Iterator[Row]:
    """A row for every epoch, whether or not any model could fit it."""
    toas = cells.counts.sum(axis=1)
    for epoch, dates in enumerate(np.split(cells.residuals.mjds, np.cumsum(toas)[:-1])):
        yield {
            "mjd": _date(cells.mjds[epoch]),
            "first_mjd": _date(dates[0]),
            "last_mjd": _date(dates[-1]),
            "toas": len(dates),
            "channels": np.count_nonzero(cells.counts[epoch]),
        }


def channel_rows(cells: Cells) -> Iterator[Row]:
    """A row for each channel."""
    for channel, frequency in enumerate(cells.frequencies):
        frequencies = cells.residuals.frequencies[cells.channels == channel]
        yield {
            "frequency_mhz": frequency / MHZ,
            "lowest_mhz": frequencies.min() / MHZ,
            "highest_mhz": frequencies.max() / MHZ,
            "toas": len(frequencies),
            "epochs": np.count_nonzero(cells.counts[:, channel]),
        }


def summary(cells: Cells, fits: Sequence[Series], window_days: float) -> str:
    """What was fitted and what could not be, in a few lines."""
    epochs, channels = cells.filled.shape
    width = max(len(name) for name in ("model", *(fit.model for fit in fits)))
    lines = [
        f"{len(cells.epochs)} TOAs, in {epochs} epochs of up to {window_days:g} d and {channels} "
        + ("frequency bins" if cells.binned else "channels"),
        f"{'model':{width}}  weighting   epochs  too few channels    rms (ns)  error (ns)",
    ]
    for fit in fits:
        count, rms, error = len(fit.epochs), _rms(fit) / NS, _median_error(fit) / NS
        line = f"{fit.model:{width}}  {fit.weighting:10}  {count:6}  {epochs - count:16}"
        lines.append(line + (f"  {rms:10.1f}  {error:10.1f}" if count else ""))
    if exact := [f.model for f in fits if f.weighting == "ism" and len(f.epochs) and not f.ism]:
        lines.append(
            f"No channel is left over to measure the ISM error of {', '.join(exact)}, so the ism "
            "weights there are the formal ones."
        )
    if lone := np.count_nonzero(cells.filled.sum(axis=1) == 1):
        lines.append(
            f"{lone} of the epochs have one channel. If receivers were used on different days, a "
            "wider --window-days joins them."
        )
    return "\n".join(lines)


def _date(mjd: float) -> str:
    return f"{mjd:.8f}"


def _rms(fit: Series) -> float:
    return float(fit.t_inf.std()) if len(fit.epochs) else math.nan


def _median_error(fit: Series) -> float:
    return float(np.median(fit.errors)) if len(fit.epochs) else math.nan
