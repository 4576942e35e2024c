"""What the Snakefile does before and around its rules."""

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
from psrefract.study.load import combine
from psrefract.workflow import array, cluster, tidy
from psrefract.workflow.internals.history import History
from psrefract.workflow.internals.run import PlannedJob, Run
from psrefract.workflow.job import PREFIX, messages_in
from psrefract.workflow.locks import claim
from psrefract.workflow.plan import Plan


def set_up(run: Run) -> Plan:
    """Load the study, and see that its jobs can start and that its folder will be tidied."""
    plan = _load_plan(run)
    # Snakemake puts this into its shell commands as it is, even if it has a space.
    if Path(sys.executable).exists():
        sys.executable = shlex.quote(sys.executable)
    os.environ.setdefault("PSREFRACT_CHECKOUT", str(bundle.ROOT))  # for envs/environment.yaml
    if run.is_main_process:
        run.listen(_AroundTheRun(plan, run).read)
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


def after_failure(plan: Plan, run: Run) -> None:
    """If a failure has kept the array's tables from being made, make them from what there is."""
    wanted = any(Path(array.COMPLETE) in job.outputs for job in run.planned_jobs())
    if wanted and not Path(array.COMPLETE).exists():
        try:
            errors = list(plan.array.gather_the_rest())
        except PsrefractError as error:
            errors = [str(error)]
        for message in errors:
            logger.warning(f"{PREFIX}error: {message}")


def _load_plan(run: Run) -> Plan:
    with warnings.catch_warnings(record=True, action="always", category=PsrefractWarning) as notes:
        try:
            plan = Plan(combine(run.sources()), on_cluster=run.on_cluster)
        except PsrefractError as error:
            raise WorkflowError(f"{PREFIX}error: {error}") from None
    if run.is_main_process:
        for message in [*(note.message for note in notes), *cautions(list(plan.cases.values()))]:
            _warn(message)
    return plan


class _AroundTheRun:
    """Does what ``onstart`` and ``onsuccess`` would, if Snakemake ran them in a module."""

    def __init__(self, plan: Plan, run: Run) -> None:
        self._plan, self._run = plan, run
        self._results = run.place_of(f"{tidy.RESULTS}/{tidy.RECORD}").parent
        self._replaced: list[Path] = []
        #: The log of each job that fits a real pulsar, by the job's number.
        self._logs: dict[int, Path] = {}

    def read(self, record: Any) -> None:
        """Take in one of Snakemake's log records."""
        event = getattr(record, "event", None)
        if event == LogEvent.RUN_INFO and not self._run.is_pretence:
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
        plan, run = self._plan, self._run
        rules = run.rules_writing_in(self._results)
        if not (jobs := [job for job in run.planned_jobs() if job.rule in rules]):
            return  # a parent workflow is doing work of its own
        claim(Path())
        run.log_progress()
        plan.array.check_files_are_safe(self._results)
        outdated = self._start_fits([job for job in jobs if "observation" in job.wildcards])
        self._replaced = tidy.tidy(plan, self._results, run, History(run, rules), outdated)
        for message in () if run.is_local else cluster.before_submitting(plan, run):
            _warn(message)

    def _start_fits(self, jobs: list[PlannedJob]) -> set[Path]:
        """Prepare for the real pulsars that are to be fitted. Gives the files that they outdate."""
        if not jobs:
            return set()
        self._run.keep_going()
        self._logs = {job.number: job.logs[0] for job in jobs}
        for log in self._logs.values():
            log.unlink(missing_ok=True)
        tables = (
            self._results.parent / path for path in (*array.GATHERED.values(), array.COMPLETE)
        )
        return {*tables, *(path for job in jobs for path in job.outputs)}


def _warn(message: object) -> None:
    logger.warning(f"{PREFIX}warning: {message}")
