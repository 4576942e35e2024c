"""What the Snakefile does before and around its rules."""

import logging
import os
import shlex
import sys
import warnings
from collections.abc import Callable
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from psrefract import bundle
from psrefract.errors import PsrefractError, PsrefractWarning
from psrefract.study.checks import cautions
from psrefract.study.job_size import CLUSTER_START_UP_SECONDS, mostly_start_up
from psrefract.study.load import StudySource, combine
from psrefract.workflow import array, tidy
from psrefract.workflow.job import PREFIX, messages_in
from psrefract.workflow.locks import claim
from psrefract.workflow.plan import Plan


def set_up(workflow: Any) -> Plan:
    """Load the study, and see that its jobs can start and that its folder will be tidied."""
    plan = _load_plan(workflow)
    # Snakemake puts this into its shell commands as it is, even if it has a space.
    if Path(sys.executable).exists():
        sys.executable = shlex.quote(sys.executable)
    os.environ.setdefault("PSREFRACT_CHECKOUT", str(bundle.ROOT))  # for envs/environment.yaml
    if workflow.is_main_process:
        logger.addHandler(_AroundTheRun(plan, workflow))
    return plan


def if_installed(module: str, extra: str, files: list[str]) -> Callable[[Any], list[str]]:
    """An input that is these files, or nothing and a warning if their optional extra is absent."""

    def wanted(wildcards: Any) -> list[str]:
        if find_spec(module) is None:
            advice = f"From the checkout: pip install '.[{extra}]'"
            _warn(f"the {extra} results need {module}. {advice}")
            return []
        return files

    return wanted


def after_failure(plan: Plan, workflow: Any) -> None:
    """If a failure has kept the array's tables from being made, make them from what there is."""
    wanted = any(array.COMPLETE in job.output for job in workflow.dag.needrun_jobs())
    if wanted and not Path(array.COMPLETE).exists():
        try:
            errors = list(plan.array.gather_the_rest())
        except PsrefractError as error:
            errors = [str(error)]
        for message in errors:
            logger.warning(f"{PREFIX}error: {message}")


def _load_plan(workflow: Any) -> Plan:
    """The plan of a module's ``config:``, or else of ``--configfile`` and ``--config``.

    The files are read again because Snakemake's ``config`` has lost what we need. It merges one
    file's pulsars into another's, and passes over a repeated key.
    """
    given, main = workflow.config_settings, workflow.modifier.is_main_snakefile()
    sources: list[StudySource] = [*given.configfiles, given.config] if main else [workflow.config]
    with warnings.catch_warnings(record=True, action="always", category=PsrefractWarning) as notes:
        try:
            plan = Plan(combine(sources), on_cluster=workflow.resource_settings.nodes is not None)
        except PsrefractError as error:
            raise WorkflowError(f"{PREFIX}error: {error}") from None
    if workflow.is_main_process:
        for message in [*(note.message for note in notes), *cautions(list(plan.cases.values()))]:
            _warn(message)
    return plan


class _AroundTheRun(logging.Handler):
    """Does what ``onstart`` and ``onsuccess`` would, if Snakemake ran them in a module."""

    def __init__(self, plan: Plan, workflow: Any) -> None:
        super().__init__()
        self._plan, self._workflow = plan, workflow
        self._results = Path(workflow.modifier.modify_path(f"{tidy.RESULTS}/{tidy.RECORD}")).parent
        self._rule_files = str(workflow.current_basedir)
        self._replaced: list[Path] = []
        #: The log of each job that fits a real pulsar, by the job's number.
        self._logs: dict[int, Path] = {}

    def emit(self, record: Any) -> None:
        event, workflow = getattr(record, "event", None), self._workflow
        if event == LogEvent.RUN_INFO and not (workflow.dryrun or workflow.touch):
            try:
                self._start()
            except (PsrefractError, OSError) as error:
                raise WorkflowError(f"{PREFIX}error: {error}") from None
        elif event == LogEvent.JOB_FINISHED and record.job_id in self._logs:
            self._relay(record.job_id)
        elif event == LogEvent.JOB_ERROR and record.jobid in self._logs:
            self._relay(record.jobid)
        elif event == LogEvent.PROGRESS and record.done == record.total:
            tidy.delete(self._replaced)

    def _relay(self, job: int) -> None:
        for kind, message in messages_in(self._logs[job]):
            logger.warning(f"{PREFIX}{kind}: {message}")

    def _start(self) -> None:
        workflow, dag = self._workflow, self._workflow.dag
        rules = [
            rule
            for rule in workflow.rules
            if str(rule.basedir) == self._rule_files
            and any(Path(path).is_relative_to(self._results) for path in rule.output)
        ]
        if {job.rule for job in dag.needrun_jobs()}.isdisjoint(rules):
            return  # a parent workflow is doing work of its own
        claim(Path())
        workflow.scheduler.print_progress = True  # or --quiet withholds the events that we follow
        self._plan.array.check_files_are_safe(self._results)
        self._replaced = tidy.tidy(self._plan, self._results, rules, dag, self._start_fits(rules))
        cases = list(self._plan.cases.values())
        said = workflow.local_exec or mostly_start_up(cases)  # as the study was loaded
        if not said and (waste := mostly_start_up(cases, CLUSTER_START_UP_SECONDS)):
            _warn(waste)
        if workflow.executor_plugin.name == "slurm":
            from psrefract.workflow.slurm import risk_of_waiting

            if risk := risk_of_waiting(workflow.executor_settings.status_command):
                _warn(risk)

    def _start_fits(self, rules: list[Any]) -> set[Path]:
        """Prepare for the real pulsars that are to be fitted. Gives the files that they outdate."""
        dag = self._workflow.dag
        ours = (job for job in dag.needrun_jobs() if job.rule in rules)
        if not (jobs := [job for job in ours if "observation" in job.wildcards_dict]):
            return set()
        self._workflow.scheduler.keepgoing = True
        self._logs = {dag.jobid(job): Path(job.log[0]) for job in jobs}
        for log in self._logs.values():
            log.unlink(missing_ok=True)
        tables = (
            self._results.parent / path for path in (*array.GATHERED.values(), array.COMPLETE)
        )
        return {*tables, *(Path(path) for job in jobs for path in job.output)}


def _warn(message: object) -> None:
    logger.warning(f"{PREFIX}warning: {message}")
