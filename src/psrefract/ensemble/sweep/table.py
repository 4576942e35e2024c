"""``sweep.csv``: the summary at each value of each key, and the background that could be seen."""

from collections.abc import Iterator, Sequence

import numpy as np

from psrefract.ensemble.stages.summary import summary_rows
from psrefract.errors import PsrefractError
from psrefract.estimators.series.detection import BackgroundSearch
from psrefract.files import parquet
from psrefract.files.reports import write_csv
from psrefract.study.case import Case, Settings
from psrefract.units import Floats

_POSTFIT, _POWERS = "postfit_rms_ns", "search_power_ns2"


def write_sweep(
    points: Sequence[tuple[str, float, Settings]], statistics: Sequence[str], path: str
) -> None:
    """Write a row for each point and correction.

    A point is a key, a value, and the settings of a case at that value. Each has an equal share of
    the files of ``statistics``, in turn.
    """
    blocks = len(statistics) // len(points)
    rows = (
        {"key": key, "value": value} | row
        for n, (key, value, settings) in enumerate(points)
        for row in _rows(Case(settings), statistics[n * blocks : (n + 1) * blocks])
    )
    write_csv(path, rows)


def _rows(case: Case, paths: Sequence[str]) -> Iterator[dict[str, object]]:
    for path in paths:
        if _POWERS not in parquet.column_names(path):
            raise PsrefractError(
                f"{path}: an earlier release wrote it, without the column {_POWERS} that a sweep "
                "needs. Run again with --forcerun mitigate."
            )
    summary, search = list(summary_rows(paths)), BackgroundSearch(case.mjds)
    stored = parquet.read_columns(paths, [_POSTFIT, _POWERS])
    for n, row in enumerate(summary):
        own = slice(n, None, len(summary))
        amplitude, each = search.detectable(stored[_POWERS][own])
        yield (
            row
            | _interval(_POSTFIT, stored[_POSTFIT][own])
            | {"detectable_amplitude": amplitude}
            | _interval("detectable_amplitude", each)
        )


def _interval(name: str, values: Floats) -> dict[str, object]:
    return {f"{name}_p{share}": float(np.percentile(values, share)) for share in (16, 84)}
