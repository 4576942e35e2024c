"""A par file of tempo2's, line by line in the words that mean the same to PINT."""

import math
import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from typing import Any

from psrefract.messages import note, warn
from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.par import ParFile
from psrefract.toas.par_tim.tempo2 import terms
from psrefract.toas.par_tim.tempo2.orbits import adjust_orbit, with_pints_orbit
from psrefract.units import DAY, YEAR

#: These steer a fit, describe noise or keep a record. None changes a residual or its error.
_INERT = (
    r"WEIGHT|ROBUST|NOTRACK|[NT]SPAN|AVERAGERES|REFPHS|CONSTRAINT_EFACTOR|TRESTN|INFO|NPRNT"
    r"|DMEQUAD|TNSECORR|ESCORR|RN(AMP|IDX)|TN(RED|DM|CHROM)(AMP|GAM|C|FLOW|FLOG.*|CORNER)"
    r"|TNSUBTRACT.*|TN_QP.*|TNBAND.*|TNGROUPNOISE|TNDMEVENT"
)
#: Changing chromatic delays that PINT lacks. They would be put back, so they are never taken out.
_CHANGING = r"WAVDM.*|WAVEEPOCH_DM|DM_[SC]1YR|NE_SW_(SIN|IFUNC)|_NE_SW|CM\d+|CHROMX(R[12])?_\d+"
#: What tempo2 computes only on the way to the barycentre.
_ON_THE_WAY = r"DM\d+|DMX.*|DMMODEL|DMOFF|_DM|FD\d+|FDD[CI]|CM|NE_SW|NE1AU|SOLARN0"
#: TCB runs faster than TDB by this factor. At MJD 43144.0003725, TDB was behind by this many days.
_TCB_RATE, _TDB_LAG = 1 + 1.55051979176e-8, 65.564518e-6 / DAY


def with_defaults(par: ParFile) -> ParFile:
    """A tempo2 par file, with the values that tempo2 assumes and PINT does not."""
    if not par.is_tempo2s:
        return par
    defaults = {"NE_SW": "4", "PLANET_SHAPIRO": "Y", "CORRECT_TROPOSPHERE": "Y", "DILATEFREQ": "Y"}
    obliquity, version = "IERS2003", par.find("EPHVER")
    as_tempo = version and re.match(r"[0-4]\b|TEMPO1", version.words[1].upper())
    if as_tempo or par.find("TEMPO1"):
        defaults = dict.fromkeys(defaults, "N") | {"NE_SW": "4", "UNITS": "TDB"}
        defaults["T2CMETHOD"] = "TEMPO"
    if as_tempo:  # this overrides the file's own lines
        defaults["NE_SW"], obliquity = "9.961", "IERS1992"
        par = par.without(*defaults)
    if not (par.find("RAJ") or par.find("ELONG")):
        defaults = {key: defaults[key] for key in defaults.keys() & {"UNITS"}}
    if par.find("ELONG"):
        if (line := par.find("ECL")) and line.words[1] != obliquity:
            note(f"{par.path}: tempo2 ignores ECL, so {obliquity} is used. --dialect overrides it.")
        par = par.setting("ECL", obliquity)
    defaults |= {"EPHEM": "DE405", "CLOCK": "TT(TAI)"}
    return par.plus(*(f"{key} {value}" for key, value in defaults.items() if not par.find(key)))


def at_the_barycentre(par: ParFile) -> ParFile:
    """A file for TOAs at the site ``@``, less the delays that tempo2 does not apply to those."""
    idle = [line for line in par.lines if re.fullmatch(f"{_ON_THE_WAY}|DM", line.key)]
    felt = (ln for ln in idle if ln.number and (ln.key != "DM" or par.exact("DM")))
    if names := _stems(ln for ln in felt if ln.words[1:] != ["0"]):
        note(
            f"{par.path}: at the barycentre tempo2 applies no {', '.join(names)}, and neither does "
            "psrefract. --dialect pint overrides this."
        )
    if names := _stems(ln for ln in par.lines if re.match(r"FD\d*JUMP|EXPEP|GAUSINDEX", ln.key)):
        warn(
            f"{par.path}: {', '.join(names)} is applied at each TOA's frequency. At the barycentre "
            "tempo2 takes that frequency in another unit, and may differ by any amount."
        )
    for line in (line for line in par.lines if line.key == "SATJUMP"):
        warn(
            f"{par.path}, line {line.number}: {line.text!r} is applied. At the barycentre tempo2 "
            "ignores it, so its residuals differ by that many seconds."
        )
    kept = par.less(lambda line: line in idle and line.key != "DM")
    return kept.setting("DM", 0) if par.find("DM") else kept


def never_subtracted(par: ParFile) -> list[str]:
    """The names of the changing chromatic delays that PINT is not told of."""
    return _stems(line for line in par.lines if re.fullmatch(_changing(par), line.key))


