"""A real timing model and its TOAs, made fit to carry simulated delays."""

import re
from collections.abc import Callable
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from psrefract.messages import counted, note
from psrefract.toas.ideal import IdealPair
from psrefract.toas.options import ReadOptions
from psrefract.toas.par_tim import chromatic
from psrefract.toas.par_tim.corrected import at_geocentre, plain_toa
from psrefract.toas.par_tim.free_terms import with_free_terms
from psrefract.toas.par_tim.ideal import on_pulses
from psrefract.toas.par_tim.model import ZERO_OF_PHASE, solve
from psrefract.toas.par_tim.outline import read_observed
from psrefract.toas.par_tim.par import ParFile
from psrefract.toas.par_tim.portable import portable_par
from psrefract.toas.par_tim.real_noise import with_named_back_ends, with_stated_noise
from psrefract.toas.par_tim.solution import TimingSolution
from psrefract.toas.par_tim.toa import Toa
from psrefract.toas.par_tim.toas import check_readable
from psrefract.units import Floats
from psrefract.version import __version__

#: These place a real TOA on its pulse, or tell of the real screen.
_IDLE_FLAGS = ("-pn", "-padd", "-to", "-clkcorr", "-flux", "-fluxe")
_RED_NOISE = r"RN(AMP|IDX)|TNRED(AMP|GAM|C)"
_REMARK = """\
# The timing model of {source}, made ready for simulated TOAs by psrefract {version}.
# It has only what tempo2 and PINT compute alike, and no chromatic delay that changes with time.
"""


def idealised(
    files: tuple[Path, Path],
    options: ReadOptions,
    *,
    name: str,
    jitter: float,
    mean_delays: Callable[[Floats], Floats],
) -> IdealPair:
    """A pair's model, epochs, channels, errors and back ends, with TOAs that leave nothing.

    ``jitter`` adds to each back end's ECORR. The model gets the free terms that a fit needs to take
    up ``mean_delays``, which is a function of the frequency.
    """
    pair, real, _ = read_observed(*files, options.dialect)
    check_readable(zip(pair.origins, pair.toas, strict=True))
    solution, unknown = solve(pair, options)
    _drop_changing_terms(solution, [line.key for line in unknown])
    with solution.applying():
        lines, toas = portable_par(solution, [_bare(toa) for toa in pair.toas])
    moved = solution.beyond_clocks | solution.clocks.uncorrected
    flag, toas = with_named_back_ends(toas)
    toas = [at_geocentre(toa) if move else toa for toa, move in zip(toas, moved, strict=True)]
    if moved.any():
        count = counted(int(moved.sum()), "TOA")
        note(f"The data sets move {count} to the geocentre, for want of a clock correction.")
    portable = ParFile(pair.par.path, []).plus(*lines)
    par = (
        portable.less(lambda line: re.fullmatch(f"ECORR|{_RED_NOISE}", line.key))
        .without(*ZERO_OF_PHASE, "TRACK")
        .setting("PSR", name)
        .plus(f"TZRMJD {toas[0].mjd:.6f}", "TZRFRQ 0", "TZRSITE @")
    )
    toas, rates, ideal = on_pulses(replace(pair, par=par, toas=toas), solution.clocks)
    real = replace(real, barycentric_mjds=ideal.barycentric_mjds())
    noise, toas = with_stated_noise(toas, flag, real, portable, jitter)
    par = with_free_terms(ideal, noise.errors, mean_delays(real.frequencies))
    texts = [*(line.text for line in par.lines), "TRACK -2", *noise.par_lines()]
    remark = _REMARK.format(source=ascii(pair.par.path.name), version=__version__)
    return IdealPair(remark + "\n".join(texts) + "\n", toas, rates, noise, ideal.pulsar().position)


def _drop_changing_terms(solution: TimingSolution, unknown: list[str]) -> None:
    frequencies, par = solution.frequencies(), solution.pair.par
    with solution.applying():
        dropped = [*chromatic.take_out(solution.model, solution.table, frequencies), *unknown]
    dropped += ["its red noise"] * any(re.fullmatch(_RED_NOISE, line.key) for line in par.lines)
    if dropped:
        note(f"The data sets leave these out of {par.path}: {', '.join(dict.fromkeys(dropped))}.")


def _bare(toa: Toa) -> Toa:
    return replace(plain_toa(toa).delayed(toa.time).without(*_IDLE_FLAGS), time=Decimal(0))
