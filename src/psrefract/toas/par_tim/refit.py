"""Refitting a timing model's free parameters, so that they take up none of the ISM's delays.

PINT gives the residuals and their derivatives. Its own fitters would need a noise model that the
par file may lack, so the steps are solved for here, beside random walks in DM, in scattering and
in the spin.
"""

import re
from typing import Any

import numpy as np

from psrefract.errors import PsrefractError
from psrefract.estimators.walks import LowRankSolver
from psrefract.messages import note, numbered, working
from psrefract.toas.par_tim.solution import TimingSolution
from psrefract.units import Floats

_MOST_STEPS = 8
#: Ever more caution, for a step that makes the fit worse. It holds back ill-known combinations.
_DAMPINGS = (1e-15, 1e-11, 1e-8, 1e-5, 1e-2)
#: A parameter that a step would take out of its range keeps its value.
_RANGES = {"SINI": (0, 1), "ECC": (0, 1), "STIGMA": (0, 1), "M2": (0, np.inf), "KIN": (0, 180)}


def refit(solution: TimingSolution) -> Floats:
    """Change the model's free parameters in place. Gives the chromatic delays that it found."""
    with working("refitting the timing model"):
        walks = LowRankSolver(solution.mjds, solution.frequencies(), solution.errors)
        left = _orient_orbit(solution, walks)
        for _ in numbered(range(_MOST_STEPS), _MOST_STEPS, "refitting the timing model: step"):
            design, names = solution.design()
            walks.tune(design, left)
            before = walks.misfit(left)
            left = _step(solution, walks, design, names, left)
            if before - walks.misfit(left) < 1:
                break
        chromatic = walks.chromatic_delays(left)
        # The spin's walk has a trend of its own, which by custom belongs to F0 and F1.
        _move(solution.model, spin_steps(design, names, left - chromatic, solution.errors))
    return chromatic


def spin_steps(design: Floats, names: list[str], left: Floats, errors: Floats) -> dict[str, float]:
    """What a plain weighted fit to some residuals adds to each free parameter of the spin."""
    spin = [n for n, name in enumerate(names) if re.fullmatch(r"Offset|F\d+", name)]
    whitened = design[:, spin] / errors[:, None]
    sizes = np.linalg.norm(whitened, axis=0)
    steps = np.linalg.lstsq(whitened / sizes, left / errors)[0] / sizes
    return {names[n]: step for n, step in zip(spin, steps, strict=True) if names[n] != "Offset"}


def _orient_orbit(solution: TimingSolution, walks: LowRankSolver) -> Floats:
    """Start from whichever convention for KIN and KOM fits better. Gives the residuals.

    Damour and Taylor's angles differ from the IAU's, and par files do not say which they hold.
    From the wrong ones, a fit ends at a mirror image of the orbit.
    """
    model, left = solution.model, solution.residuals()
    if {"KIN", "KOM"} <= set(model.free_params):
        before = _move(model, {"KIN": 180 - 2 * model.KIN.value, "KOM": 90 - 2 * model.KOM.value})
        if walks.misfit(other := solution.residuals()) < walks.misfit(left):
            note("KIN and KOM fit better as 180 - KIN and 90 - KOM, so the refit starts there.")
            return other
        _restore(model, before)
    return left


def _step(
    solution: TimingSolution, walks: LowRankSolver, design: Floats, names: list[str], left: Floats
) -> Floats:
    """Take the boldest step that improves the fit, if any does. Gives the new residuals."""
    model = solution.model
    for damping in _DAMPINGS:
        steps = dict(zip(names, walks.solve(design, left, damping), strict=True))
        if strays := [name for name in names if not _in_range(model, name, steps[name])]:
            kept = [n for n, name in enumerate(names) if name not in strays]
            return _step(solution, walks, design[:, kept], [names[n] for n in kept], left)
        before = _move(model, steps)
        try:
            trial = solution.residuals()
            if walks.misfit(trial) < walks.misfit(left):
                return trial
        except PsrefractError:  # the step has left the range in which the orbit makes sense
            pass
        _restore(model, before)
    return left


def _in_range(model: Any, name: str, step: float) -> bool:
    return name not in _RANGES or _RANGES[name][0] <= model[name].value + step < _RANGES[name][1]


def _move(model: Any, steps: dict[str, float]) -> dict[str, Any]:
    """Add to some parameters. Gives the values that they had."""
    before = {name: model[name].value for name in steps if name != "Offset"}
    for name, value in before.items():
        model[name].value = value + steps[name]
    return before


def _restore(model: Any, values: dict[str, Any]) -> None:
    for name, value in values.items():
        model[name].value = value
