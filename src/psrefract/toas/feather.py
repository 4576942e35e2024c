"""The feather files in which enterprise and discovery store a pulsar."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import feather

from psrefract.delays.solar_wind import ecliptic_position
from psrefract.errors import PsrefractError
from psrefract.files.tables import lacking
from psrefract.files.text import parse_number
from psrefract.messages import note, warn
from psrefract.toas.feather_model import with_changes_put_back
from psrefract.toas.residuals import SYSTEM_FLAGS, Pulsar, Residuals, system_named_by
from psrefract.units import DAY, KPC, MHZ, Floats

_COLUMNS = ("toas", "freqs", "residuals", "toaerrs")
#: What enterprise gives a pulsar whose distance it does not know, with its error, in kpc.
_NO_DISTANCE = [1.0, 0.2]


def is_feather(path: Path) -> bool:
    """Whether a file is one, by its name or by its first bytes."""
    try:
        with path.open("rb") as file:
            return path.suffix.lower() == ".feather" or file.read(6) == b"ARROW1"
    except OSError:
        return False


def read_feather(path: Path) -> Residuals:
    """The residuals with their DMX put back, and the errors with their EFACs and EQUADs."""
    try:
        table = feather.read_table(path)
    except (OSError, pa.ArrowException) as error:
        raise PsrefractError(f"{path}: cannot be read as a feather file: {error}") from None
    if missing := [name for name in _COLUMNS if name not in table.column_names]:
        raise PsrefractError(
            f"{path}: it has no column {lacking(missing, table.column_names)}, so enterprise or "
            "discovery did not write it."
        )
    try:
        residuals = _residuals(path, table)
    except (ValueError, TypeError, KeyError, AttributeError, pa.ArrowException) as error:
        raise PsrefractError(
            f"{path}: its columns or metadata are not as enterprise writes them: {error!r}."
        ) from None
    return residuals


def _residuals(path: Path, table: pa.Table) -> Residuals:
    def numbers(name: str) -> Floats:
        return np.array(table[name].to_numpy(), dtype=np.float64)

    def texts(name: str) -> list[str]:
        cells = table[name].to_pylist() if name in table.column_names else [""] * len(table)
        return ["" if cell is None else str(cell) for cell in cells]

    if not len(table):
        raise PsrefractError(f"{path}: it holds no arrival times.")
    about = json.loads((table.schema.metadata or {}).get(b"json", "{}"))
    columns = [numbers(name) for name in table.column_names if name.startswith("Mmat_")]
    flags = {flag: texts(f"flags_{flag[1:]}") for flag in (*SYSTEM_FLAGS, "-be")}
    systems = [
        system_named_by(dict(zip(flags, values, strict=True)).get) or back_end
        for back_end, *values in zip(texts("backend_flags"), *flags.values(), strict=True)
    ]
    moving = [f"pos_t_{axis}" for axis in range(3)]
    has_moving = set(moving) <= set(table.column_names)
    residuals = Residuals(
        *(numbers("toas") / DAY, numbers("freqs") * MHZ, numbers("residuals"), numbers("toaerrs")),
        systems=np.array(systems),
        back_ends=np.array(texts("backend_flags")),
        fluxes=np.array([parse_number(text) or np.nan for text in texts("flags_flux")]),
        design=np.column_stack(columns) if columns else None,
        pulsar=_pulsar(
            about, [np.median(numbers(name)) for name in moving] if has_moving else None
        ),
    )
    for row, fault in residuals.faults():
        raise PsrefractError(f"{path}, TOA {row + 1}: {fault}")
    # DMX ranges are in the observatory's time, which is up to eight minutes from the barycentre's.
    dates = numbers("stoas") / DAY if "stoas" in table.column_names else residuals.mjds
    residuals = with_changes_put_back(path, residuals, dates, about)
    return replace(
        residuals, errors=_scaled_errors(path, residuals, about), stated_errors=residuals.errors
    )


def _pulsar(about: dict[str, Any], moving: list[float] | None) -> Pulsar:
    """``moving`` is the middle of the positions that the timing model gave at the TOAs."""
    position = None
    if about.get("pos") is not None:
        # For a pulsar with a B name, enterprise's `pos` is for the equinox of 1950, 0.7° away.
        is_near = moving is not None and np.dot(moving, about["pos"]) > np.cos(np.radians(1))
        position = ecliptic_position(moving if moving and is_near else about["pos"])
    distance = about.get("pdist") or _NO_DISTANCE
    return Pulsar(
        about.get("name"), position, KPC * distance[0] if distance != _NO_DISTANCE else None
    )


def _scaled_errors(path: Path, toas: Residuals, about: dict[str, Any]) -> Floats:
    """An EFAC scales a t2equad, but not a tnequad, which older files call an equad."""
    noise, errors, unscaled = about.get("noisedict") or {}, toas.errors.copy(), []
    for system in np.unique(toas.back_end_names):
        given = {
            key.removeprefix(prefix): value
            for prefix in (f"{about.get('name')}_", f"{about.get('name')}_{system}_")
            for key, value in noise.items()
            if key.startswith(prefix)
        }
        rows = toas.back_end_names == system
        inner = 10.0 ** given.get("log10_t2equad", -np.inf)
        outer = 10.0 ** given.get("log10_tnequad", given.get("log10_equad", -np.inf))
        errors[rows] = np.hypot(given.get("efac", 1) * np.hypot(errors[rows], inner), outer)
        unscaled += [str(system)] * ("efac" not in given)
    if noise and unscaled:
        warn(f"{path}: its noise parameters have no EFAC for {', '.join(unscaled)}, so 1 is used.")
    note(
        f"{path}: " + ("its EFACs and EQUADs are applied." if noise else "it has no EFAC or EQUAD.")
    )
    return errors