def reworded(par: ParFile) -> tuple[ParFile, list[Line]]:
    """The file for PINT, and those of its lines that PINT would know but would get wrong."""
    par, withheld = with_pints_orbit(par)
    withheld += [line for line in par.lines if _is_another_term(line, par)]
    par = par.less(withheld.__contains__)
    if any(line.key == "SIFUNC" for line in withheld):
        par = par.less(lambda line: re.fullmatch(r"IFUNC\d+", line.key))
    if par.find("DMMODEL"):
        par = par.less(lambda line: line.key.startswith("DMX"))
    gone = f"{_INERT}|{_changing(par)}|{terms.KEYS}"
    par = par.less(lambda line: re.fullmatch(gone, line.key) and not _is_red_noise(line))
    for step in (_with_spin, _with_waves, _with_dispersion):
        par = step(par)
    return par.without("NO_SS_SHAPIRO", "TNCHROMIDX"), withheld


def adjust(model: Any, par: ParFile) -> None:
    """Tell PINT's model what no line of a par file can."""
    adjust_orbit(model, par)
    if par.find("NO_SS_SHAPIRO") and "SolarSystemShapiro" in model.components:
        model.remove_component("SolarSystemShapiro")
    # tempo2 takes the FD delays out before it places the pulsar in its orbit.
    model.DelayComponent_list.sort(key=lambda part: part.category in ("pulsar_system", "fdjump"))
    if (units := par.find("UNITS")) and units.words[1] == "TCB":
        for name in {"T0", "TASC"}.intersection(model.params):
            model[name].value -= _TDB_LAG
        if "DM" in model.params and model.DM.value and not par.says_yes("DILATEFREQ"):
            model.DM.value /= _TCB_RATE**2


def _stems(lines: Iterable[Line]) -> list[str]:
    """The keys of some lines. A long series of them stands once, without its numbers."""
    return list(dict.fromkeys(re.sub(r"_\d+$|(?<=[A-Z]{4})\d+$", "", ln.key) for ln in lines))


def _changing(par: ParFile) -> str:
    return _CHANGING + r"|WAVE.*" * (par.exact("WAVE_SCALE") == 1)


def _is_red_noise(line: Line) -> bool:
    """PINT knows these too, and a corrected par file keeps them."""
    return line.key in ("RNAMP", "RNIDX", "TNREDAMP", "TNREDGAM", "TNREDC")


def _is_another_term(line: Line, par: ParFile) -> bool:
    words = [word.upper() for word in line.words]
    return words[:2] in (["JUMP", "SCALED"], ["SWM", "1"], ["WAVE_SCALE", "2"]) or (
        line.key == "SIFUNC" and par.exact("SIFUNC") != 2
    )


def _with_spin(par: ParFile) -> ParFile:
    """A braking index as F2 and F3, and a glitch's further recoveries as glitches of their own."""
    if par.find("BRAKE"):
        index, spin, slowing = map(par.exact, ("BRAKE", "F0", "F1"))
        second = index * slowing**2 / spin
        par = par.without("BRAKE").setting("F2", par.exact("F2") + second)
        par = par.setting("F3", par.exact("F3") + (2 * index - 1) * second * slowing / spin)
    for line in par.lines:
        if found := re.fullmatch(r"GLF0D([23])_(\d+)", line.key):
            order, glitch = found.groups()
            time, new = f"GLTD{order}_{glitch}", 100 * int(order) + int(glitch)
            par = par.without(line.key, time).plus(
                " ".join([f"GLF0D_{new}", *line.words[1:]]),
                f"GLTD_{new} {par.exact(time)}",
                f"GLEP_{new} {par.exact(f'GLEP_{glitch}')}",
            )
    return par


def _with_waves(par: ParFile) -> ParFile:
    """Waves by their frequency per year, and with each amplitude on a line of its own."""
    if par.find("WAVE_FREQ"):
        per_day = par.exact("WAVE_FREQ") * Decimal(2 * math.pi * DAY / YEAR)
        par = par.without("WAVE_FREQ").setting("WAVE_OM", per_day)
    for number in {line.key[8:] for line in par.lines if re.match("WAVE_(SIN|COS)", line.key)}:
        keys = f"WAVE_SIN{number}", f"WAVE_COS{number}"
        par = par.without(*keys).plus(f"WAVE{number} {par.exact(keys[0])} {par.exact(keys[1])}")
    return par.without("WAVE_SCALE")


def _with_dispersion(par: ParFile) -> ParFile:
    if par.find("DM") and not par.find("DMEPOCH"):
        par = par.setting("DMEPOCH", par.exact("PEPOCH"))
    if par.find("IPM") and not par.exact("IPM"):
        par = par.setting("NE_SW", 0)
    if (series := par.find("DM_SERIES")) and "TAYLOR" not in series.text.upper():
        for key in (line.key for line in par.lines if re.fullmatch(r"DM\d+", line.key)):
            par = par.setting(key, par.exact(key) * math.factorial(int(key[2:])))
    if scale := par.find("FDJUMP_SCALE"):
        par = par.setting("FDJUMPLOG", "N" if "LINEAR" in scale.text.upper() else "Y")
    for line in par.lines:
        if line.key.startswith("EXPEP_") and not par.find(key := f"EXPINDEX_{line.key[6:]}"):
            par = par.plus(f"{key} -2")
    lines = [
        replace(line, text=f"{line.key} {'NY'[par.says_yes(line.key)]}")
        if line.key in ("PLANET_SHAPIRO", "CORRECT_TROPOSPHERE", "DILATEFREQ")
        else line
        for line in par.lines
    ]
    return replace(par, lines=lines).without("IPM", "FDJUMP_SCALE")
