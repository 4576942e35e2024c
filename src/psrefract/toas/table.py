"""Residuals from a CSV or TSV table."""

from pathlib import Path

import numpy as np

from psrefract.errors import PsrefractError
from psrefract.files.large_tables import read_if_plain
from psrefract.files.tables import read_table
from psrefract.toas.residuals import COLUMNS, Residuals


def read_residuals(path: Path) -> Residuals:
    """Read a CSV or TSV table with the ``COLUMNS``, and perhaps ``system`` and ``flux_mjy``."""
    if plain := read_if_plain(path, list(COLUMNS), ["flux_mjy"], ["system"]):
        mjds, frequencies, values, errors = (
            unit * plain.pop(name) for name, (unit, *_) in COLUMNS.items()
        )
        systems, fluxes = plain.get("system", np.array("")), plain.get("flux_mjy", np.array(np.nan))
        residuals = Residuals(mjds, frequencies, values, errors, systems, fluxes)
        for row, fault in residuals.faults():
            raise PsrefractError(f"{path}, row {row + 1} below the header: {fault}")
        return residuals
    table = read_table(path, list(COLUMNS))
    mjds, frequencies, values, errors = (
        unit * np.array(table.complete_numbers(name)) for name, (unit, *_) in COLUMNS.items()
    )
    systems = np.array([row.cells.get("system", "") for row in table.rows])
    fluxes = np.array(table.measurements("flux_mjy"))
    residuals = Residuals(mjds, frequencies, values, errors, systems, fluxes)
    for row, fault in residuals.faults():
        raise table.error(table.rows[row], fault)
    return residuals
