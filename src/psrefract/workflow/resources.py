"""The memory and run time that a job asks of a cluster.

Each is what the job was measured to need, with a margin for slower nodes. Both double when
Snakemake retries a job, since it cannot tell why the job failed. Our queue for Slurm can, and
makes its own retries.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

from psrefract.delays.engines import ENGINES
from psrefract.ensemble.wave_optics.trials import trials_of
from psrefract.estimators.series.statistics import is_even
from psrefract.estimators.spectral.gls import MOST_ARRIVALS
from psrefract.study.case import Case
from psrefract.study.job_size import engine_seconds, rows_of, waves_of
from psrefract.workflow.plan import MOST_STRATEGY_REALISATIONS, Plan

#: An interpreter with its libraries, and the compiler if the kernels are not cached yet.
_BASE_MB = 600
#: The Snakemake that runs a job on its node, and stays while the job works. See
#: benchmarks/job_memory.py.
_WRAPPER_MB = 400
_START_SECONDS = 120
_SLOW_NODE = 5

#: Megabytes and seconds, for a number of realisations of a case.
Cost = Callable[[Case, int], tuple[float, float]]
Resource = Callable[[Any, int], int]


def screens(case: Case, count: int) -> tuple[float, float]:
    """Drawing screens."""
    return 1e-3 * waves_of(case), count * (2e-3 + 1e-6 * waves_of(case))


def delays(case: Case, count: int) -> tuple[float, float]:
    """Running the engine."""
    waves, seconds = waves_of(case), engine_seconds(case) + 1e-6 * rows_of(case)
    return 5e-4 * rows_of(case) + waves * (
        0.01 + 5e-5 * len(case.frequencies)
    ) + 300, count * seconds


def training(case: Case, count: int) -> tuple[float, float]:
    """Learning a cross-spectrum."""
    return delays(case, case.settings["joint"]["training_realisations"])


def processes(case: Case, count: int) -> tuple[float, float]:
    """Fitting the standard processes."""
    channels = len(case.frequencies)
    return 5e-3 * channels**2, 1 + 1e-6 * channels**3


def statistics(case: Case, count: int) -> tuple[float, float]:
    """Describing series."""
    modes = 0 if is_even(case.mjds) else len(case.mjds) ** 2
    return 3e-4 * rows_of(case) + 3e-5 * modes, count * rows_of(case) * (3e-6 + 1e-12 * modes)


def tuning(case: Case, count: int) -> tuple[float, float]:
    """Searching for weights."""
    elements = min(count, case.settings["tuning_realisations"]) * len(case.frequencies) ** 2
    return min(3e-5 * elements, 600), len(case.settings["models"]) * (1 + 1e-6 * elements)


def mitigation(case: Case, count: int) -> tuple[float, float]:
    """Fitting, and at uneven epochs factorising a covariance for each trained estimator."""
    megabytes, seconds = statistics(case, count)
    series = 2 * len(case.settings["models"]) * len(case.mjds)
    dense = rows_of(case) if case.settings["joint"]["enabled"] and not is_even(case.mjds) else 0
    if "flux_error" in case.settings["noise"] and 2 * dense <= MOST_ARRIVALS:
        dense *= 2
    dense *= dense <= MOST_ARRIVALS
    return (
        megabytes + 5e-4 * series + 2e-5 * dense**2,
        seconds + 5e-6 * count * series + 1e-10 * dense**3,
    )


def summary(case: Case, count: int) -> tuple[float, float]:
    """Reading every realisation's statistics."""
    return count * (5e-3 + 1e-3 * len(case.frequencies)), 2e-3 * count


def strategy(case: Case, count: int) -> tuple[float, float]:
    """Scoring a few hundred choices, on delays that may have to be simulated again."""
    megabytes, seconds = delays(case, min(count, MOST_STRATEGY_REALISATIONS))
    seconds += 100 * processes(case, count)[1] * case.settings["joint"]["enabled"]
    return megabytes + 200, seconds + len(case.settings["models"]) * (10 + 1e-3 * rows_of(case))


def figure(case: Case, count: int) -> tuple[float, float]:
    """Drawing, from one simulated realisation and the statistics of many."""
    megabytes, seconds = delays(case, 1)
    return megabytes, 30 + seconds + 2e-3 * count


def wave_optics(case: Case, count: int) -> tuple[float, float]:
    """Scoring the engines in the largest trial. Their work grows with observers times waves."""
    trial = list(trials_of(case.settings | {"media": {"any": case.medium}}).values())[-1]
    waves = 16 * trial.width**2 * trial.axial_ratio**2
    observers = 16 * trial.width**2
    seconds_per_wave = sum(engine.seconds_per_wave for engine in ENGINES.values())
    seconds = 2e-7 * trial.points**2 + seconds_per_wave * waves * observers
    return max(1.2e-6 * trial.nbytes, 3e-3 * waves), trial.screens * seconds


def request(plan: Plan, cost: Cost) -> dict[str, Resource]:
    """The ``resources`` of a rule. One with no case in its wildcards takes each case in turn."""

    def needed(wildcards: Any) -> tuple[float, float]:
        plan.require("pulsars")
        block = plan.blocks.get(wildcards.get("block"), range(plan.settings["realisations"]))
        cases = [plan.case(wildcards)] if wildcards.get("pulsar") else plan.cases.values()
        megabytes, seconds = zip(*(cost(case, len(block)) for case in cases), strict=True)
        return max(megabytes), sum(seconds)

    return _with_margins(plan, needed)


def request_for_fit(plan: Plan) -> dict[str, Resource]:
    """The ``resources`` of a rule that fits one of the study's observations."""

    @cache
    def needed(name: str) -> tuple[float, float]:
        from psrefract.ensemble.array.data import size_of
        from psrefract.pulsar.fit.limits import MOST_CELLS

        toas, cells = size_of(observation := plan.array.observations[name])
        cells, timed = min(cells, MOST_CELLS), toas * ("tim" in observation)
        megabytes = 1e-4 * cells**2 + 2e-3 * toas + 2e-2 * timed
        return megabytes, 60 + 4e-5 * cells**2 + 5e-3 * timed

    return _with_margins(plan, lambda wildcards: needed(wildcards.observation))


def _with_margins(plan: Plan, needed: Callable[[Any], tuple[float, float]]) -> dict[str, Resource]:
    base = _BASE_MB + _WRAPPER_MB * plan.on_cluster

    def megabytes(wildcards: Any, attempt: int) -> int:
        return math.ceil(base + needed(wildcards)[0]) << (attempt - 1)

    def minutes(wildcards: Any, attempt: int) -> int:
        return math.ceil((_START_SECONDS + _SLOW_NODE * needed(wildcards)[1]) / 60) << (attempt - 1)

    return {"mem_mb": megabytes, "runtime": minutes}
