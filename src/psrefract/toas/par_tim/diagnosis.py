"""Warning of residuals that are too large, with their likely cause."""

import re
from collections.abc import Sequence

import numpy as np

from psrefract.estimators.grouping import group_epochs
from psrefract.estimators.series.scatter import weighted_rms
from psrefract.estimators.walks import LowRankSolver
from psrefract.messages import counted, warn
from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.solution import TimingSolution
from psrefract.toas.residuals import Residuals
from psrefract.units import US, Flags, Floats, Integers

#: Too large is this many times the par file's TRES or, without one, this many errors.
_TIMES_TRES, _TIMES_ERRORS = 3, 10
#: A cause is likely if allowing for it divides the rms by this.
_EXPLAINS = 2
_HARMLESS = "changes of DM that the par file lacks, which do no harm"


def check_residuals(
    solution: TimingSolution, left: Residuals, unknown: Sequence[Line], *, refitted: bool
) -> str | None:
    """Warn of ``unknown``, the unused lines, and if the model leaves far more than it should.

    Gives the likely cause of the latter, unless it does no harm.
    """
    par, rms = solution.pair.par, weighted_rms(left.values, left.errors)
    _tell_unapplied(unknown, left)
    stated, usual = par.number("TRES"), float(np.mean(left.errors**-2) ** -0.5)
    if rms <= (_TIMES_TRES * stated * US if stated else _TIMES_ERRORS * usual):
        return None
    cause = _fault_in_the_toas(solution, left)
    if cause is None and _explains(left, _less_dispersion(left)):
        if not stated:
            return None
        cause = _HARMLESS
    if cause is None and unknown:
        cause = f"{unknown[0].key}, on {unknown[0].place}, which is not applied"
    cause = cause or _fault_in_the_model(solution, left, refitted=refitted)
    claim = f"has TRES {stated:.3g}, but in PINT it" if stated else "has no TRES. In PINT it"
    warn(
        f"{par.path} {claim} leaves {rms / US:.3g} us on these TOAs, whose errors are about "
        f"{usual / US:.3g} us. The likely cause is {cause}."
    )
    return None if cause == _HARMLESS else cause


def _tell_unapplied(lines: Sequence[Line], left: Residuals) -> None:
    """With no way to compute a term, its only bound is that it must lie within the residuals."""
    if lines:
        stems = {re.sub(r"(?<=[A-Z]{3})_?\d+$", "", line.key): line for line in reversed(lines)}
        firsts = sorted(stems.values(), key=lambda line: line.number)
        names = ", ".join(f"{line.key} (line {line.number})" for line in firsts)
        warn(
            f"{lines[0].path}: PINT has no term for {names}. What is not applied stays in the "
            "residuals, so they may be wrong by as much as their whole range, which is "
            f"{np.ptp(left.values) / US:.3g} us."
        )


def _fault_in_the_toas(solution: TimingSolution, left: Residuals) -> str | None:
    if np.ptp(np.percentile(left.values, [10, 90])) > solution.period / 2:
        return (
            "that the pulses are miscounted: the residuals fill the pulsar's period. Check that "
            "the par file is of these TOAs, and check its UNITS and JUMPs"
        )
    beyond = solution.beyond_clocks
    if _explains(left, left.values, ~beyond):
        return f"the {counted(int(beyond.sum()), 'TOA')} that no clock file covers"
    distances = np.abs(left.values - np.median(left.values)) / left.errors
    wild = distances > 10 * max(1, np.percentile(distances, 85))
    if _explains(left, left.values, ~wild):
        worst = solution.pair.origins[np.argmax(distances)]
        return f"{counted(int(wild.sum()), 'outlying TOA')}, of which the worst is {worst.place}"
    blocks = np.array([toa.flag("-tim_jump") or "" for toa in solution.pair.toas])
    if _explains(left, _less_means(left, np.unique(blocks, return_inverse=True)[1])):
        return "the offsets between the tim file's JUMP commands: use --refit"
    return None


def _fault_in_the_model(solution: TimingSolution, left: Residuals, *, refitted: bool) -> str:
    names, systems = np.unique(left.systems, return_inverse=True)
    levelled = _less_means(left, systems)
    offsets = left.values - levelled
    worst = names[systems[np.argmax(np.abs(offsets - np.median(offsets)))]]
    remedies = {f"an offset of the system {worst}: give it a free JUMP, and use --refit": levelled}
    if not refitted:
        cause = "parameters that do not fit these TOAs, clocks or ephemeris in PINT: use --refit"
        remedies[cause] = _less_a_refit(solution, left)
    best = min(remedies, key=lambda cause: weighted_rms(remedies[cause], left.errors))
    if _explains(left, remedies[best]):
        return best
    return "red noise, or an effect that the par file lacks"


def _explains(left: Residuals, values: Floats, rows: Flags | slice = slice(None)) -> bool:
    whole = weighted_rms(left.values, left.errors)
    return (
        len(values[rows]) > 1 and _EXPLAINS * weighted_rms(values[rows], left.errors[rows]) < whole
    )


def _less_means(left: Residuals, groups: Integers) -> Floats:
    weights = left.errors**-2
    means: Floats = np.bincount(groups, weights * left.values) / np.bincount(groups, weights)
    return left.values - means[groups]


def _less_dispersion(left: Residuals) -> Floats:
    """Less a DM for each day, unless that could fit anything because a day has one band."""
    days, shape = group_epochs(left.mjds, 1), left.frequencies**-2
    weighted = shape / left.errors**2
    values = left.values - np.median(left.values[shape <= np.percentile(shape, 25)])
    dms = np.bincount(days, weighted * values) / np.bincount(days, weighted * shape)
    spreads = np.array([np.ptp(np.log(shape[days == day])) for day in range(days.max() + 1)])
    cleaned: Floats = values - (dms * (spreads > 0.7))[days] * shape
    return cleaned


def _less_a_refit(solution: TimingSolution, left: Residuals) -> Floats:
    design, _ = solution.design()
    walks = LowRankSolver(left.mjds, left.frequencies, left.errors, exponents=())
    return left.values - design @ walks.solve(design, left.values, 1e-12)
