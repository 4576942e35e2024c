"""tempo2's binary models, as PINT's. Each of them uses some parameters, and ignores the rest."""

import math
import re
from dataclasses import replace
from decimal import Decimal
from typing import Any

from scipy.optimize import brentq

from psrefract.messages import note
from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.par import ParFile, parameter_of
from psrefract.units import DAY, YEAR

_ECCENTRIC = "PB A1 T0 OM ECC PBDOT A1DOT OMDOT GAMMA"
_DD = f"{_ECCENTRIC} XPBDOT EDOT"
_CIRCULAR = "PB A1 TASC EPS1 EPS2 PBDOT A1DOT"
_T2 = "XPBDOT M2 SINI A0 B0 KIN KOM D_AOP MTOT PB2DOT BPJ.* .*_\\d"
#: Each model's nearest in PINT, and the parameters that tempo2 lets act in it, by PINT's names.
_MODELS = {
    "BT": ("BT", _ECCENTRIC),
    "BTJ": ("BT", f"{_ECCENTRIC} BPJ.*"),
    "BTX": ("BT", "FB\\d+ A1 T0 OM ECC A1DOT OMDOT GAMMA"),
    "DD": ("DD", f"{_DD} M2 SINI"),
    "DDS": ("DDS", f"{_DD} M2 SHAPMAX"),
    "DDH": ("DDH", f"{_DD} H3 STIGMA"),
    "DDK": ("DDK", f"{_DD} M2 KIN KOM"),
    "DDGR": ("DD", "PB A1 T0 OM ECC XPBDOT A1DOT EDOT M2 MTOT"),
    "MSS": ("DD", f"{_ECCENTRIC} EDOT M2 SINI DR DTH A0 B0 X2DOT OM2DOT ORBPX SHAPMAX"),
    "T2-PTA": ("BT", f"{_ECCENTRIC} EDOT KIN KOM"),
    "ELL1": ("ELL1", f"{_CIRCULAR} EPS1DOT EPS2DOT M2 SINI FB\\d+ S?ORBIFUNC.*"),
    "ELL1H": ("ELL1H", f"{_CIRCULAR} EPS1DOT EPS2DOT H3 H4 STIGMA NHARMS"),
    "ELL1k": ("ELL1k", f"{_CIRCULAR} OMDOT M2 SINI"),
    "T2": ("DD", f"{_DD} {_T2} DR DTH SHAPMAX XOMDOT AFAC"),
    "T2 with EPS1": ("ELL1", f"{_CIRCULAR} {_T2} EPS1DOT EPS2DOT H3 H4 STIGMA NHARMS"),
}
_ORBITAL = re.compile(
    "|".join(name for _, names in _MODELS.values() for name in names.split() if name != r".*_\d")
    + r"|(PB|A1|T0|OM|E|ECC)_\d|BPP?|K96"
)
#: PINT has no term for these, in any model.
_LACKING = r"BPJ.*|.*_\d|S?ORBIFUNC.*|OM2DOT|ORBPX"
#: The Sun's mass, in seconds.
SUN = 4.925490947e-6


def with_pints_orbit(par: ParFile) -> tuple[ParFile, list[Line]]:
    """The file with an orbit that PINT computes as tempo2 does, and the lines that this leaves out.

    ``terms.py`` adds what can be added to the residuals afterwards.
    """
    binary, kind = par.find("BINARY"), model_of(par)
    if binary is None or kind not in _MODELS:
        return par, []
    name, used = _MODELS[kind]
    par = _less_the_idle(par, used, binary)
    lacking = _LACKING
    if kind == "T2 with EPS1":
        name = "ELL1H" if par.find("H3") else name
        lacking += "|MTOT"
    elif kind == "T2":
        name = "DDS" if par.find("SHAPMAX") else "DDK" if is_pints_ddk(par) else name
    elif kind == "DDGR":
        lacking += "|EDOT"  # here it changes what follows from the masses
    elif kind == "MSS":
        lacking += "|SHAPMAX"  # here it scales a second Shapiro delay
        if rate := par.exact("X2DOT"):
            par = par.setting("X2DOT", rate * Decimal("1e-20"))
    withheld = [line for line in par.lines if _is_one_of(line, lacking)]
    par = par.less(withheld.__contains__).setting("BINARY", name)
    withheld += [binary] * (kind == "T2-PTA")  # BT is only the nearest to it
    par = _with_rates(_with_relativity(par, whole=kind == "T2"))
    if name == "DDK" and kind == "T2":  # from the IAU's angles to Damour and Taylor's
        par = par.setting("KIN", 180 - par.exact("KIN")).setting("KOM", 90 - par.exact("KOM"))
    return _with_shapiro(par, name), withheld


