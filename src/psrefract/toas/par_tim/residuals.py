"""Timing residuals from a par and a tim file, with the ISM's changing delays left in them."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from psrefract.errors import naming
from psrefract.estimators.series.scatter import weighted_rms
from psrefract.files.text import parse_number
from psrefract.messages import counted, note, warn, working
from psrefract.toas.options import ReadOptions
from psrefract.toas.par_tim import chromatic
from psrefract.toas.par_tim.diagnosis import check_residuals
from psrefract.toas.par_tim.model import as_its_program_has_it, solve
from psrefract.toas.par_tim.par import ParFile, read_par
from psrefract.toas.par_tim.refit import refit as refit_model
from psrefract.toas.par_tim.skim import skim
from psrefract.toas.par_tim.solution import TimingSolution
from psrefract.toas.par_tim.tempo2.terms import extra_delays
from psrefract.toas.par_tim.tempo2.wording import never_subtracted
from psrefract.toas.par_tim.tim import TimFile, read_tim
from psrefract.toas.par_tim.toa import Toa
from psrefract.toas.par_tim.toas import are_barycentric, check_readable
from psrefract.toas.par_tim.translation import Pair, paired, translate
from psrefract.toas.residuals import Residuals, system_named_by
from psrefract.toas.sizes import SizeCheck, check_part
from psrefract.units import DM_DELAY, MHZ, US, Floats, Texts

#: enterprise names a back end by the first of these that a TOA has, or else by -fe with -be.
BACK_END_FLAGS = ("-group", "-g", "-sys", "-i", "-f")


@dataclass(frozen=True)
class Timed:
    """The residuals of a par and a tim file, in the tim file's order."""

    residuals: Residuals
    solution: TimingSolution
    #: Every file that was read.
    paths: Sequence[Path]
    #: Why the timing model leaves far more than it should, if it does.
    misfit: str | None


def read_pair(
    par_path: Path,
    tim_path: Path,
    options: ReadOptions,
    *,
    with_design: bool = False,
    with_events: bool = True,
    check_size: SizeCheck | None = None,
) -> Timed:
    """Read both files, and take their residuals. A refit always adds the design matrix.

    ``check_size`` is shown the TOAs' dates, frequencies and systems before PINT reads them.
    """
    with working(f"reading {tim_path} with PINT"):
        par = read_par(par_path, options.dialect)
        if check_size and not _leaves_toas_out(par):
            with naming(tim_path):
                some, step = skim(tim_path)
                if some:
                    check_part(check_size, _places(some), step)
        pair, tim = with_toas(par, tim_path)
        if check_size and len((places := _places(pair.toas)).mjds):
            with naming(tim_path):
                check_size(places, 1)
        return _residuals(pair, tim, options, with_design=with_design, with_events=with_events)


def with_toas(par: ParFile, tim_path: Path) -> tuple[Pair, TimFile]:
    """Read the tim file that goes with a par file."""
    count = par.number("NTOA")
    tim = read_tim(tim_path, par.dialect, int(count) if count else None)
    return paired(chromatic.with_dmmodel_mean(par), tim), tim


def stated_errors(pair: Pair, tim: TimFile) -> Floats:
    """The errors of a pair's TOAs in seconds, before any EFAC or EQUAD that selects them."""
    stated = {line: float(toa.error_us) for line, toa in tim.toas}
    return np.array([US * stated[line] for line in pair.origins])


def places_of(toas: Sequence[Toa]) -> Residuals:
    """Residuals of 0, at the TOAs' dates, frequencies and systems."""
    mjds, megahertz = np.array([(float(toa.mjd), float(toa.frequency_mhz)) for toa in toas]).T
    return Residuals(mjds, MHZ * megahertz, 0 * mjds, np.full(len(toas), US), _systems(toas))


def back_end_of(toa: Toa) -> str:
    """The name that enterprise gives it, which is empty if the TOA has none of these flags."""
    both = toa.flag("-fe") and toa.flag("-be") and f"{toa.flag('-fe')}_{toa.flag('-be')}"
    return next(filter(None, map(toa.flag, BACK_END_FLAGS)), both or "")


def _leaves_toas_out(par: ParFile) -> bool:
    return any(line.words[2:3] == ["1"] for key in ("START", "FINISH") if (line := par.find(key)))


def _places(toas: Sequence[Toa]) -> Residuals:
    """A TOA with no radio frequency is left for a later refusal by its line."""
    places = places_of(toas)
    return places.take(places.frequencies > 0)


