"""The paper's cases, as its rules ask for them."""

import sys
from collections.abc import Callable, Sequence
from types import SimpleNamespace
from typing import Any

from psrefract.ensemble.figures.catalogue import MOST_REALISATIONS
from psrefract.ensemble.paper.scope import (
    CASES,
    FIGURE_CASES,
    OF_FITS,
    CaseName,
    lacking,
    trial_count,
)
from psrefract.study.case import Case, Settings
from psrefract.workflow import needs, resources
from psrefract.workflow.job import PREFIX
from psrefract.workflow.plan import Plan


def files(plan: Plan, pattern: str) -> Callable[[object], list[str]]:
    """An input of each case's files, as far as the claims read them."""
    count = MOST_REALISATIONS if "{block}" in pattern else 1
    return lambda _: [
        path for case in _cases(plan) for path in plan.first_files(pattern, case, count)
    ]


def settings(plan: Plan) -> Callable[[object], list[Settings]]:
    """A parameter with the settings of each case."""
    read = plan.reads(*needs.DELAYS, *needs.FITS, *needs.STATISTICS)
    return lambda _: [read(case) for case in _cases(plan)]


def figure_weights(plan: Plan, pattern: str) -> Callable[[Any], list[str]]:
    """An input of any weights that the figure with the wildcard ``number`` fits with."""
    return lambda wildcards: [
        pattern.format(**vars(case)) for case in _shown(plan, wildcards, OF_FITS)
    ]


def figure_settings(plan: Plan) -> Callable[[Any], list[Settings]]:
    """A parameter with the settings that it reads, for each of its cases."""
    reads = {1: needs.LOOK, 2: (*needs.LOOK, *needs.DELAYS)}
    return lambda wildcards: [
        plan.reads(*reads.get(int(wildcards.number), needs.REALISATION))(case)
        for case in _shown(plan, wildcards, list(FIGURE_CASES))
    ]


def claims_cost(case: Case, count: int) -> tuple[float, float]:
    """The claims' further simulations, which come to under five ensembles for each case."""
    megabytes, seconds = resources.delays(case, 5 * trial_count(count))
    return megabytes, 30 + seconds


def _shown(plan: Plan, wildcards: Any, among: Sequence[int]) -> list[SimpleNamespace]:
    """A figure's cases, or none if it is not among some figures."""
    number = int(wildcards.number)
    return _cases(plan, FIGURE_CASES[number] if number in among else [])


def _cases(plan: Plan, names: Sequence[CaseName] = CASES) -> list[SimpleNamespace]:
    if missing := lacking(plan.settings):
        # Snakemake would wrap any exception from an input function in a traceback.
        sys.exit(
            f"{PREFIX}error: The target paper needs the paper's cases, fits and weightings, and "
            f"this study lacks {'; '.join(missing)}. Add them as the default study has them, or "
            "ask for the target figures."
        )
    return [SimpleNamespace(**case._asdict()) for case in names]
