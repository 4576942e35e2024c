"""Stage 3: the statistics of every term in every channel."""

import numpy as np

from psrefract.delays.terms import TERMS
from psrefract.estimators.series.statistics import Sampling
from psrefract.files import parquet
from psrefract.study.case import Case
from psrefract.study.rows import labelled
from psrefract.units import Floats

#: The column of ``delays/`` that holds each series. A pulse with a width adds ``template``.
SERIES = {term: f"{term}_ns" for term in (*TERMS, "total")} | {"flux": "flux"}
#: Enough to spread the cost of each call to numpy, and few enough to stay in the processor's cache.
_VALUES_IN_A_BATCH = 60_000


def sampling_of(case: Case) -> Sampling:
    """The statistics of series at a case's epochs."""
    return Sampling(case.mjds, case.settings["burg_order"])


def statistics_of(sampling: Sampling, series: Floats) -> parquet.Columns:
    """A row of statistics for each series. Single precision is ample for spectra."""
    described = sampling.describe(series)
    return {name: v.astype(np.float32) if v.ndim > 1 else v for name, v in described.items()}


def write_term_statistics(case: Case, delays: str, path: str) -> None:
    """Write a block's statistics: a row for each realisation, term and channel."""
    sampling, frequencies = sampling_of(case), np.array(case.pulsar["frequencies_ghz"])
    columns = SERIES | ({"template": "template_ns"} if "pulse_width_us" in case.pulsar else {})
    names = {
        "term": np.repeat(list(columns), len(frequencies)),
        "frequency_ghz": np.tile(frequencies, len(columns)),
    }
    batch = max(_VALUES_IN_A_BATCH // len(case.mjds), 1)
    with parquet.writing(path, case.settings) as write:
        for rows in parquet.read_groups([delays], ["realisation", *columns.values()]):
            terms = [rows[column].reshape(-1, len(frequencies)) for column in columns.values()]
            series = np.hstack(terms).T
            statistics = parquet.concatenate(
                statistics_of(sampling, series[first : first + batch].copy())
                for first in range(0, len(series), batch)
            )
            write(labelled(case, names | statistics, int(rows["realisation"][0])))
