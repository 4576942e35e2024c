"""One realisation's delays at any pairs of date and frequency, such as a real data set's."""

import re
from dataclasses import dataclass

import numpy as np

from psrefract.delays.screens.screen import Screen
from psrefract.messages import numbered
from psrefract.study.case import Case
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through, total_of
from psrefract.units import DISPERSION, GHZ, Floats, Integers
from psrefract.version import __version__

#: An engine works on a grid. Starting it costs more than the unwanted points among so few TOAs.
_FEW = 8
BARY_IS_LEFT_OUT = (
    "The study has include_bary, but that term is left out of these TOAs. The sight line already "
    "moves with the Earth, so it would count that motion twice."
)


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

    Nothing is interpolated. The screen is the realisation's, with more short waves if these
    frequencies reach higher.
    """
    delays, columns = np.zeros((2, len(mjds)))
    radio = np.isfinite(frequencies)
    if not radio.any():
        return Injection(delays, columns)
    case = case.changed(delays={"include_bary": False})
    highest = max(frequencies[radio].max(), case.frequencies[-1])
    screen = screen_of(case.changed(pulsar={"frequencies_ghz": [highest / GHZ]}), realisation)
    batches = _batches(np.flatnonzero(radio), frequencies)
    for rows in numbered(batches, len(batches), "simulating the delays of batch"):
        dates, epoch = np.unique(mjds[rows], return_inverse=True)
        hertz, channel = np.unique(frequencies[rows], return_inverse=True)
        grid = case.changed(pulsar={"mjds": dates, "frequencies_ghz": hertz / GHZ})
        terms = delays_through(grid, screen)
        delays[rows] = total_of(grid, terms)[epoch, channel]
        columns[rows] = terms.dm[epoch, channel] * frequencies[rows] ** 2 / DISPERSION
    constant = _mean_column(case, screen)
    return Injection(delays - DISPERSION * constant / frequencies**2, columns - constant * radio)


def credit_of(case: Case, realisation: int) -> str:
    """The comment with which a tim file says whose delays it holds."""
    return (
        f"psrefract {__version__} added the delays of {case.pulsar['name']} behind "
        f"{case.medium['name']}: seed {case.settings['seed']}, realisation {realisation}, "
        f"{case.settings['delays']['engine']} engine"
    )


def delays_credited_in(comment: str) -> str | None:
    """Whose delays such a comment tells of, whichever version wrote it."""
    found = re.search(r"psrefract \S+ added the delays of (.*\S)", comment)
    return found[1] if found else None


def _batches(rows: Integers, frequencies: Floats) -> list[list[int]]:
    """The rows of each frequency, with those of rare frequencies put together."""
    rows = rows[np.argsort(frequencies[rows], kind="stable")]
    batches: list[list[int]] = []
    for run in np.split(rows, np.flatnonzero(np.diff(frequencies[rows])) + 1):
        if not batches or len(batches[-1]) + len(run) > _FEW:
            batches.append([])
        batches[-1].extend(run)
    return batches


def _mean_column(case: Case, screen: Screen) -> float:
    return float(np.mean(delays_through(case, screen).dm * case.frequencies**2) / DISPERSION)
