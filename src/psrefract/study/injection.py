"""One realisation's delays at any pairs of date and frequency, such as a real data set's."""

from dataclasses import dataclass

import numpy as np

from psrefract.delays.screens.screen import Screen
from psrefract.messages import numbered
from psrefract.study.case import Case
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through, total_of
from psrefract.units import DISPERSION, GHZ, Floats
from psrefract.version import __version__


@dataclass(frozen=True)
class Injection:
    """What the ISM does to each arrival time, less a constant DM."""

    #: In seconds.
    delays: Floats
    #: The DM along the sight line, in electrons per square metre, less that constant.
    columns: Floats


def injection_at(case: Case, realisation: int, mjds: Floats, frequencies: Floats) -> Injection:
    """The delays at each pair, which depend on none of the other pairs.

    The constant DM is the mean over the study's own epochs and channels. The term ``bary`` is left
    out, because the sight line already moves with the Earth. An infinite frequency has no delay.

    Nothing is interpolated: each distinct frequency goes to the engine with its own dates. The
    screen is the realisation's, with more short waves if these frequencies reach higher.
    """
    delays, columns = np.zeros((2, len(mjds)))
    radio = np.isfinite(frequencies)
    if not radio.any():
        return Injection(delays, columns)
    case = case.changed(delays={"include_bary": False})
    highest = max(frequencies[radio].max(), case.frequencies[-1])
    screen = screen_of(case.changed(pulsar={"frequencies_ghz": [highest / GHZ]}), realisation)
    distinct = np.unique(frequencies[radio])
    for frequency in numbered(distinct, len(distinct), "simulating the delays at frequency"):
        rows = frequencies == frequency
        dates, which = np.unique(mjds[rows], return_inverse=True)
        channel = case.changed(pulsar={"mjds": dates, "frequencies_ghz": [frequency / GHZ]})
        terms = delays_through(channel, screen)
        delays[rows] = total_of(channel, terms)[which, 0]
        columns[rows] = terms.dm[which, 0] * frequency**2 / DISPERSION
    constant = _mean_column(case, screen)
    return Injection(delays - DISPERSION * constant / frequencies**2, columns - constant * radio)


def credit_of(case: Case, realisation: int) -> str:
    """The comment with which a tim file says whose delays it holds."""
    return (
        f"psrefract {__version__} added the delays of {case.pulsar['name']} behind "
        f"{case.medium['name']}: seed {case.settings['seed']}, realisation {realisation}, "
        f"{case.settings['delays']['engine']} engine"
    )


def _mean_column(case: Case, screen: Screen) -> float:
    return float(np.mean(delays_through(case, screen).dm * case.frequencies**2) / DISPERSION)
