"""Timing residuals from a par and a tim file, with the ISM's changing delays left in them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from psrefract.estimators.series.scatter import weighted_rms
from psrefract.files.text import parse_number
from psrefract.messages import counted, note, warn, working
from psrefract.toas.options import ReadOptions
from psrefract.toas.par_tim import chromatic
from psrefract.toas.par_tim.diagnosis import check_residuals
from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.par import ParFile, read_par
from psrefract.toas.par_tim.refit import refit as refit_model
from psrefract.toas.par_tim.solution import TimingSolution
from psrefract.toas.par_tim.tim import TimFile, read_tim
from psrefract.toas.par_tim.toa import Toa
from psrefract.toas.par_tim.toas import are_barycentric, check_readable, load_toas
from psrefract.toas.par_tim.translation import Pair, translate
from psrefract.toas.residuals import SYSTEM_FLAGS, Residuals
from psrefract.units import DM_DELAY, US, Floats, Texts


@dataclass(frozen=True)
class Timed:
    """The residuals of a par and a tim file, in the tim file's order."""

    residuals: Residuals
    solution: TimingSolution
    #: Every file that was read.
    paths: Sequence[Path]


def read_pair(
    par_path: Path, tim_path: Path, options: ReadOptions, *, with_design: bool = False
) -> Timed:
    """Read both files, and take their residuals. A refit always adds the design matrix."""
    with working(f"reading {tim_path} with PINT"):
        par = read_par(par_path, options.dialect)
        count = par.number("NTOA")
        tim = read_tim(tim_path, par.dialect, int(count) if count else None)
        return _residuals(par, tim, options, with_design=with_design)


def _residuals(par: ParFile, tim: TimFile, options: ReadOptions, *, with_design: bool) -> Timed:
    """The residuals, with errors that the files' EFACs and EQUADs have scaled."""
    ephemeris, refit = options.ephemeris, options.refit
    pair = translate(chromatic.with_dmmodel_mean(par), tim)
    check_readable(zip(pair.origins, pair.toas, strict=True))
    if (ntoa := par.number("NTOA")) and ntoa != len(pair.toas):
        warn(f"{par.path} has NTOA {ntoa:.0f}, but {len(pair.toas)} TOAs are in {tim.paths[0]}.")
    solution, unknown = _solve(pair, ephemeris)
    frequencies = solution.frequencies()
    stated = {line: float(toa.error_us) for line, toa in tim.toas}
    left = Residuals(
        *(solution.mjds, frequencies, np.zeros(len(frequencies)), solution.errors),
        systems=_systems(pair.toas),
        back_ends=np.array([_back_end(toa) for toa in pair.toas]),
        fluxes=np.array([parse_number(toa.flag("-flux") or "") or np.nan for toa in pair.toas]),
        pulsar=solution.pulsar(),
        stated_errors=US * np.array([stated[line] for line in pair.origins]),
    )
    for row, fault in left.faults():
        raise pair.origins[row].error(fault)
    solution.add(flag_corrections(pair.toas, frequencies))
    for flag in ("-radd", "-dmo"):
        if count := sum(bool(float(toa.flag(flag) or 0)) for toa in pair.toas):
            note(f"The correction {flag} is applied to {counted(count, 'TOA')}, as in tempo2.")
    with solution.applying():
        put_back = chromatic.take_out(solution.model, solution.table, frequencies)
    if (dmmodel := chromatic.dmmodel_delays(par, left.mjds, frequencies)) is not None:
        put_back["DMMODEL"] = dmmodel
    # As fixed corrections they still count the pulses, but a refit cannot change them.
    solution.add(-sum(put_back.values(), np.zeros(len(frequencies))))
    values = solution.residuals()
    summary = f"{counted(len(values), 'TOA')}, on which {par.path.name} leaves a weighted rms of "
    summary += f"{weighted_rms(values, left.errors) / US:.3g} us"
    found: Floats | float = 0.0
    if refit:
        found, values = refit_model(solution), solution.residuals()
        summary += f", and {weighted_rms(values - found, left.errors) / US:.3g} us after the refit"
    elif any(not line.number and "-tim_jump" in line.text for line in pair.par.lines):
        warn(f"{tim.paths[0]} has JUMP commands, whose offsets are not known. --refit fits them.")
    note(f"{tim.paths[0]} has {summary}.")
    if names := [*put_back, *_never_subtracted(par)]:
        note(
            f"These delays of the timing model are put back into the residuals: {', '.join(names)}."
        )
    check_residuals(solution, replace(left, values=values - found), unknown, refitted=refit)
    _check_ephemeris(solution, ephemeris, refitted=refit)
    design = solution.design()[0] if refit or with_design else None
    residuals = replace(left, values=values + sum(put_back.values()), design=design)
    return Timed(residuals, solution, [par.path, *tim.paths])


