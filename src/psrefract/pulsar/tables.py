"""The tables that both a fit and a mitigation write: t_∞, the epochs and the channels."""

from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from psrefract.pulsar.grid import EpochGrid
from psrefract.pulsar.series import Series
from psrefract.units import MHZ, NS, PC_PER_CM3

if TYPE_CHECKING:
    import pandas as pd

ResultRow: TypeAlias = dict[str, object]
T_INF_COLUMNS = ("model", "weighting", "mjd", "t_inf_ns", "t_inf_error_ns", "dm_pc_cm3")


def t_inf_rows(grid: EpochGrid, fits: Sequence[Series]) -> Iterator[ResultRow]:
    """A row for each model, weighting and epoch that could be fitted."""
    for fit in fits:
        columns = np.full(len(fit.epochs), np.nan) if fit.columns is None else fit.columns
        dates = map(date_text, grid.mjds[fit.epochs])
        rows = zip(dates, fit.t_inf / NS, fit.errors / NS, columns / PC_PER_CM3, strict=True)
        for epoch, values in enumerate(rows):
            row: ResultRow = dict(
                zip(T_INF_COLUMNS, (fit.model, fit.weighting, *values), strict=True)
            )
            if fit.column_errors is not None:
                row["dm_error_pc_cm3"] = fit.column_errors[epoch] / PC_PER_CM3
            yield row


def epoch_rows(grid: EpochGrid) -> Iterator[ResultRow]:
    """A row for every epoch, whether or not any model could fit it."""
    toas = grid.counts.sum(axis=1)
    for epoch, dates in enumerate(np.split(grid.residuals.mjds, np.cumsum(toas)[:-1])):
        yield {
            "mjd": date_text(grid.mjds[epoch]),
            "first_mjd": date_text(dates[0]),
            "last_mjd": date_text(dates[-1]),
            "toas": len(dates),
            "channels": np.count_nonzero(grid.counts[epoch]),
        }


def channel_rows(grid: EpochGrid) -> Iterator[ResultRow]:
    """A row for each channel."""
    for channel, frequency in enumerate(grid.frequencies):
        rows = grid.channels == channel
        frequencies = grid.residuals.frequencies[rows]
        yield {
            "frequency_mhz": frequency / MHZ,
            "lowest_mhz": frequencies.min() / MHZ,
            "highest_mhz": frequencies.max() / MHZ,
            "toas": len(frequencies),
            "epochs": np.count_nonzero(grid.counts[:, channel]),
            "system": str(grid.residuals.systems[rows][0]),
        }


def date_text(mjd: float) -> str:
    """A date with all the digits that it needs, which a table's nine would not give it."""
    return f"{mjd:.8f}"


def frame_of_rows(rows: Iterable[ResultRow], columns: Sequence[str] = ()) -> "pd.DataFrame":
    """One of the commands' tables, whose dates are text so that they keep their digits."""
    import pandas as pd

    frame = pd.DataFrame(list(rows), columns=list(columns) or None)
    return frame.astype({name: float for name in frame.columns if name.endswith("mjd")})
