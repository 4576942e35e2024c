"""Stage 6: tables over the ensemble. They read each realisation's statistics, never its rows."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from pathlib import Path

import numpy as np

from psrefract.files import parquet
from psrefract.files.reports import write_csv
from psrefract.units import Floats

_MEDIANS = ("postfit_rms_ns", "spectral_index", "spectral_index_high", "correlation_time_days")
_WEIGHT_COLUMNS = (
    *("pulsar", "medium", "model", "fold", "tuned_on", "tuning_realisations"),
    *("characteristic_bandwidth_mhz", "ism_error_ns", "ism_exponent"),
)


def write_summary(statistics: Sequence[str], path: str) -> None:
    """Write ``summary_rows``."""
    write_csv(path, summary_rows(statistics))


def summary_rows(statistics: Sequence[str]) -> Iterator[dict[str, object]]:
    """A row for each pulsar, medium, model and weighting."""
    medians = (*_MEDIANS, "ism_rms_ns", "white_rms_ns", "background_amplitude")
    return _summarise(statistics, ("model", "weighting"), medians)


def write_term_summary(statistics: Sequence[str], path: str) -> None:
    """Write a row for each pulsar, medium, term and channel."""
    write_csv(path, _summarise(statistics, ("term", "frequency_ghz"), _MEDIANS))


def write_bounds(bounds: Sequence[str], path: str) -> None:
    """Write a row for each pulsar, medium and bound."""
    write_csv(path, _summarise(bounds, ("bound",), ()))


def write_weights(weights: Sequence[str], path: str) -> None:
    """Write a row for each pulsar, medium, model and fold."""
    gather(weights, _WEIGHT_COLUMNS, path)


def write_processes(processes: Sequence[str], path: str) -> None:
    """Write a row for each pulsar, medium, model and fitted parameter. There may be none."""
    gather(processes, ("pulsar", "medium", "model", "parameter", "value"), path)


def gather(paths: Sequence[str], names: Sequence[str], path: str) -> None:
    """Write the named columns of some Parquet files as one CSV table."""
    groups = parquet.read_groups(paths, names)
    rows = (row for group in groups for row in zip(*group.values(), strict=True))
    write_csv(path, (dict(zip(names, row, strict=True)) for row in rows), names)


def _summarise(
    paths: Sequence[str], keys: Sequence[str], medians: Sequence[str]
) -> Iterator[dict[str, object]]:
    """Rows of percentiles. Each realisation of a case has the same keys in the same order."""
    for _, group in groupby(paths, key=lambda path: Path(path).stem.split("@")[:2]):
        files = list(group)
        labels = next(parquet.read_groups(files, ["pulsar", "medium", *keys]))
        # Earlier releases did not store every statistic.
        stored = set(medians).intersection(*map(parquet.column_names, files))
        values = parquet.read_columns(files, ["rms_ns", *stored])
        values |= {name: np.nan * values["rms_ns"] for name in medians if name not in stored}
        count = len(labels["pulsar"])
        for n in range(count):
            rms = values["rms_ns"][n::count]
            median, low, high = np.percentile(rms, [50, 16, 84])
            yield (
                {name: column[n] for name, column in labels.items()}
                | {"realisations": len(rms)}
                | {"rms_ns_median": median, "rms_ns_p16": low, "rms_ns_p84": high}
                | {f"{name}_median": _median(values[name][n::count]) for name in medians}
            )


def _median(values: Floats) -> float:
    """The median of the values that exist. A short campaign has no low band, for one."""
    known = values[~np.isnan(values)]
    return float(np.median(known)) if len(known) else np.nan
