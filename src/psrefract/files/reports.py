"""The CSV tables that people read, in a spreadsheet too.

A spreadsheet takes a cell that starts with ``=``, ``+``, ``-`` or ``@`` for a formula. So such text
is written behind an apostrophe, which the readers here take off again.
"""

import csv
import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from psrefract.errors import PsrefractError
from psrefract.files.atomic import atomic_path

#: These columns hold a user's names, which may look like numbers.
NAME_COLUMNS = ("pulsar", "medium", "model", "system")

#: Text that already has apostrophes there gains one more, so that each cell has one reading.
_FORMULA = re.compile(r"'*\s*[=+@-]")
_NEGATIVE = re.compile(r"-(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|-inf", re.ASCII | re.IGNORECASE)


def write_csv(
    path: str | Path, rows: Iterable[Mapping[Any, object]], columns: Sequence[str] | None = None
) -> None:
    """Write rows with floats to nine digits. NaN is an empty cell. Columns default to the keys."""
    rows = list(rows)
    with atomic_path(path) as temporary, temporary.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, columns or list(rows[0]), lineterminator="\n")
        writer.writerow({name: _cell(name, name) for name in writer.fieldnames})
        writer.writerows({name: _cell(name, value) for name, value in row.items()} for row in rows)


def read_csv(path: str | Path) -> list[dict[str, str]]:
    """The rows of a table that ``write_csv`` wrote, with its text as it was given."""
    columns, *rows = list(read_lines(path)) or [[]]
    if not columns or any(len(row) != len(columns) for row in rows):
        raise PsrefractError(
            f"{path}: it is truncated or damaged. Delete it and run the study again, which "
            "rebuilds it."
        )
    return [dict(zip(columns, row, strict=True)) for row in rows]


def read_lines(path: str | Path) -> Iterator[list[str]]:
    """The cells of each line of such a table, from the header on."""
    with Path(path).open(encoding="utf-8", errors="replace", newline="") as file:
        for cells in csv.reader(file):
            yield [cell.removeprefix("'") if _FORMULA.match(cell) else cell for cell in cells]


def _cell(column: str, value: object) -> object:
    if isinstance(value, float):
        return "" if math.isnan(value) else f"{value:.9g}"
    if isinstance(value, str) and _FORMULA.match(value):
        is_number = column not in NAME_COLUMNS and _NEGATIVE.fullmatch(value)
        return value if is_number else f"'{value}"
    return value
