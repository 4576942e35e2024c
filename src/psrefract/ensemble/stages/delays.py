"""Stage 2: the delays through each screen, and the noise on them."""

from collections.abc import Iterable

import numpy as np

from psrefract.ensemble.stages.screens import read_screens
from psrefract.files import parquet
from psrefract.study.case import Case
from psrefract.study.realisation import delay_rows, delays_through, noise_columns
from psrefract.study.rows import labelled


def write_delays(case: Case, screens: str, delays: str, covariances: str) -> None:
    """Write a block's rows, and the channel covariances from which its weights are tuned."""
    block = (delay_rows(case, n, delays_through(case, x)) for n, x in read_screens(case, screens))
    _write(case, block, delays, covariances)


def write_other_noise(case: Case, source: str, delays: str, covariances: str) -> None:
    """Write the same, from the rows of a case that differs from this one only in its noise."""
    stored = parquet.read_groups([source], parquet.column_names(source))
    block = (rows | noise_columns(case, int(rows["realisation"][0])) for rows in stored)
    _write(case, block, delays, covariances)


def _write(case: Case, block: Iterable[parquet.Columns], delays: str, covariances: str) -> None:
    with (
        parquet.writing(covariances, case.settings) as write_covariance,
        parquet.writing(delays, case.settings) as write_rows,
    ):
        for rows in block:
            write_rows(rows)
            arrivals = (rows["total_ns"] + rows["noise_ns"]).reshape(len(case.mjds), -1)
            covariance = {
                "frequency_ghz": np.array(case.pulsar["frequencies_ghz"]),
                "covariance_ns2": np.atleast_2d(np.cov(arrivals, rowvar=False, bias=True)),
            }
            write_covariance(labelled(case, covariance, int(rows["realisation"][0])))
