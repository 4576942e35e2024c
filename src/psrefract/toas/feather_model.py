"""What a feather file's timing model took out of its residuals, and how much can be put back.

The file keeps the values of DMX alone, and PINT's keep only the free ones. Newer files at least
name the other parameters. In older ones, the design matrix is all that there is to go by.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from psrefract.messages import counted, note, warn
from psrefract.toas.residuals import Residuals
from psrefract.units import DM_DELAY, Flags, Floats

#: PINT's and tempo2's parameters for chromatic delays that change. A steady wind is not among them.
_CHANGING = re.compile(
    r"[DC]M\d+|[DC]MX_\d+|[DC]MWX(SIN|COS)_\d+|SWXDM_\d+|NE_SW(\d+|_SIN|_IFUNC)|_?DMMODEL|_DM|DMOFF"
    r"|WAVDM.*|DM_(SIN|COS)1YR|EXPDIPAMP_\d+|EXPPH_?\d*|CHROMGAUSS_LOGAMP_\d+|GAUSAMP_?\d*"
)
_SCALING = re.compile(r"(T2|TN)?(EFAC|EQUAD|EF|EQ)\d*")
_ADVICE = "Use the par and the tim file if you have them."


def with_changes_put_back(
    path: Path, toas: Residuals, dates: Floats, about: Mapping[str, Any]
) -> Residuals:
    """Put the DMX delays back, take their columns out of the design matrix, and name the rest."""
    dmx, dms, ranges = about.get("dmx") or {}, np.zeros(len(dates)), []
    for step in dmx.values():
        ranges.append((dates >= step["DMXR1"]) & (dates <= step["DMXR2"]))
        dms += ranges[-1] * step["DMX"]
    if dmx:
        note(f"{path}: its {len(dmx)} DMX values are put back into the residuals.")
    toas = replace(toas, values=toas.values + DM_DELAY * (dms - dms.mean()) / toas.frequencies**2)
    free, fixed = (list(about.get(key) or ()) for key in ("fitpars", "setpars"))
    _tell_lost(path, [name for name in free if name not in dmx], [n for n in fixed if n not in dmx])
    if not about.get("noisedict") and any(map(_SCALING.fullmatch, free + fixed)):
        warn(f"{path}: its par file had EFACs or EQUADs, which this file has lost. {_ADVICE}")
    if toas.design is None:
        return toas
    if len(free) == toas.design.shape[1]:
        return replace(toas, design=toas.design[:, [name not in dmx for name in free]])
    indices = np.array([_index_of_changes(column, toas) for column in toas.design.T])
    restored = (indices == 2) & [_is_within(column != 0, ranges) for column in toas.design.T]
    if not free and (lost := int(np.count_nonzero((indices > 0) & ~restored))):
        warn(
            f"{path}: its timing model fitted changing chromatic delays with "
            f"{counted(lost, 'parameter')}, such as DM1 or CM1, whose values it does not hold. "
            f"Those changes cannot be put back. {_ADVICE}"
        )
    if any(step.get("fit", True) for step in dmx.values()) and not restored.any():
        warn(f"{path}: no column of its design matrix looks like DMX, so the matrix is not used.")
        return replace(toas, design=None)
    return replace(toas, design=toas.design[:, ~restored])


def _tell_lost(path: Path, free: Sequence[str], fixed: Sequence[str]) -> None:
    # PINT lists UNITS, and with it DM1 and a first DMX, whether or not the par file gave them.
    is_pints = "UNITS" in fixed
    doubtful = ["DM1"] if is_pints and "DM1" in fixed and "DM2" not in [*free, *fixed] else []
    lost = [name for name in [*free, *fixed] if _CHANGING.fullmatch(name) and name not in doubtful]
    if lost:
        warn(
            f"{path}: its timing model has {_listed(lost)}, whose values it does not hold. The "
            f"changing chromatic delays that they took out cannot be put back. {_ADVICE}"
        )
    elif doubtful or not (free or fixed):
        kind = "a fixed DM1" if doubtful else "any fixed change of DM"
        note(f"{path}: it cannot show whether its par file had {kind}, which would be lost.")


def _listed(names: Sequence[str]) -> str:
    """Some names, with a numbered series as its first and its count.

    >>> _listed(["DM1", "DMX_0001", "DMX_0002", "DMX_0003"])
    'DM1, DMX_0001 and 2 more like it'
    """
    series: dict[str, list[str]] = {}
    for name in names:
        series.setdefault(re.sub(r"_\d+$", "_", name), []).append(name)
    return ", ".join(
        first + f" and {len(rest)} more like it" * bool(rest) for first, *rest in series.values()
    )


def _index_of_changes(column: Floats, toas: Residuals) -> float:
    """x, if a column is ν^−x times a function of time that is no constant for each system. Or 0."""
    order = np.argsort(toas.mjds)
    values, logs, systems = column[order], np.log(toas.frequencies[order]), toas.systems[order]
    pairs = (np.diff(toas.mjds[order]) < 0.02) & (np.abs(np.diff(logs)) > 1e-3)
    pairs &= values[1:] * values[:-1] > 0
    if pairs.any():
        indices = np.log(values[:-1][pairs] / values[1:][pairs]) / np.diff(logs)[pairs]
        index = round(float(np.median(indices)), 1)
        if index < 1 or np.median(np.abs(indices - index)) > 0.1:
            return 0
    else:  # wideband TOAs have no pairs to go by, but a DM's change is smooth from one to the next
        index = 2
        steps = (np.abs(np.diff(values * np.exp(x * (logs - logs.mean())))) for x in (0, 2))
        plain, dispersive = (np.median(each[values[1:] != 0]) for each in steps)
        level = (values * np.exp(2 * logs))[values != 0]
        if not (values.any() and (dispersive < plain / 5 or np.ptp(level) < 3e-4 * abs(level[0]))):
            return 0
    sizes = values * np.exp(index * (logs - logs.mean()))
    changes = max(np.ptp(sizes[systems == name]) for name in np.unique(systems))
    return index if changes > 0.1 * np.abs(sizes).max() else 0


def _is_within(rows: Flags, ranges: list[Flags]) -> bool:
    return any(not (rows & ~within).any() for within in ranges)
