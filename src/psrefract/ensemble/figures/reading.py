"""Reading an ensemble's results back, in memory that does not grow with the study."""

from collections.abc import Collection, Iterator, Sequence
from itertools import islice
from typing import TypeAlias

import numpy as np

from psrefract.ensemble.figures.catalogue import MOST_REALISATIONS
from psrefract.errors import PsrefractError
from psrefract.files import parquet
from psrefract.study.case import Case
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delay_rows, delays_through
from psrefract.units import Floats

#: Statistics by column name, each with the realisations on its first axis.
Statistics: TypeAlias = dict[str, Floats]


def read_terms(
    case: Case, paths: Sequence[str], columns: Sequence[str], channels: Collection[int]
) -> dict[tuple[str, int], Statistics]:
    """Columns of ``term_statistics/``, by term and channel number."""
    terms = next(parquet.read_groups(paths, ["term"]))["term"]
    numbers = np.arange(len(terms)) % len(case.frequencies)
    rows = np.flatnonzero(np.isin(numbers, list(channels)))
    keys = [(str(terms[row]), int(numbers[row])) for row in rows]
    return dict(zip(keys, _read_rows(paths, columns, rows.tolist()), strict=True))


def read_fits(paths: Sequence[str], columns: Sequence[str]) -> dict[tuple[str, str], Statistics]:
    """Columns of ``t_inf_statistics/``, by model and weighting."""
    models, weightings = next(parquet.read_groups(paths, ["model", "weighting"])).values()
    keys = list(zip(models.tolist(), weightings.tolist(), strict=True))
    return dict(zip(keys, _read_rows(paths, columns, list(range(len(keys)))), strict=True))


def read_delays(
    case: Case, paths: Sequence[str], columns: Sequence[str], realisations: range
) -> Iterator[Statistics]:
    """Columns of ``delays/`` by epoch and channel. With no files, they are simulated again."""
    groups = parquet.read_groups(paths, ["realisation", *columns])
    for number in realisations:
        if not paths:
            rows = delay_rows(case, number, delays_through(case, screen_of(case, number)))
        elif not (rows := next((g for g in groups if g["realisation"][0] == number), {})):
            raise PsrefractError(
                f"{paths[-1]}: realisation {number} is missing. Delete the file and run the study "
                "again, which rebuilds it."
            )
        yield {name: rows[name].reshape(len(case.mjds), -1) for name in columns}


def _read_rows(paths: Sequence[str], columns: Sequence[str], rows: list[int]) -> list[Statistics]:
    """Some rows of each realisation. Every realisation has the same rows in the same order."""
    groups = islice(parquet.read_groups(paths, columns), MOST_REALISATIONS)
    kept = [{name: values[rows] for name, values in group.items()} for group in groups]
    stacked = {name: np.array([group[name] for group in kept], np.float64) for name in columns}
    return [{name: stacked[name][:, n] for name in columns} for n in range(len(rows))]
