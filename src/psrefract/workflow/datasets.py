"""The target ``datasets``, as its rules see it."""

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from typing import Any

from snakemake.exceptions import WorkflowError

from psrefract.errors import PsrefractError
from psrefract.study.case import Case, Settings
from psrefract.study.checks import MOST_BLOCKS
from psrefract.study.job_size import rows_of
from psrefract.study.outlines import load_outline
from psrefract.study.real_pair import PATH_KEYS
from psrefract.workflow import needs, resources
from psrefract.workflow.job import PREFIX
from psrefract.workflow.plan import Plan

IDEAL_NEEDS = (
    *needs.NOISE,
    *needs.EPOCHS,
    *("pulsar.ecliptic_longitude_deg", "pulsar.ecliptic_latitude_deg", "pulsar.dm_pc_cm3"),
    *("pulsar.spin_frequency_hz", "pulsar.ephemeris", "pulsar.dialect"),
)
TRUTH_NEEDS = (*needs.DELAYS, "pulsar.red_noise", "datasets.background")


def realisations(plan: Plan) -> list[str]:
    """Those that are written, as their folders are named."""
    return list(map(str, range(plan.settings["datasets"]["realisations"])))


def require_a_fitting_count(plan: Plan) -> list[str]:
    """An input of no files, which stops the run if too many data sets are asked for."""
    count, most = plan.settings["datasets"]["realisations"], plan.settings["realisations"]
    if count > most:
        cause = f"the study has only {most}. Raise realisations, or write fewer."
    elif (pairs := count * len(plan.cases)) > MOST_BLOCKS:
        cause = f"that makes {pairs:,} pairs, and the limit is {MOST_BLOCKS:,}. Split the study."
    else:
        return []
    raise WorkflowError(f"{PREFIX}error: datasets.realisations is {count}, but {cause}")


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


def paths(plan: Plan) -> Callable[[Any, object], Settings]:
    """A parameter with where a job's real pair is. As it takes ``output``, the pair may move."""
    return lambda wildcards, output: {
        key: plan.case(wildcards).pulsar.get(key) for key in PATH_KEYS
    }


def digest(plan: Plan) -> Callable[[Any], str | None]:
    """A parameter that changes with the content of that pair, and of its clock files."""

    @cache
    def digest_of(name: str) -> str | None:
        from psrefract.ensemble.array import data

        pulsar = plan.settings["pulsars"][name]
        return data.digest(pulsar) if "par" in pulsar else None

    return lambda wildcards: digest_of(wildcards.pulsar)


def ideal_cost(case: Case, count: int) -> tuple[float, float]:
    """Having PINT read the TOAs, a few times."""
    toas = _toas_of(case)
    return 200 + 3e-2 * toas, 20 + 1e-2 * toas


def truth_cost(case: Case, count: int) -> tuple[float, float]:
    """Running the engine on the study's grid and at the TOAs, and writing two tim files."""
    (megabytes, seconds), toas = resources.delays(case, 1), _toas_of(case)
    return megabytes + 5e-3 * toas, seconds * (1 + 10 * toas / rows_of(case)) + 1e-3 * toas


def gather_cost(case: Case, count: int) -> tuple[float, float]:
    """Copying each pulsar's rows."""
    return 100, 0.1


def _toas_of(case: Case) -> int:
    """How many TOAs a data set has. A pair that cannot be read is left for its job to refuse."""
    if "par" in case.pulsar:
        with suppress(PsrefractError):
            return load_outline(case.pulsar).toas
    return rows_of(case)
