"""TOAs less their chromatic delays, and the par file that goes with them."""

from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from psrefract.estimators.series.scatter import weighted_rms
from psrefract.toas.par_tim.model import ZERO_OF_PHASE
from psrefract.toas.par_tim.par import ParFile
from psrefract.toas.par_tim.portable import portable_par
from psrefract.toas.par_tim.refit import spin_steps
from psrefract.toas.par_tim.solution import TimingSolution
from psrefract.toas.par_tim.toa import Toa, tim_text
from psrefract.toas.par_tim.toas import load_toas
from psrefract.units import NS, US, Floats
from psrefract.version import __version__

#: Flags that have done their work, or that only one of the two programs would obey.
_SPENT = ("-radd", "-dmo", "-ddm", "-dm", "-dme", "-pnadd", "-pp_dm", "-pp_dme", "-phase")
#: In seconds. After a smaller step than this, no orbit is curved enough to need another.
_SMALL_STEP = 0.01
_REMARK = """\
psrefract {version} refitted the timing model, and took the delays of {model}
from the TOAs. Their errors hold the original EFACs and EQUADs. They leave out the
uncertainty of the correction, which is shared within an epoch and between epochs.
t_inf.csv has the whole error of each epoch.
The par file has only what tempo2 and PINT compute alike. The rest of the timing model
is taken from the TOAs too, which moves them by {rest:.3g} us rms. Use the two files together."""
_MOVED = (
    "\nTOAs with the flag -from lay beyond their clock file, so they are moved to the geocentre."
)
_RESPUN = "\nThe spin is fitted once more, so the residuals are t_inf less a polynomial."


def corrected_pair(solution: TimingSolution, delays: Floats, model_name: str) -> tuple[str, str]:
    """The text of the par and the tim file. ``delays`` are taken from the TOAs' residuals."""
    clocks = solution.clocks
    moved = solution.beyond_clocks | clocks.uncorrected
    plain = list(map(plain_toa, solution.pair.toas))
    with solution.applying():
        lines, toas = portable_par(solution, plain)
    toas = [at_geocentre(toa) if move else toa for toa, move in zip(toas, moved, strict=True)]
    par = ParFile(solution.pair.par.path, []).plus(*lines)
    model = par.without(*ZERO_OF_PHASE).model()

    def reloaded() -> Any:
        return load_toas(toas, model, clocks, solution.table.ephem, par.path)[0]

    table = solution.table if toas == plain else reloaded()
    # The Earth and the pulsar move, so a second at the observatory is not one in a residual.
    rates = solution.spin_rates()
    with solution.applying():
        meant = solution.model.phase(solution.table, abs_phase=False)
        added = sum(solution.additions.values(), np.zeros(len(toas)))
        rest = _turns(meant, model, table) + added / solution.period
    level = np.median(rest[~moved] if not moved.all() else rest)  # the zero of phase is free
    steps = (rest - level - delays / solution.period) / rates
    for _ in range(3):
        toas = [toa.delayed(step) for toa, step in zip(toas, steps, strict=True)]
        if np.abs(steps).max() < _SMALL_STEP:
            break
        with solution.applying():
            turns = _turns(meant, model, reloaded())
        steps = (turns - level + (added - delays) / solution.period) / rates
    size = np.std(rest[~moved] if not moved.all() else rest) * solution.period / US
    remark = _REMARK.format(version=__version__, model=model_name, rest=size)
    remark += _MOVED * bool(moved.any())
    if spin := _spin_steps(solution, delays):
        remark += _RESPUN
    for name, step in spin.items():
        par = par.setting(name, par.exact(name) + Decimal(step))
    remarks = remark.splitlines()
    texts = [*(f"# {line}" for line in remarks), *(line.text for line in par.lines)]
    return "\n".join(texts) + "\n", tim_text(["MODE 1", *toas, *(f"C {line}" for line in remarks)])


def _spin_steps(solution: TimingSolution, delays: Floats) -> dict[str, float]:
    """A trend in the correction would pass for a worse pair. If it does, the spin takes it up."""
    left, errors = solution.residuals() + solution.put_back - delays, solution.errors
    if weighted_rms(left, errors) < solution.first_rms + NS:
        return {}
    return spin_steps(*solution.design(), left, errors)


def _turns(meant: Any, model: Any, table: Any) -> Floats:
    """How far a model's phase at each TOA falls short of the one that is meant."""
    short = meant - model.phase(table, abs_phase=False)
    return np.array(short.int + short.frac, dtype=np.float64)


def plain_toa(toa: Toa) -> Toa:
    """A TOA with only such flags as both programs obey."""
    if phase := Decimal(toa.flag("-phase") or 0):
        turns = str(phase + Decimal(toa.flag("-padd") or 0))
        toa = replace(toa, flags=(*toa.without("-padd").flags, ("-padd", turns)))
    return toa.without(*_SPENT)


def at_geocentre(toa: Toa) -> Toa:
    """The geocentre has no clock file for the two programs to extend in different ways."""
    return replace(toa, site="coe", flags=(*toa.flags, ("-from", toa.site)))
