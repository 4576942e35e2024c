"""The target ``datasets``, as its rules see it."""

from collections.abc import Callable
from typing import Any

from psrefract.study.case import Case, Settings
from psrefract.study.job_size import rows_of
from psrefract.workflow import needs, resources
from psrefract.workflow.plan import Plan

IDEAL_NEEDS = (
    *needs.NOISE,
    *needs.EPOCHS,
    *("pulsar.ecliptic_longitude_deg", "pulsar.ecliptic_latitude_deg", "pulsar.dm_pc_cm3"),
    *("pulsar.spin_frequency_hz", "pulsar.ephemeris"),
)
TRUTH_NEEDS = (*needs.DELAYS, "pulsar.red_noise", "datasets.background")


def realisations(plan: Plan) -> list[str]:
    """Those that are written, as their folders are named."""
    return list(map(str, range(plan.settings["datasets"]["realisations"])))


def labels(plan: Plan) -> list[Settings]:
    """The medium and the realisation of each data set."""
    return [
        {"medium": medium, "realisation": int(realisation)}
        for medium in plan.study.media
        for realisation in realisations(plan)
    ]


def label(wildcards: Any) -> Settings:
    """A parameter with those of a job's data set."""
    return {"medium": wildcards.medium, "realisation": int(wildcards.realisation)}


def files(plan: Plan, *patterns: str) -> Callable[[object], list[str]]:
    """An input of every data set's files that have some patterns."""
    return lambda _: [
        pattern.format(pulsar=pulsar, **each)
        for each in labels(plan)
        for pattern in patterns
        for pulsar in (plan.study.pulsars if "{pulsar}" in pattern else [None])
    ]


def parts(plan: Plan, pattern: str) -> Callable[[Any], list[str]]:
    """An input of each pulsar's file that has a pattern, for a job's data set."""
    return lambda wildcards: [
        pattern.format(pulsar=pulsar, **label(wildcards)) for pulsar in plan.study.pulsars
    ]


def group(plan: Plan) -> Callable[[Any], str | None]:
    """Names the jobs of one data set, which a cluster runs as one submission."""
    return lambda wildcards: f"dataset_{wildcards.realisation}" if plan.on_cluster else None


def ideal_cost(case: Case, count: int) -> tuple[float, float]:
    """Having PINT read the TOAs, a few times."""
    return 200 + 2e-2 * rows_of(case), 20 + 1e-2 * rows_of(case)


def truth_cost(case: Case, count: int) -> tuple[float, float]:
    """Running the engine at the TOAs and on the study's grid, and writing two tim files."""
    megabytes, seconds = resources.delays(case, 2)
    return megabytes + 3e-3 * rows_of(case), seconds + 5e-4 * rows_of(case)


def gather_cost(case: Case, count: int) -> tuple[float, float]:
    """Copying each pulsar's rows."""
    return 1e-3 * rows_of(case), 0.1
