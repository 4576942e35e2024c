"""Writing the CSV tables that people read."""

import csv
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from psrefract.files.atomic import atomic_path


def write_csv(
    path: str | Path, rows: Iterable[Mapping[Any, object]], columns: Sequence[str] | None = None
) -> None:
    """Write rows with floats to nine digits. NaN is an empty cell. Columns default to the keys."""
    rows = list(rows)
    with atomic_path(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns or list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows({name: _cell(value) for name, value in row.items()} for row in rows)


def _cell(value: object) -> object:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.9g}"
    return value