def model_of(par: ParFile) -> str | None:
    """Which of tempo2's models a file has."""
    binary = par.find("BINARY")
    if binary and binary.words[1] in ("T2", "BT1P", "BT2P"):
        return "T2 with EPS1" if par.find("EPS1") and not par.find("ECC") else "T2"
    return binary.words[1] if binary else None


def has_kopeikin_terms(par: ParFile) -> bool:
    """Whether the model is T2, and has all that it needs to turn the orbit as the pulsar moves."""
    moves = any(map(par.find, ("PMRA", "PMDEC", "PMELONG", "PMELAT")))
    return "T2" in str(model_of(par)).split() and moves and all(map(par.find, ("KIN", "KOM")))


def is_pints_ddk(par: ParFile) -> bool:
    """Whether those terms are PINT's, which take the Shapiro delay's inclination from KIN."""
    sine = par.find("SINI")
    linked = sine.words[1] == "KIN" if sine else not par.find("M2")
    others = any(map(par.find, ("D_AOP", "SHAPMAX", "MTOT")))
    return has_kopeikin_terms(par) and linked and par.exact("PX") > 0 and not others


def adjust_orbit(model: Any, par: ParFile) -> None:
    """Tell PINT's ELL1H what no line of a par file can."""
    if not (component := model.components.get("BinaryELL1H")):
        return
    orbit = component.binary_instance
    if model.STIGMA.value:  # A1 and EPS1 hold the Shapiro delay's first two harmonics
        component.ell1h_shapiro, orbit.ds_func = "absorbed", orbit.delayS3p_H3_STIGMA_exact
    elif model.H4.value is not None:
        model.NHARMS.value = max(4, int(par.exact("NHARMS")))


def _is_one_of(line: Line, names: str) -> bool:
    """Whether a line is of the orbit, and one of some patterns matches it."""
    name = line.key if line.key == "X2DOT" else parameter_of(line) or line.key
    return bool(_ORBITAL.fullmatch(name) and re.fullmatch(names.replace(" ", "|"), name))


def _less_the_idle(par: ParFile, used: str, binary: Line) -> ParFile:
    idle = [line for line in par.lines if _is_one_of(line, ".*") and not _is_one_of(line, used)]

    def ignore(*names: str) -> None:
        idle.extend(line for line in map(par.find, names) if line and line not in idle)

    if "H3" in used and "EPS1" in used:
        harmonic = "SINI" not in used or (par.find("H3") and (par.find("H4") or par.find("STIGMA")))
        ignore(*(("M2", "SINI") if harmonic else ("H3", "H4", "STIGMA")))
        ignore("STIGMA" if par.find("H4") else "NHARMS")
    if "XOMDOT" in used:
        fixed = ("OMDOT", "GAMMA", "PBDOT", "SINI", "DR", "DTH", "A0", "B0")
        ignore(*(fixed if par.find("MTOT") else ("XOMDOT", "AFAC")))
    if "FB" in used:
        ignore(*["PB"] * bool(par.find("FB0")), *["PBDOT"] * bool(par.find("FB1")))
    if names := [line.key for line in idle if line.words[1:] not in (["KIN"], ["0"])]:
        note(
            f"{par.path}: tempo2 ignores {', '.join(names)} in this {binary.words[1]} orbit, and "
            "so does psrefract. --dialect pint overrides this."
        )
    return par.less(idle.__contains__)


