"""PINT's timing model for a par file, with the meaning that the file's own program gives it."""

import re
from dataclasses import replace
from typing import Any

from psrefract.errors import PsrefractError
from psrefract.estimators.series.scatter import weighted_rms
from psrefract.messages import counted, note, warn
from psrefract.toas.options import ReadOptions
from psrefract.toas.par_tim import chromatic
from psrefract.toas.par_tim.clocks import Clocks
from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.par import ParFile
from psrefract.toas.par_tim.series import with_whole_series
from psrefract.toas.par_tim.solution import TimingSolution
from psrefract.toas.par_tim.tempo2 import wording
from psrefract.toas.par_tim.toas import are_barycentric, count_barycentric, load_toas
from psrefract.toas.par_tim.translation import Pair
from psrefract.units import US

#: Keys that have been dealt with by the time that PINT is asked.
_SPENT = ("EPHVER", "TEMPO1", "DM_SERIES", "CONSTRAIN", *chromatic.DMMODEL)
#: These set the zero of phase. Residuals have no zero, and PINT would want clock files for it.
ZERO_OF_PHASE = ("TZRMJD", "TZRFRQ", "TZRSITE", "PHOFF")


def as_its_program_has_it(pair: Pair) -> Pair:
    """The pair with what tempo2 assumes, and without what it ignores at the barycentre."""
    par, toas = wording.with_defaults(pair.par), pair.toas
    if par.dialect is None:
        _tell_ambiguity(par)
    if not par.is_tempo2s:
        return pair
    count = count_barycentric(toas)
    if count == len(toas):
        par = wording.at_the_barycentre(par).less(
            lambda line: not line.number and line.key == "PLANET_SHAPIRO"
        )
    elif count:
        warn(
            f"{counted(count, 'TOA')} of the {len(toas)} are at the barycentre, where tempo2 "
            "applies no DM, FD or SATJUMP. psrefract applies them to every TOA, so those may be "
            "wrong by their whole dispersive delay. Fit them apart."
        )
    if count < len(toas) and (method := par.find("T2CMETHOD")) and "TEMPO" in method.words:
        warn(
            f"{par.path}: PINT has no T2CMETHOD TEMPO, which leaves out the pole's wandering. "
            "Residuals from an observatory may differ from tempo2's by tens of ns."
        )
    if (count == len(toas) or par.find("DMMODEL")) and any(toa.flag("-dmo") for toa in toas):
        note("tempo2 applies no -dmo at the barycentre or beside DMMODEL, and nor does psrefract.")
        toas = [toa.without("-dmo", "-ddm") for toa in toas]
    return replace(pair, par=par, toas=toas)


def solve(pair: Pair, options: ReadOptions) -> tuple[TimingSolution, list[Line]]:
    """PINT's model and TOAs, and the lines of the par file that are not applied."""
    par = pair.par
    for name in ("F0", "PEPOCH"):
        if not par.exact(name) > 0:
            raise PsrefractError(f"{par.path}: a timing model needs {name}, which must be over 0.")
    # tempo2 converts no TOA at the barycentre, and PINT converts no model that is in TDB.
    as_they_are = par.is_tempo2s and are_barycentric(pair.toas)
    if as_they_are and (units := par.find("UNITS")) and units.words[1] == "TCB":
        par = par.without("UNITS")
    words, withheld = wording.reworded(par) if par.is_tempo2s else (par, [])
    words = with_whole_series(words.without(*_SPENT, *ZERO_OF_PHASE))
    if pair.toas[0].flag("-pn"):  # PINT counts the pulses from some TOA
        words = words.plus(f"TZRMJD {par.exact('TZRMJD') or par.exact('PEPOCH')}", "TZRSITE @")

    def model_in(*units: str) -> tuple[Any, list[Line]]:
        model, unknown = words.plus(*units).model_and_unknown_lines()
        if par.is_tempo2s:
            wording.adjust(model, par.plus(*units))
        return model, unknown

    model, unknown = model_in()
    clocks = Clocks.of(par, options.clock_folder, quietly=are_barycentric(pair.toas))
    table, corrections = load_toas(pair.toas, model, clocks, options.ephemeris, par.path)
    corrections.tell()
    solution = TimingSolution(pair, model, table, clocks, corrections.beyond)
    if not par.find("UNITS"):
        tcb = replace(solution, model=model_in("UNITS TCB")[0])
        solution = _in_likelier_units(solution, tcb, as_they_are=as_they_are)
    return solution, sorted([*withheld, *unknown], key=lambda line: line.number)


def _tell_ambiguity(par: ParFile) -> None:
    """Warn of an orbit that the two programs read far apart, in a file that may be for either."""
    if not par.find("EPS1"):
        return
    for line in par.lines:
        unscaled = re.fullmatch("EPS[12]DOT", line.key) and 0 < abs(par.exact(line.key)) < 1e-7
        if unscaled or line.key in ("STIG", "H4"):
            warn(
                f"{par.path}, line {line.number}: tempo2 and PINT differ on {line.key}, by up to "
                "microseconds, and nothing shows which the file was made for. It is read as PINT "
                "does. --dialect settles this."
            )


def _in_likelier_units(
    tdb: TimingSolution, tcb: TimingSolution, *, as_they_are: bool
) -> TimingSolution:
    """With no UNITS, tempo2 assumes TCB and PINT assumes TDB. The wrong one loses the pulses."""
    par = tdb.pair.par
    dialect, solutions = par.dialect, {"TDB": tdb, "TCB": tcb}
    units = "TCB" if par.is_tempo2s and not as_they_are else "TDB"
    reason = str(dialect) if dialect else "as PINT does"
    if not (dialect and dialect.literal):
        rms = {
            name: weighted_rms(each.residuals(), each.errors) for name, each in solutions.items()
        }
        if 3 * max(min(rms.values()), tdb.errors.min()) < max(rms.values()):
            units, other = sorted(rms, key=rms.__getitem__)
            reason = (
                f"because that leaves {rms[units] / US:.3g} us and {other} {rms[other] / US:.3g} us"
            )
    outcome = f"has no UNITS. It is read in {units}"
    if as_they_are:
        outcome = (
            "is read in " + {"TDB": "its TOAs' units", "TCB": "TCB, and its TOAs in TDB"}[units]
        )
    note(f"{par.path} {outcome}, {reason}. --dialect overrides this.")
    return solutions[units]
