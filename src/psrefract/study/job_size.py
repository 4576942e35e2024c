"""How long a block of realisations takes, and so how many a job should be given."""

import math
from collections.abc import Sequence

from psrefract.delays.engines import ENGINES
from psrefract.delays.screens.spectra import count_waves
from psrefract.study.case import Case
from psrefract.study.medium import band_of

#: Processor seconds to start all the jobs of one block where no worker can take them, as under
#: conda: a Python for each, and on a cluster Snakemake too.
START_UP_SECONDS, CLUSTER_START_UP_SECONDS = 2.0, 15.0
#: The work in a block of a good size, and the start-up in a whole study that is not worth a word.
_BLOCK_SECONDS = _NEGLIGIBLE_SECONDS = 60.0
#: Drawing, describing, fitting and writing, for each epoch and channel.
_SECONDS_PER_ROW = 4e-6


def waves_of(case: Case) -> int:
    """The number of waves in a screen."""
    return count_waves(band_of(case), case.medium["waves_per_octave"])


def rows_of(case: Case) -> int:
    """The number of arrival times in a realisation."""
    return len(case.mjds) * len(case.frequencies)


def engine_seconds(case: Case) -> float:
    """The engine's processor time for one realisation."""
    engine = ENGINES[case.settings["delays"]["engine"]]
    slowdown = engine.lens_slowdown if case.medium["lenses"] else 1
    slowdown *= 2 if "pulse_width_us" in case.pulsar else 1
    return rows_of(case) * waves_of(case) * engine.seconds_per_wave * slowdown


def good_job_size(cases: Sequence[Case]) -> int:
    """A round number of realisations that is up to a minute's work."""
    count = min(max(_BLOCK_SECONDS / _realisation_seconds(cases), 1), 1000)
    decade = 10 ** math.floor(math.log10(count))
    return int(max(step * decade for step in (1, 2, 5) if step * decade <= count))


def mostly_start_up(cases: Sequence[Case], start_up: float = START_UP_SECONDS) -> str | None:
    """A warning, if blocks take less time than starting them does, and enough of them to matter."""
    if not cases:
        return None
    total, size = (cases[0].settings[key] for key in ("realisations", "realisations_per_job"))
    work, better = size * _realisation_seconds(cases), min(good_job_size(cases), total)
    spare_blocks = len(cases) * (math.ceil(total / size) - math.ceil(total / better))
    if work >= start_up or spare_blocks * start_up <= _NEGLIGIBLE_SECONDS:
        return None
    return (
        f"With realisations_per_job = {size}, a block is about {work:.2g} s of work, and starting "
        f"its jobs can take {start_up:g} s. Set it to {better}, which changes no result."
    )


def _realisation_seconds(cases: Sequence[Case]) -> float:
    seconds = [engine_seconds(case) + _SECONDS_PER_ROW * rows_of(case) for case in cases]
    return sum(seconds) / len(seconds)
