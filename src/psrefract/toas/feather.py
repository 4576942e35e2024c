"""The feather files in which enterprise and discovery store a pulsar."""

import json
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from pyarrow import feather

from psrefract.errors import PsrefractError
from psrefract.files.text import parse_number
from psrefract.messages import counted, note, warn
from psrefract.toas.residuals import Pulsar, Residuals
from psrefract.units import DAY, DM_DELAY, KPC, MHZ, Flags, Floats

_COLUMNS = ("toas", "freqs", "residuals", "toaerrs")
_OBLIQUITY = np.radians(84381.406 / 3600)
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
            f"{path}: it has no column {missing[0]}, so enterprise or discovery did not write it."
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
    residuals = Residuals(
        *(numbers("toas") / DAY, numbers("freqs") * MHZ, numbers("residuals"), numbers("toaerrs")),
        systems=np.array(texts("backend_flags")),
        fluxes=np.array([parse_number(text) or np.nan for text in texts("flags_flux")]),
        design=np.column_stack(columns) if columns else None,
        pulsar=_pulsar(about),
    )
    for row, fault in residuals.faults():
        raise PsrefractError(f"{path}, TOA {row + 1}: {fault}")
    # DMX ranges are in the observatory's time, which is up to eight minutes from the barycentre's.
    dates = numbers("stoas") / DAY if "stoas" in table.column_names else residuals.mjds
    residuals = _with_dmx(path, residuals, dates, about.get("dmx") or {})
    return replace(
        residuals, errors=_scaled_errors(path, residuals, about), stated_errors=residuals.errors
    )


def _pulsar(about: dict[str, Any]) -> Pulsar:
    position = None
    if about.get("pos") is not None:
        x, y, z = about["pos"]
        cos, sin = np.cos(_OBLIQUITY), np.sin(_OBLIQUITY)
        longitude = np.arctan2(y * cos + z * sin, x) % (2 * np.pi)
        position = float(longitude), float(np.arcsin(z * cos - y * sin))
    distance = about.get("pdist") or _NO_DISTANCE
    return Pulsar(
        about.get("name"), position, KPC * distance[0] if distance != _NO_DISTANCE else None
    )


def _with_dmx(path: Path, toas: Residuals, dates: Floats, dmx: dict[str, Any]) -> Residuals:
    """Put the DMX delays back, and take their columns out of the design matrix."""
    dms, ranges = np.zeros(len(dates)), []
    for step in dmx.values():
        ranges.append((dates >= step["DMXR1"]) & (dates <= step["DMXR2"]))
        dms += ranges[-1] * step["DMX"]
    if dmx:
        note(f"{path}: its {len(dmx)} DMX values are put back into the residuals.")
    values = toas.values + DM_DELAY * (dms - dms.mean()) / toas.frequencies**2
    if toas.design is None:
        return replace(toas, values=values)
    varying = np.array([_varies_as_dm(column, toas) for column in toas.design.T])
    restored = varying & [_is_within(column != 0, ranges) for column in toas.design.T]
    if lost := int(np.count_nonzero(varying & ~restored)):
        warn(
            f"{path}: its timing model fitted changes of DM with {counted(lost, 'parameter')}, "
            "such as DM1 or DMX, whose values it does not hold. Those changes cannot be put back."
        )
    if any(step.get("fit", True) for step in dmx.values()) and not restored.any():
        warn(f"{path}: no column of its design matrix looks like DMX, so the matrix is not used.")
        return replace(toas, values=values, design=None)
    return replace(toas, values=values, design=toas.design[:, ~restored])


def _varies_as_dm(column: Floats, toas: Residuals) -> bool:
    """Whether a column is ν⁻² times a function of time, other than a constant for each system."""
    order = np.argsort(toas.mjds)
    dms = (column * toas.frequencies**2)[order]
    near = np.diff(toas.mjds[order]) < 0.02
    apart = np.abs(np.diff(np.log(toas.frequencies[order]))) > 1e-3
    pairs = near & apart & (dms[1:] != 0)
    if pairs.any():
        dispersive = np.median(np.abs(dms[:-1][pairs] / dms[1:][pairs] - 1)) < 3e-4
    else:  # wideband TOAs have no pairs to go by, but a DMX is level wherever it is not zero
        dispersive = dms.any() and np.ptp(dms[dms != 0]) < 3e-4 * np.abs(dms).max()
    systems = toas.systems[order]
    changes = max(np.ptp(dms[systems == name]) for name in np.unique(systems))
    return bool(dispersive and changes > 1e-2 * np.abs(dms).max())


def _is_within(rows: Flags, ranges: list[Flags]) -> bool:
    return any(not (rows & ~within).any() for within in ranges)


def _scaled_errors(path: Path, toas: Residuals, about: dict[str, Any]) -> Floats:
    """An EFAC scales a t2equad, but not a tnequad, which older files call an equad."""
    noise, errors, lacking = about.get("noisedict") or {}, toas.errors.copy(), []
    for system in np.unique(toas.systems):
        given = {
            key.removeprefix(prefix): value
            for prefix in (f"{about.get('name')}_", f"{about.get('name')}_{system}_")
            for key, value in noise.items()
            if key.startswith(prefix)
        }
        rows = toas.systems == system
        inner = 10.0 ** given.get("log10_t2equad", -np.inf)
        outer = 10.0 ** given.get("log10_tnequad", given.get("log10_equad", -np.inf))
        errors[rows] = np.hypot(given.get("efac", 1) * np.hypot(errors[rows], inner), outer)
        lacking += [str(system)] * ("efac" not in given)
    if noise and lacking:
        warn(f"{path}: its noise parameters have no EFAC for {', '.join(lacking)}, so 1 is used.")
    note(
        f"{path}: " + ("its EFACs and EQUADs are applied." if noise else "it has no EFAC or EQUAD.")
    )
    return errors
