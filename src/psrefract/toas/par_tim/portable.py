"""A timing model in only those lines that tempo2 and PINT compute alike.

What has no such line is left out. ``corrected.py`` then takes it from the TOAs themselves.
That holds for ``H4``, for ``KIN`` and ``KOM`` beside ``EPS1``, and for ``FD`` terms in a binary.
Other lines are restated: ``H3`` and ``STIG`` as ``M2`` and ``SINI``, ELL1 as DD where the two
programs' orders differ, and every ``JUMP`` by a flag.
"""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from pint.models.parameter import maskParameter

from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.selection import selected
from psrefract.toas.par_tim.solution import TimingSolution
from psrefract.toas.par_tim.tempo2.orbits import SUN
from psrefract.toas.par_tim.toa import Toa
from psrefract.toas.par_tim.toas import are_barycentric, count_barycentric
from psrefract.units import DAY, NS, YEAR, Floats

_ANYWHERE = (
    r"RAJ|DECJ|ELONG|ELAT|PM(RA|DEC|ELONG|ELAT)|PX|P(OS)?EPOCH|F(\d|1[0-2])|JUMP\d+|ECORR\d+"
    r"|GL(EP|PH|F[012]|F0D|TD)_\d+|WAVE(\d+|_OM|EPOCH)|RN(AMP|IDX)|TNRED(AMP|GAM|C)"
)
#: tempo2 applies these at an observatory, and not at the barycentre.
_AT_A_SITE = r"DM|FD\d|FDJUMPDM\d+"
_ECCENTRIC = "PB A1 T0 OM ECC PBDOT A1DOT OMDOT GAMMA"
_CIRCULAR = "PB A1 TASC EPS1 EPS2 PBDOT A1DOT"
#: The binary models that both have, with the parameters that both let act in them.
_ORBITS = {
    "BT": _ECCENTRIC,
    "DD": f"{_ECCENTRIC} EDOT M2 SINI",
    "DDS": f"{_ECCENTRIC} EDOT M2 SHAPMAX",
    "DDH": f"{_ECCENTRIC} EDOT H3 STIGMA",
    "DDK": f"{_ECCENTRIC} EDOT M2 KIN KOM",
    "ELL1": f"{_CIRCULAR} EPS1DOT EPS2DOT M2 SINI FB0 FB1 FB2 FB3 FB4 FB5 FB6 FB7 FB8",
    "ELL1H": f"{_CIRCULAR} EPS1DOT EPS2DOT H3",
    "ELL1k": f"{_CIRCULAR} OMDOT M2 SINI",
}
_SPELLINGS = {"A1DOT": "XDOT", "STIGMA": "STIG"}


def portable_par(solution: TimingSolution, toas: list[Toa]) -> tuple[list[str], list[Toa]]:
    """The lines of a par file, and the TOAs with any flags that those lines select them by."""
    model, par = solution.model, solution.pair.par
    at_sites = not count_barycentric(toas)
    if "ECL" in model.params and model.ECL.value != "IERS2003":  # tempo2 has no other
        model = model.as_ECL(ecl="IERS2003")
    shared = _ANYWHERE + f"|{_AT_A_SITE}" * at_sites
    if at_sites and "FDJUMPLOG" in model.params and model.FDJUMPLOG.value:
        shared += r"|FD\dJUMP\d+"
    lines = [f"PSR {model.PSR.value or 'unnamed'}"]
    for parameter in (model[name] for name in model.params if re.fullmatch(shared, name)):
        selects = isinstance(parameter, maskParameter)
        if parameter.value is None or (selects and parameter.key is None):
            continue
        words = [parameter.name, *parameter.as_parfile_line().split()[1:]]
        if selects:
            words, toas = _by_flag(parameter, words, solution, toas, f"-selected_{len(lines)}")
        elif model.BINARY.value and re.fullmatch(r"FD\d", parameter.name):
            words = [words[0], "0", *words[2:]]  # one applies it before the orbit, and one after
        lines.append(" ".join(words))
    lines += [
        *["DM 0"] * (not at_sites),
        *_orbit(solution.model, solution.mjds),
        *_settings(solution, at_sites=at_sites),
    ]
    if all(zero := [par.find(key) for key in ("TZRMJD", "TZRFRQ", "TZRSITE")]):
        lines += [line.text for line in zero if line]
    return [*lines, f"NTOA {len(toas)}", *["TRACK -2"] * bool(toas[0].flag("-pn"))], toas


def _settings(solution: TimingSolution, *, at_sites: bool) -> Iterator[str]:
    """Each line whose default differs between the two programs."""
    model, toas = solution.model, solution.pair.toas

    def value(name: str) -> Any:
        return model[name].value if at_sites and name in model.params else 0

    # A wind that is not the plain one is in the TOAs, with the rest of what is left out.
    free = value("NE_SW") and not model.NE_SW.frozen
    yield f"NE_SW {0 if value('SWM') else value('NE_SW') or 0} {int(bool(free))}"
    for name in ("PLANET_SHAPIRO", "CORRECT_TROPOSPHERE"):
        yield f"{name} {'Y' if value(name) else 'N'}"
    if "ECL" in model.params:
        yield "ECL IERS2003"
    ephemeris = solution.table.ephem.upper()
    yield f"EPHEM {model.EPHEM.value or 'DE421' if are_barycentric(toas) else ephemeris}"
    yield f"CLK TT({'TAI' if are_barycentric(toas) else solution.clocks.scale})"
    yield from ("UNITS TDB", "TIMEEPH FB90", "T2CMETHOD IAU2000B", "DILATEFREQ N", "MODE 1")


