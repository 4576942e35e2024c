"""Stage 2: the delays through each screen, and the noise on them."""

import numpy as np

from psrefract.ensemble.stages.screens import read_screens
from psrefract.files import parquet
from psrefract.study.case import Case
from psrefract.study.realisation import delay_rows, delays_through
from psrefract.study.rows import labelled


def write_delays(case: Case, screens: str, delays: str, covariances: str) -> None:
    """Write a block's rows, and the channel covariances from which its weights are tuned."""
    with (
        parquet.writing(covariances, case.settings) as write_covariance,
        parquet.writing(delays, case.settings) as write_rows,
    ):
        for realisation, screen in read_screens(case, screens):
            rows = delay_rows(case, realisation, delays_through(case, screen))
            write_rows(rows)
            arrivals = (rows["total_ns"] + rows["noise_ns"]).reshape(len(case.mjds), -1)
            covariance = {
                "frequency_ghz": np.array(case.pulsar["frequencies_ghz"]),
                "covariance_ns2": np.atleast_2d(np.cov(arrivals, rowvar=False, bias=True)),
            }
            write_covariance(labelled(case, covariance, realisation))
