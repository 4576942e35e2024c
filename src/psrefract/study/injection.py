"""One realisation's delays at any pairs of date and frequency, such as a real data set's."""

from dataclasses import dataclass

import numpy as np

from psrefract.messages import numbered
from psrefract.study.case import Case
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through, total_of
from psrefract.units import DISPERSION, GHZ, Floats


@dataclass(frozen=True)
class Injection:
    """What the ISM does to each arrival time, less its constant DM."""

    #: In seconds.
    delays: Floats
    #: The DM along the sight line, in electrons per square metre, with a mean of zero.
    columns: Floats


def injection_at(case: Case, realisation: int, mjds: Floats, frequencies: Floats) -> Injection:
    """The delays at each pair. An infinite frequency has none.

    Nothing is interpolated: each distinct frequency goes to the engine with its own dates. The
    screen is the realisation's, with more short waves if these frequencies reach higher.
    """
    delays, columns = np.zeros((2, len(mjds)))
    radio = np.isfinite(frequencies)
    if not radio.any():
        return Injection(delays, columns)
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
    constant = columns[radio].mean()
    return Injection(delays - DISPERSION * constant / frequencies**2, columns - constant * radio)