def _by_flag(
    parameter: Any, words: list[str], solution: TimingSolution, toas: list[Toa], spare: str
) -> tuple[list[str], list[Toa]]:
    """A line that selects the TOAs which PINT selected, by a flag that is surely read alike."""
    key = re.sub(r"FD(\d)JUMP", r"FDJUMP\1", parameter.name.rstrip("0123456789"))
    rows = np.zeros(len(toas), dtype=np.bool_)
    rows[parameter.select_toa_mask(solution.table)] = True
    line = Line(solution.pair.par.path, 0, " ".join([key, *words[1:]]))
    if words[1].startswith("-") and (selected(line, toas, tempo2=True)[0] == rows).all():
        return line.words, toas
    toas = [
        replace(toa, flags=(*toa.flags, (spare, "1"))) if row else toa
        for toa, row in zip(toas, rows, strict=True)
    ]
    return [key, spare, "1", *words[2 + len(parameter.key_value) :]], toas


def _orbit(model: Any, mjds: Floats) -> list[str]:
    if not (name := model.BINARY.value):
        return []
    names = {key for keys in _ORBITS.values() for key in keys.split()}.intersection(model.params)
    values = {key: model[key].value for key in names if model[key].value is not None}
    free = {key for key in values if not model[key].frozen}
    name = {"DDGR": "DD", "BT_piecewise": "BT"}.get(name, name)
    if name == "ELL1H" and values.get("STIGMA") and values.get("H3", 0) > 0:
        name, free = "ELL1", free | {{"H3": "M2", "STIGMA": "SINI"}.get(key, key) for key in free}
        values |= _with_whole_shapiro_delay(values, model.binary_instance.ds_func.__name__)
    if "FB0" in values:
        values["PB"], free = 1 / values["FB0"] / DAY, free | {"PB"} if "FB0" in free else free
        values["PBDOT"] = -values.get("FB1", 0) / values["FB0"] ** 2
    if "TASC" in values and _beyond_first_order(values) > 5 * NS:
        name, values = "DD", values | _as_eccentric(values, turning=name == "ELL1k")
        free |= {{"TASC": "T0", "EPS1": "ECC", "EPS2": "OM"}.get(key, key) for key in free}
    if name.startswith("DD") and _drift_of_periastron(values, mjds) > 5 * NS:
        values["PBDOT"] = 0
    if name == "ELL1" and "FB0" in values:
        del values["PB"], values["PBDOT"]
    for key in {"EPS1DOT", "EPS2DOT"} & values.keys():  # tempo2 scales only a large one
        values[key] *= abs(values[key]) > 1e-7
    kept = (
        f"{_SPELLINGS.get(key, key)} {values[key]!s} {int(key in free)}"
        for key in _ORBITS[name].split()
        if key in values and (values[key] or key in free or "DOT" not in key)
    )
    return [f"BINARY {name}", *kept]


def _with_whole_shapiro_delay(values: dict[str, Any], form: str) -> dict[str, Any]:
    """M2 and SINI, from H3 and STIG (Freire & Wex 2010, MNRAS 409, 199)."""
    ratio, axis = values["STIGMA"], values["A1"]
    reach = values["H3"] / ratio**3
    changed = {"M2": reach / SUN, "SINI": 2 * ratio / (1 + ratio**2)}
    if "3p" in form:  # the orbit held the delay's first two harmonics
        changed["A1"] = axis - 4 * reach * ratio
        changed["EPS1"] = (axis * values["EPS1"] - 4 * reach * ratio**2) / changed["A1"]
        changed["EPS2"] = axis * values["EPS2"] / changed["A1"]
    return changed


def _beyond_first_order(values: dict[str, Any]) -> float:
    """In seconds: the terms of a nearly round orbit that PINT has and tempo2 lacks."""
    axis, ecc = values["A1"], math.hypot(values["EPS1"], values["EPS2"])
    return float(axis * ecc * (ecc + 2 * math.pi * axis / (values["PB"] * DAY)))


def _drift_of_periastron(values: dict[str, Any], mjds: Floats) -> float:
    """In seconds: PINT lets the advance in each orbit change with PB, and tempo2 does not."""
    days = np.abs(mjds - float(values["T0"])).max()
    advance = math.radians(values.get("OMDOT", 0)) * days * DAY / YEAR
    return float(abs(values["A1"] * advance * values.get("PBDOT", 0) * days / values["PB"]))


def _as_eccentric(values: dict[str, Any], *, turning: bool) -> dict[str, Any]:
    """A nearly round orbit, by its periastron. Only ELL1k's periastron turns."""
    eps1, eps2 = values["EPS1"], values["EPS2"]
    omega, advance = math.atan2(eps1, eps2) % (2 * math.pi), values.get("OMDOT", 0) * turning
    period = 1 / (1 / values["PB"] - advance / 360 * DAY / YEAR)
    after = values["PB"] * omega / (2 * math.pi)
    # ELL1 drops a constant from the Roemer delay, which moves the orbit's clock.
    epoch = values["TASC"] + after + 1.5 * values["A1"] * eps1 / DAY * (not turning)
    angles = {"OM": math.degrees(omega), "OMDOT": advance}
    return {"PB": period, "ECC": math.hypot(eps1, eps2), "T0": epoch, **angles}
