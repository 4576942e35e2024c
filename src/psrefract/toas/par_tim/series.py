"""Numbered parameters. PINT needs them to start at 1 and have no gaps, and tempo2 does not."""

import re
from collections import defaultdict
from dataclasses import replace
from decimal import Decimal

from psrefract.messages import warn
from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.par import ParFile
from psrefract.units import DAY

#: The terms of each series, with the value of one that is left out.
_SERIES = {"F": "0", "DM": "0", "FD": "0", "FB": "0", "WAVE": "0 0"}
#: Keys that share a number, and the digits that PINT writes it with.
_FAMILIES = {r"DMX|DMXR[12]": 4, r"GL(?:EP|PH|F[012]|F0D|TD)": 1, r"EXP(?:EP|PH|TAU|INDEX)": 1}


def with_whole_series(par: ParFile) -> ParFile:
    """The same timing model, numbered as PINT needs."""
    par = _with_whole_ranges(_with_orbital_frequency(par))
    for stem, zero in _SERIES.items():
        found = (re.fullmatch(rf"{stem}(\d\d?)", line.key) for line in par.lines)
        given = {int(match[1]) for match in found if match}
        par = par.plus(
            *(f"{stem}{n} {zero}" for n in range(1, max(given, default=0)) if n not in given)
        )
    for stems, digits in _FAMILIES.items():
        family = _numbered(par, stems)
        renamed = {
            line: replace(line, text=" ".join([f"{stem}_{new:0{digits}}", *line.words[1:]]))
            for new, old in enumerate(sorted(family), start=1)
            for stem, line in family[old].items()
        }
        par = replace(par, lines=[renamed.get(line, line) for line in par.lines])
    return par


def _numbered(par: ParFile, stems: str) -> dict[int, dict[str, Line]]:
    family: dict[int, dict[str, Line]] = defaultdict(dict)
    for line in par.lines:
        if match := re.fullmatch(rf"({stems})_(\d+)", line.key):
            family[int(match[2])][match[1]] = line
    return family


def _with_whole_ranges(par: ParFile) -> ParFile:
    """A DMX range with no value adds nothing, and neither does a value with no range."""
    parts = [part for part in _numbered(par, r"DMX|DMXR[12]").values() if len(part) < 3]
    for line in (part["DMX"] for part in parts if "DMX" in part):
        warn(f"{par.path}, line {line.number}: {line.key} lacks DMXR1 or DMXR2, so it is not used.")
    par = par.less({line for part in parts for line in part.values()}.__contains__)
    return par if _numbered(par, "DMX") else par.without("DMX")


def _with_orbital_frequency(par: ParFile) -> ParFile:
    """tempo2 lets PB stand for FB0 beside FB1. PINT needs FB0 itself."""
    period = par.find("PB")
    if not period or par.find("FB0") or not any(re.match(r"FB\d", ln.key) for ln in par.lines):
        return par
    if not par.exact("PB"):
        raise period.error("PB is 0, but an orbit must take time.")
    text = " ".join([f"FB0 {1 / (par.exact('PB') * Decimal(DAY)):E}", *period.words[2:3]])
    return replace(par, lines=[replace(ln, text=text) if ln is period else ln for ln in par.lines])
