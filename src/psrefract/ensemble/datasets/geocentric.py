"""The timing model and the ideal TOAs of a pulsar that has no par file. It needs PINT."""

from decimal import Decimal
from pathlib import Path

import numpy as np

from psrefract.messages import warn
from psrefract.pulsar.inject import made_up
from psrefract.study.case import Case
from psrefract.toas.ideal import IdealPair
from psrefract.toas.par_tim.clocks import Clocks
from psrefract.toas.par_tim.ideal import on_pulses
from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.par import ParFile
from psrefract.toas.par_tim.toa import Toa
from psrefract.toas.par_tim.translation import Pair
from psrefract.units import DAY, DM_DELAY, YEAR, Floats

#: PINT's own default, and the smallest download that tempo2 has too.
USUAL_EPHEMERIS = "DE421"
#: With fewer epochs or years, a fit cannot tell the position and the DM's trend from the rest.
_FEWEST_EPOCHS, _SHORTEST_SPAN = 8, 0.5 * YEAR
_MINUTE = 60 / DAY


def geocentric_pair(case: Case) -> IdealPair:
    """Its TOAs at the Earth's centre, where both programs apply a DM and need no clock file.

    All the channels of an epoch time one pulse, so that enterprise takes them for one observation.
    """
    noise, channels = made_up.stated_noise_of(case, "-f"), len(case.frequencies)
    dates = [Decimal(f"{mjd:.11f}") for mjd in _clear_of_leap_seconds(case.mjds)]
    dm = case.pulsar.get("dm_pc_cm3", 0)
    sweep = DM_DELAY * dm * (case.frequencies**-2 - case.frequencies[-1] ** -2)
    if noise.jitters.any() and sweep[0] >= 1:
        warn(
            f"Dispersion spreads its channels over {sweep[0]:.3g} s. PINT's ECORR joins only the "
            "TOAs within 1 s, so it understates how far the jitter is shared. enterprise is right."
        )
    toas = list(
        map(Toa.delayed, made_up.toas_of(case, dates, "coe", noise), np.tile(sweep, len(dates)))
    )
    text = made_up.par_text(case, dates[0], [*_model_lines(case, dm), *noise.par_lines()])
    path = Path(f"{case.pulsar['name']}.par")
    par = ParFile(path, [Line(path, 0, line) for line in text.splitlines()])
    highest = noise.observations * channels + channels - 1
    toas, rates, _ = on_pulses(Pair(par, toas, []), Clocks("TAI"), highest)
    return IdealPair(text, toas, rates, noise, made_up.position_of(case))


def _model_lines(case: Case, dm: float) -> list[str]:
    """What is free, as far as the epochs and channels can measure it.

    The offset and the DM take the means of the two highest channels, so those have no JUMP.
    """
    channels = len(case.frequencies)
    is_long = len(case.mjds) >= _FEWEST_EPOCHS and np.ptp(case.mjds) * DAY >= _SHORTEST_SPAN
    if not is_long:
        warn(
            f"Its position is not free to fit, since that takes {_FEWEST_EPOCHS} epochs and half a "
            "year."
        )
    trend = [f"DMEPOCH {made_up.middle_of(case)}", "DM1 0 1", "DM2 0 1"]
    return [
        *made_up.position_lines(case, free=bool(is_long)),
        f"DM {dm} {int(channels > 1)}",
        *trend * bool(is_long and channels > 1),
        f"EPHEM {case.pulsar.get('ephemeris', USUAL_EPHEMERIS).upper()}",
        *made_up.jump_lines(channels - 2),
    ]


def _clear_of_leap_seconds(mjds: Floats) -> Floats:
    """A delay that took a TOA across a leap second would be a second out, so wait a minute."""
    midnights = np.round(mjds)
    days = np.datetime64("1858-11-17") + midnights.astype("timedelta64[D]")
    may_leap = (days == days.astype("datetime64[6M]")) & (np.abs(mjds - midnights) < _MINUTE)
    return np.where(may_leap, midnights + _MINUTE, mjds)