def _solve(pair: Pair, ephemeris: str | None) -> tuple[TimingSolution, list[Line]]:
    """PINT's model and TOAs, and the lines of the par file that it does not know."""
    par = pair.par.less(chromatic.is_tempo2s)
    if are_barycentric(pair.toas):  # tempo2's defaults for the solar system then have no part
        par = par.less(lambda line: not line.number and line.key in ("NE_SW", "PLANET_SHAPIRO"))
    model, unknown = par.model_and_unknown_lines()
    for key in dict.fromkeys(line.key for line in unknown):
        line = next(line for line in unknown if line.key == key)
        warn(f"{par.path}, line {line.number}: PINT does not know {key}, so it is not applied.")
    solution = TimingSolution(pair, model, load_toas(pair.toas, model, ephemeris, par.path))
    if not par.find("UNITS"):
        solution = _in_likelier_units(
            solution, replace(solution, model=par.plus("UNITS TCB").model())
        )
    return solution, unknown


def _in_likelier_units(tdb: TimingSolution, tcb: TimingSolution) -> TimingSolution:
    """With no UNITS, tempo2 assumes TCB and PINT assumes TDB. The wrong one loses the pulses."""
    par = tdb.pair.par
    dialect, solutions = par.dialect, {"TDB": tdb, "TCB": tcb}
    units = "TCB" if dialect and dialect.is_tempo2 else "TDB"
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
    note(f"{par.path} has no UNITS. It is read in {units}, {reason}. --dialect overrides this.")
    return solutions[units]


def flag_corrections(toas: Sequence[Toa], frequencies: Floats) -> Floats:
    """What tempo2's flags add to each residual: -radd in seconds, and -dmo as a DM to subtract."""
    seconds = np.array([float(toa.flag("-radd") or 0) for toa in toas])
    dms = np.array([float(toa.flag("-dmo") or toa.flag("-ddm") or 0) for toa in toas])
    corrections: Floats = seconds - DM_DELAY * dms / frequencies**2
    return corrections


def _never_subtracted(par: ParFile) -> list[str]:
    keys = (line.key for line in par.lines if chromatic.is_tempo2s(line))
    return sorted({key.rstrip("0123456789") for key in keys if key.startswith(("WAVDM", "DM_"))})


def _systems(toas: Sequence[Toa]) -> Texts:
    """The receiver and back end of each TOA. One with no flag for that goes by its site."""
    one_site = len({toa.site.lower() for toa in toas}) == 1

    def system(toa: Toa) -> str:
        for flag in SYSTEM_FLAGS:
            if name := toa.flag(flag):
                return f"{name}_{toa.flag('-be')}" if flag == "-fe" and toa.flag("-be") else name
        return "" if one_site else toa.site.lower()

    return np.array([system(toa) for toa in toas])


def _back_end(toa: Toa) -> str:
    """The name that enterprise gives it, which is empty if the TOA has none of these flags."""
    both = toa.flag("-fe") and toa.flag("-be") and f"{toa.flag('-fe')}_{toa.flag('-be')}"
    return next(filter(None, map(toa.flag, ("-group", "-g", "-sys", "-i", "-f"))), both or "")


def _check_ephemeris(solution: TimingSolution, ephemeris: str | None, *, refitted: bool) -> None:
    fitted = solution.model.EPHEM.value
    if ephemeris and fitted and ephemeris.upper() != fitted and not refitted:
        warn(
            f"The timing model was fitted with {fitted}. With {ephemeris}, t_inf holds the "
            "difference between them, which can be microseconds. --refit takes most of it out."
        )
