"""Step 3: what a data set says of all its pulsars, and a table of every data set."""

import json
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from psrefract.files import parquet
from psrefract.files.atomic import write_text
from psrefract.files.reports import write_csv
from psrefract.study.case import Settings
from psrefract.units import DAY, YEAR

#: The terms whose sum is a TOA's residual, as the truth names them.
TERM_COLUMNS = ("ism_ns", "background_ns", "red_ns", "white_ns")
TRUTH_COLUMNS = ("pulsar", "mjd", "frequency_ghz", *TERM_COLUMNS)


def gather_dataset(
    truths: Sequence[str], noises: Sequence[str], label: Settings, *, truth: str, noise: str
) -> None:
    """Join the pulsars' parts of the truth, and of the noise dictionary."""
    with parquet.writing(truth, label) as write:
        for rows in parquet.read_groups(truths, TRUTH_COLUMNS):
            write(rows)
    entries = {key: x for path in noises for key, x in json.loads(Path(path).read_bytes()).items()}
    write_text(noise, json.dumps(entries, indent=2, sort_keys=True) + "\n")


def tabulate_datasets(truths: Sequence[str], labels: Sequence[Settings], table: str) -> None:
    """A row for each pulsar of each data set, with the rms of each term about its mean."""
    pairs = zip(truths, labels, strict=True)
    write_csv(table, (row for truth, label in pairs for row in _rows(truth, label)))


def _rows(truth: str, label: Settings) -> Iterator[dict[str, object]]:
    for rows in parquet.read_groups([truth], TRUTH_COLUMNS):
        yield {
            "pulsar": str(rows["pulsar"][0]),
            **label,
            "toas": len(rows["mjd"]),
            "span_yr": np.ptp(rows["mjd"]) * DAY / YEAR,
            **{name.replace("_ns", "_rms_ns"): np.std(rows[name]) for name in TERM_COLUMNS},
        }