def _with_rates(par: ParFile) -> ParFile:
    """The orbit's rates of change, in PINT's units."""
    for name in filter(par.find, ("EPS1DOT", "EPS2DOT")):
        par = par.setting(name, per_second(par.exact(name)) * 10**12)
    if excess := par.find("XPBDOT"):
        total = per_second(par.exact("PBDOT")) + per_second(par.exact("XPBDOT"))
        par = par.less(lambda line: line is excess).setting("PBDOT", total)
    rate, period = per_second(par.exact("PBDOT")), par.exact("PB") * Decimal(DAY)
    if rate and (frequency := par.exact("FB0")):
        par = par.without("PBDOT").setting("FB1", -rate * frequency**2)
    elif period and (second := par.exact("PB2DOT")):
        series = {"FB0": 1 / period, "FB1": -rate / period**2, "FB2": -second / period**3}
        par = par.without("PB", "PBDOT").plus(*(f"{k} {v:E}" for k, v in series.items()))
    return par.without("PB2DOT")


def per_second(rate: Decimal) -> Decimal:
    """Both programs take a large rate to be in units of 1e-12.

    >>> per_second(Decimal("0.5")) == per_second(Decimal("5e-13"))
    True
    """
    return rate / 10**12 if abs(rate) > 1e-7 else rate


def _with_relativity(par: ParFile, *, whole: bool) -> ParFile:
    """What general relativity makes of MTOT and M2 (Taylor & Weisberg 1989, ApJ 345, 434).

    PINT's own DDGR takes the orbit's size from Kepler's law, and tempo2 corrects that.
    """
    if not (line := par.find("MTOT")):
        return par
    total, companion, ecc, axis = (float(par.exact(n)) for n in ("MTOT", "M2", "ECC", "A1"))
    if not (0 < companion < total and par.exact("PB") > 0 and 0 <= ecc < 1):
        raise line.error("MTOT needs an orbit with PB, and an M2 that is less than it.")
    mass, m2 = SUN * total, SUN * companion
    m1, motion = mass - m2, 2 * math.pi / (DAY * float(par.exact("PB")))
    kepler, softening = (mass / motion**2) ** (1 / 3), (m1 * m2 / mass**2 - 9) * mass / 2
    size = brentq(lambda a: a - kepler * (1 + softening / a) ** (2 / 3), kepler / 2, kepler)
    boost = (1 + 73 / 24 * ecc**2 + 37 / 96 * ecc**4) * (1 - ecc**2) ** -3.5
    advance = 3 * mass / (size * (1 - ecc**2))
    values = {
        "SINI": axis * mass / (size * m2),
        "OMDOT": math.degrees(advance * motion) * YEAR + float(par.exact("XOMDOT")),
        "GAMMA": ecc * m2 * (m1 + 2 * m2) / (motion * size * mass),
        "PBDOT": -192 * math.pi / 5 * motion ** (5 / 3) * boost * m1 * m2 / mass ** (1 / 3),
        "DR": (3 * m1**2 + 6 * m1 * m2 + 2 * m2**2) / (size * mass),
        "DTH": (3.5 * m1**2 + 6 * m1 * m2 + 2 * m2**2) / (size * mass),
    }
    if whole:
        speed = motion * axis / values["SINI"] ** 2 / math.sqrt(1 - ecc**2)
        values["A0"] = float(par.exact("AFAC") / par.exact("F0")) * speed / (2 * math.pi)
    # A refit moves the masses' effects one by one.
    free = " 1" * ("1" in line.words[2:3])
    lines = (f"{k} {v!r}{free * (k in ('OMDOT', 'GAMMA', 'PBDOT'))}" for k, v in values.items())
    return par.without("MTOT", "XOMDOT", "AFAC").plus(*lines)


def _with_shapiro(par: ParFile, name: str) -> ParFile:
    """One inclination, and none of the lines that only ``terms.py`` reads."""
    if sine := par.find("SINI"):
        if name in ("DDK", "DDS"):
            par = par.without("SINI")
        elif sine.words[1] == "KIN":
            text = f"SINI {math.sin(math.radians(par.exact('KIN')))!r}"
            par = replace(par, lines=[replace(x, text=text) if x is sine else x for x in par.lines])
        elif par.exact("SINI") > 1:
            par = par.setting("SINI", 1)
    if name.startswith("ELL1"):
        par = par.without("A0", "B0")
    return par if name == "DDK" else par.without("KIN", "KOM", "D_AOP")
