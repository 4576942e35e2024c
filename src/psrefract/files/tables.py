"""CSV and TSV tables as spreadsheets and people save them."""

import csv
import difflib
import io
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from psrefract.errors import PsrefractError
from psrefract.files.text import parse_number, read_text

LARGEST = 200_000_000
_DELIMITERS = ",;\t| "
#: How many lines of title may stand above the header.
_HEADER_WITHIN = 50
#: A spreadsheet's #DIV/0! or #N/A is a cell gone wrong, and its row must not be passed over.
_COMMENT = re.compile(r"#(?!(N/?[AV]|[A-Z][A-Z/0_]+[!?])$)")
_GAPS = ("nan", "na", "n/a", "null", "-", "--")


@dataclass(frozen=True)
class Row:
    """One line of a table."""

    line: int
    #: The trimmed text under each column's name.
    cells: dict[str, str]


@dataclass(frozen=True)
class Table:
    """A table of text. Column names are in lower case, with underscores for spaces."""

    path: Path
    columns: list[str]
    rows: list[Row]

    def numbers(self, column: str) -> list[float | None]:
        """A column's numbers, with None for an empty cell."""
        comma = self._has_decimal_commas(column)
        return [self._number(row, column, comma) for row in self.rows]

    def complete_numbers(self, column: str) -> list[float]:
        """A column's numbers, where no cell may be empty."""
        numbers = self.numbers(column)
        if None in numbers:
            raise self.error(self.rows[numbers.index(None)], f"{column} is empty.")
        return [number for number in numbers if number is not None]

    def measurements(self, column: str) -> list[float]:
        """A column that may be absent or have gaps, with NaN for each value that it lacks."""
        if column not in self.columns:
            return [math.nan] * len(self.rows)
        comma = self._has_decimal_commas(column)
        numbers = (
            None if row.cells[column].lower() in _GAPS else self._number(row, column, comma)
            for row in self.rows
        )
        return [math.nan if number is None else number for number in numbers]

    def error(self, row: Row, message: str) -> PsrefractError:
        """An error that names the file and the line."""
        return PsrefractError(f"{self.path}, line {row.line}: {message}")

    def _number(self, row: Row, column: str, comma: bool) -> float | None:
        text = row.cells[column]
        number = parse_number(text.replace(",", ".") if comma else text)
        if text and number is None:
            raise self.error(row, f"{column} is {text[:40]!r}, but it must be a finite number.")
        return number

    def _has_decimal_commas(self, column: str) -> bool:
        """Whether commas in a column mark decimals. Where a mark may group thousands, ask."""
        commas, points = ([row for row in self.rows if mark in row.cells[column]] for mark in ",.")
        if commas and (points or not self._uses_decimal_commas):
            raise self._ambiguity(commas[0], column, "comma")
        grouped = all(_may_group_thousands(row.cells[column], ".") for row in points)
        if points and grouped and self._uses_decimal_commas:
            raise self._ambiguity(points[0], column, "point")
        return bool(commas)

    @cached_property
    def _uses_decimal_commas(self) -> bool:
        """Whether some cell has a comma that can only mark decimals."""
        return any(
            re.fullmatch(r"[+-]?\d*,\d+([eE][+-]?\d+)?", cell)
            and not _may_group_thousands(cell, ",")
            for row in self.rows
            for cell in row.cells.values()
        )

    def _ambiguity(self, row: Row, column: str, mark: str) -> PsrefractError:
        return self.error(
            row,
            f"{column} is {row.cells[column][:40]!r}, where the {mark} may mark decimals or "
            "thousands. Use one decimal mark, and no separator of thousands.",
        )


def _may_group_thousands(cell: str, mark: str) -> bool:
    return bool(re.fullmatch(rf"[+-]?[1-9]\d{{0,2}}[{mark}]\d{{3}}", cell))


def read_table(path: Path, required: Sequence[str]) -> Table:
    """Read the table whose header has the required columns, passing over titles and blank rows."""
    text = read_text(path, LARGEST)
    header_line, delimiter, columns = find_header(path, text, required)
    repeated = [name for name in columns if name and columns.count(name) > 1]
    if repeated:
        raise PsrefractError(f"{path}, line {header_line}: the column {repeated[0]} is repeated.")
    table = Table(path, [name for name in columns if name], [])
    body = "".join(io.StringIO(text).readlines()[header_line:])
    reader = csv.reader(io.StringIO(body), delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            if not any(cells) or _COMMENT.match(cells[0]) or _names(cells) == columns:
                continue
            padded = cells + [""] * len(columns)
            row = Row(header_line + reader.line_num, dict(zip(columns, padded, strict=False)))
            if any(cells[len(columns) :]):
                raise table.error(
                    row,
                    f"{len(cells)} cells stand under {len(columns)} columns. "
                    f"Put quotes around any cell that holds {delimiter!r}.",
                )
            table.rows.append(row)
    except csv.Error as error:
        raise PsrefractError(f"{path}, line {header_line + reader.line_num}: {error}.") from None
    if not table.rows:
        raise PsrefractError(f"{path}: the table has a header but no rows.")
    return table


def find_header(path: Path, text: str, required: Sequence[str]) -> tuple[int, str, list[str]]:
    """The header's line number, its delimiter and its names."""
    candidates = [
        (
            number,
            delimiter,
            _names(next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])),
        )
        for number, line in enumerate(text.split("\n", _HEADER_WITHIN)[:_HEADER_WITHIN], start=1)
        for delimiter in _DELIMITERS
        # Only spaces are left to part the columns of a line that has no other delimiter.
        if len(line) < 100_000 and (delimiter != " " or not set(line) & set(_DELIMITERS[:-1]))
    ]
    complete = [header for header in candidates if set(required) <= set(header[2])]
    if complete:
        # A title or a comment may name the columns too. So spaces are the last resort.
        number, delimiter, names = min(complete, key=lambda header: header[1] == " ")
        return number, ";" if len(names) == 1 else delimiter, names
    nearest = max(candidates, key=lambda h: len(set(required) & set(h[2])), default=(0, "", []))
    missing = [name for name in required if name not in nearest[2]]
    others = [name for name in nearest[2] if name not in required]
    raise PsrefractError(
        f"{path}: no header has {lacking(missing, others)}. It needs {', '.join(required)}."
    )


def lacking(missing: Sequence[str], others: Sequence[str]) -> str:
    """Some missing columns, each with the nearest of the names that a table has in their place.

    >>> lacking(["mjd", "error_us", "frequency_mhz"], ["freq", "err_us", "flux"])
    'mjd or error_us (is it err_us?) or frequency_mhz (is it freq?)'
    """

    def with_guess(name: str) -> str:
        shortened = [other for other in others if len(other) > 2 and name.startswith(other.lower())]
        guess = difflib.get_close_matches(name, [other[:80] for other in others], 1) or shortened
        return name + "".join(f" (is it {other}?)" for other in guess[:1])

    return " or ".join(map(with_guess, missing))


def _names(cells: Sequence[str]) -> list[str]:
    return [re.sub(r"[\s-]+", "_", cell.strip().lstrip("#").strip().lower()) for cell in cells]
