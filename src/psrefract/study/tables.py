"""The tables that a study may name: its pulsars, its observations, and a pulsar's epochs."""

import re
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from psrefract.errors import PsrefractError, PsrefractWarning
from psrefract.files.tables import Row, Table, read_table
from psrefract.study.case import Settings
from psrefract.study.observations import with_full_paths
from psrefract.study.real_pair import with_located_pair
from psrefract.study.schema import BadSettingError, conform, nearest, study_schema

#: The keys whose cell holds two numbers, and what each number is.
_PAIRS = {"extra_dm": ("rms_100_days_pc_cm3", "index"), "red_noise": ("amplitude", "gamma")}


def read_pulsars(path: Path, folder: Path) -> dict[str, Any]:
    """Pulsars by name, from a table with the column ``name`` and a column for each key.

    The paths of par and tim files may start from the study's folder or from the table's.
    """
    folders = [folder, path.parent]
    return _read_entries(
        path, "pulsars", lambda name, entry: with_located_pair(f"pulsars.{name}", entry, folders)
    )


def read_observations(path: Path, folder: Path) -> dict[str, Any]:
    """Observations, likewise."""
    return _read_entries(
        path, "observations", partial(with_full_paths, folders=[folder, path.parent])
    )


def _read_entries(
    path: Path, section: str, finish: Callable[[str, Settings], Settings]
) -> dict[str, Any]:
    table = read_table(path, ["name"])
    schema = study_schema()["properties"][section]
    keys = schema["additionalProperties"]["properties"]
    _check_other_columns(path, set(table.columns) - set(keys), set(keys) - set(table.columns))
    values = {key: _column(table, key, keys[key]["type"]) for key in table.columns if key in keys}
    entries: dict[str, Any] = {}
    for n, row in enumerate(table.rows):
        name = row.cells["name"]
        if name.lower() in map(str.lower, entries):
            raise table.error(row, f"the pulsar {name} is repeated.")
        given = {key: column[n] for key, column in values.items() if column[n] is not None}
        try:
            entries[name] = finish(name, conform({name: given}, schema, (section,))[name])
        except BadSettingError as error:
            raise table.error(row, str(error)) from None
        if len(entries) > schema["maxProperties"]:
            raise table.error(row, f"a study may have up to {schema['maxProperties']} pulsars.")
    return entries


def read_mjds(path: Path) -> list[float]:
    """The distinct dates in the column ``mjd`` of a table."""
    mjds = sorted(set(read_table(path, ["mjd"]).complete_numbers("mjd")))
    rule = study_schema()["properties"]["pulsar_defaults"]["properties"]["mjds"]
    try:
        checked: list[float] = conform(mjds, rule, ("mjd",))
    except BadSettingError as error:
        raise PsrefractError(f"{path}: {error}") from None
    return checked


def _check_other_columns(path: Path, others: set[str], absent: set[str]) -> None:
    """Other columns are welcome, but one that was meant as a key would silently get its default."""
    for column in sorted(others):
        if guess := nearest(column, absent, cutoff=0.93):
            raise PsrefractError(f"{path}: the column {column} is not a key. Did you mean {guess}?")
        for key in sorted(absent):
            shortened = len(column) > 2 and key.startswith(column)
            other_unit = "_" in key and column.startswith(key.rpartition("_")[0])
            if shortened or other_unit:
                message = f"{path}: the column {column} is ignored. Did you mean {key}?"
                warnings.warn(message, PsrefractWarning, stacklevel=2)


def _column(table: Table, key: str, kind: object) -> list[Any]:
    """A column's values, with None for an empty cell."""
    if kind in ("number", "integer"):
        return table.numbers(key)
    if kind in ("string", "boolean"):
        return [row.cells[key] or None for row in table.rows]
    return [_list(table, row, key) if row.cells[key] else None for row in table.rows]


def _list(table: Table, row: Row, key: str) -> Any:
    """A cell of numbers parted by spaces, or for ``mjds`` a path from the table's folder."""
    cell = row.cells[key]
    if key == "mjds" and not re.fullmatch(r"[\d\s.,\[\]]+", cell):
        return str((table.path.parent / cell).absolute())
    # A comma parts numbers that have points, or that it leaves a space before. Else it is a point.
    cell = cell.replace(",", " ") if "." in cell else cell.replace(", ", " ").replace(",", ".")
    numbers = cell.strip("[]").split()
    if key not in _PAIRS:
        return numbers
    if len(numbers) != 2:
        raise table.error(row, f"{key} needs two numbers: {', then '.join(_PAIRS[key])}.")
    return dict(zip(_PAIRS[key], numbers, strict=True))
