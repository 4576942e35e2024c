"""Moving TOAs onto the pulses of a timing model, so that it leaves nothing on them."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from psrefract.errors import PsrefractError
from psrefract.toas.par_tim.clocks import Clocks
from psrefract.toas.par_tim.solution import TimingSolution
from psrefract.toas.par_tim.toa import Toa
from psrefract.toas.par_tim.toas import load_toas
from psrefract.toas.par_tim.translation import Pair
from psrefract.units import Floats, Integers

#: In seconds. After a smaller step than this, no orbit is curved enough to need another.
_SMALL_STEP = 0.01
_MOST_STEPS = 6


class OnPulses(NamedTuple):
    """TOAs with the numbers of their pulses, and what a second's delay adds to each residual."""

    toas: list[Toa]
    rates: Floats
    #: The model, and the TOAs before their last step.
    solution: TimingSolution


def on_pulses(pair: Pair, clocks: Clocks, leaders: Integers | None = None) -> OnPulses:
    """Move each TOA to its nearest pulse, or to that of the TOA whose row ``leaders`` gives.

    The par file needs a TZRMJD at the barycentre, from which the pulses are counted.
    """
    model, toas, pulses = pair.par.model(), pair.toas, None
    for _ in range(_MOST_STEPS):
        table, corrections = load_toas(toas, model, clocks, None, pair.par.path)
        solution = TimingSolution(pair, model, table, clocks, corrections.beyond)
        with solution.applying():
            phases = model.phase(table, abs_phase=True)
        spins = solution.spin_rates()
        if pulses is None:
            pulses = phases.int.value[slice(None) if leaders is None else leaders]
        steps = np.array(pulses - phases.int.value - phases.frac.value, np.float64) / spins
        toas = list(map(Toa.delayed, toas, steps))
        if np.abs(steps).max() < _SMALL_STEP:
            numbered = [
                replace(toa, flags=(*toa.flags, ("-pn", str(int(pulse)))))
                for toa, pulse in zip(toas, pulses, strict=True)
            ]
            return OnPulses(numbered, spins * solution.period, solution)
    raise PsrefractError(
        f"{pair.par.path}: no TOAs could be found on which it leaves nothing. The worst is at "
        f"MJD {toas[np.argmax(np.abs(steps))].mjd:.5f}. Leave that date out."
    )
