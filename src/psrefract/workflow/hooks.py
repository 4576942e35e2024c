"""What the Snakefile does before and around its rules."""

import shlex
import sys
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger

from psrefract.errors import PsrefractError
from psrefract.study.checks import strains
from psrefract.study.load import Source, combine
from psrefract.workflow.job import PREFIX
from psrefract.workflow.locks import claim
from psrefract.workflow.plan import Plan
from psrefract.workflow.tidy import tidy


def load_plan(workflow: Any) -> Plan:
    """The plan of the study that ``--configfile`` and ``--config`` give.

    The files are read again because Snakemake's ``config`` has lost what we need. It merges a
    user's pulsars into the defaults', and passes over a repeated key.
    """
    given = workflow.config_settings
    sources: list[Source] = [*given.configfiles, given.config]
    try:
        plan = Plan(combine(sources))
    except PsrefractError as error:
        raise WorkflowError(f"{PREFIX}error: {error}") from None
    if workflow.is_main_process:
        for message in strains(list(plan.cases.values())):
            logger.warning(f"{PREFIX}warning: {message}")
    return plan


def quote_interpreter() -> None:
    """Let jobs start from an environment whose path has a space.

    Snakemake puts ``sys.executable`` into its shell commands as it is. A plain path is unchanged.
    """
    if Path(sys.executable).exists():
        sys.executable = shlex.quote(sys.executable)


def if_installed(module: str, extra: str, files: list[str]) -> Callable[[Any], list[str]]:
    """An input that is these files, or nothing and a warning if their optional extra is absent."""

    def wanted(wildcards: Any) -> list[str]:
        if find_spec(module) is None:
            advice = f"From the checkout: pip install '.[{extra}]'"
            logger.warning(f"{PREFIX}warning: the {extra} results need {module}. {advice}")
            return []
        return files

    return wanted


def start(plan: Plan, workflow: Any) -> None:
    """Take the folder, and clear it of other studies' files. A dry run never gets here."""
    try:
        claim(Path())
        moved = tidy(plan, {Path(path) for job in workflow.dag.jobs for path in job.output})
    except (PsrefractError, OSError) as error:
        raise WorkflowError(f"{PREFIX}error: {error}") from None
    if moved:
        logger.warning(PREFIX + moved)