def _residuals(
    pair: Pair, tim: TimFile, options: ReadOptions, *, with_design: bool, with_events: bool
) -> Timed:
    """The residuals, with errors that the files' EFACs and EQUADs have scaled."""
    ephemeris, refit = options.ephemeris, options.refit
    pair = translate(as_its_program_has_it(pair), tim)
    check_readable(zip(pair.origins, pair.toas, strict=True))
    par = pair.par
    if (ntoa := par.number("NTOA")) and ntoa != len(pair.toas):
        warn(f"{par.path} has NTOA {ntoa:.0f}, but {len(pair.toas)} TOAs are in {tim.paths[0]}.")
    solution, unknown = solve(pair, options)
    frequencies = solution.frequencies()
    left = Residuals(
        *(solution.mjds, frequencies, np.zeros(len(frequencies)), solution.errors),
        systems=_systems(pair.toas),
        back_ends=np.array([back_end_of(toa) for toa in pair.toas]),
        fluxes=np.array([parse_number(toa.flag("-flux") or "") or np.nan for toa in pair.toas]),
        pulsar=solution.pulsar(),
        barycentric_mjds=solution.barycentric_mjds(),
        stated_errors=stated_errors(pair, tim),
    )
    for row, fault in left.faults():
        raise pair.origins[row].error(fault)
    solution.add(_flag_corrections(pair.toas, frequencies), "-radd and -dmo")
    for flag in ("-radd", "-dmo"):
        if count := sum(bool(float(toa.flag(flag) or 0)) for toa in pair.toas):
            idle = flag == "-dmo" and are_barycentric(pair.toas)
            likeness = ", though tempo2 ignores it at the barycentre" if idle else ", as in tempo2"
            note(f"The correction {flag} is applied to {counted(count, 'TOA')}{likeness}.")
    extras = extra_delays(par, solution) if par.is_tempo2s else []
    with solution.applying():
        put_back = chromatic.take_out(solution.model, solution.table, frequencies)
    for name, seconds, changing in extras:
        if changing:
            put_back[name] = seconds
        else:
            solution.add(-seconds, name)
    if (dmmodel := chromatic.dmmodel_delays(par, left.mjds, frequencies)) is not None:
        put_back["DMMODEL"] = dmmodel
    for name in [] if with_events else list(filter(chromatic.is_event, put_back)):
        solution.add(-put_back.pop(name), name)
        note(f"{par.path} has an event of its own ({name}), which stays subtracted.")
    # As fixed corrections they still count the pulses, but a refit cannot change them.
    solution.add(-sum(put_back.values(), np.zeros(len(frequencies))))
    values = solution.residuals()
    rms = weighted_rms(values, left.errors)
    solution = replace(solution, put_back=sum(put_back.values()), first_rms=rms)
    summary = f"{counted(len(values), 'TOA')}, on which {par.path.name} leaves a weighted rms of "
    summary += f"{rms / US:.3g} us"
    found: Floats | float = 0.0
    if refit:
        found, values = refit_model(solution), solution.residuals()
        summary += f", and {weighted_rms(values - found, left.errors) / US:.3g} us after the refit"
    elif any(not line.number and "-tim_jump" in line.text for line in pair.par.lines):
        warn(f"{tim.paths[0]} has JUMP commands, whose offsets are not known. --refit fits them.")
    note(f"{tim.paths[0]} has {summary}.")
    if names := [*put_back, *(never_subtracted(par) if par.is_tempo2s else ())]:
        note(
            f"These delays of the timing model are put back into the residuals: {', '.join(names)}."
        )
    misfit = check_residuals(
        solution, replace(left, values=values - found), unknown, refitted=refit
    )
    _check_ephemeris(solution, ephemeris, refitted=refit)
    design = solution.design()[0] if refit or with_design else None
    residuals = replace(left, values=values + solution.put_back, design=design)
    return Timed(residuals, solution, [par.path, *tim.paths], misfit)


def _flag_corrections(toas: Sequence[Toa], frequencies: Floats) -> Floats:
    """What tempo2's flags add to each residual: -radd in seconds, and -dmo as a DM to subtract."""
    seconds = np.array([float(toa.flag("-radd") or 0) for toa in toas])
    dms = np.array([float(toa.flag("-dmo") or toa.flag("-ddm") or 0) for toa in toas])
    corrections: Floats = seconds - DM_DELAY * dms / frequencies**2
    return corrections


def _systems(toas: Sequence[Toa]) -> Texts:
    """The receiver and back end of each TOA. One with no flag for that goes by its site."""
    one_site = len({toa.site.lower() for toa in toas}) == 1
    return np.array(
        [system_named_by(toa.flag) or toa.site.lower() * (not one_site) for toa in toas]
    )


def _check_ephemeris(solution: TimingSolution, ephemeris: str | None, *, refitted: bool) -> None:
    fitted = solution.model.EPHEM.value
    if ephemeris and fitted and ephemeris.upper() != fitted and not refitted:
        warn(
            f"The timing model was fitted with {fitted}. With {ephemeris}, t_inf holds the "
            "difference between them, which can be microseconds. --refit takes most of it out."
        )
