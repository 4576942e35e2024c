"""Timing residuals, and the table that they are read from."""

from collections.abc import Iterator
from dataclasses import astuple, dataclass
from pathlib import Path

import numpy as np

from psrefract.files.tables import read_table
from psrefract.units import MHZ, US, Floats

#: The columns of a table of residuals, each with its unit and the range that it must lie in.
COLUMNS = {
    "mjd": (1.0, 15_000, 100_000),
    "frequency_mhz": (MHZ, 10, 100_000),
    "residual_us": (US, -1e8, 1e8),
    "error_us": (US, 1e-6, 1e8),
}


@dataclass(frozen=True)
class Residuals:
    """One value for each TOA, in any order. Frequencies are in Hz, and the rest in seconds."""

    mjds: Floats
    frequencies: Floats
    values: Floats
    errors: Floats

    def in_order(self) -> "Residuals":
        """By date and frequency, so that not even rounding depends on a file's order."""
        order = np.lexsort(astuple(self)[::-1])
        return Residuals(*(array[order] for array in astuple(self)))

    def faults(self) -> Iterator[tuple[int, str]]:
        """The rows that cannot be fitted, each with the reason."""
        arrays = astuple(self)
        for (name, (unit, lowest, highest)), array in zip(COLUMNS.items(), arrays, strict=True):
            for row in np.flatnonzero(~((array >= lowest * unit) & (array <= highest * unit))):
                allowed = f"from {lowest:g} to {highest:g}"
                yield int(row), f"{name} is {array[row] / unit:.12g}, but it must be {allowed}."


def read_residuals(path: Path) -> Residuals:
    """Read a CSV or TSV table with the ``COLUMNS``."""
    table = read_table(path, list(COLUMNS))
    residuals = Residuals(
        *(unit * np.array(table.complete_numbers(name)) for name, (unit, *_) in COLUMNS.items())
    )
    for row, fault in residuals.faults():
        raise table.error(table.rows[row], fault)
    return residuals
