"""What the Snakefile does before and around its rules."""

import logging
import os
import shlex
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from psrefract import bundle
from psrefract.errors import PsrefractError, PsrefractWarning
from psrefract.files.atomic import unwritable
from psrefract.messages import counted
from psrefract.study.load import cautions_of, combine
from psrefract.workflow import array, cluster, interrupts, tidy
from psrefract.workflow.audit import RECORD, Audit
from psrefract.workflow.internals.graph import Graph
from psrefract.workflow.internals.run import PlannedJob, Run
from psrefract.workflow.job import PREFIX, messages_in
from psrefract.workflow.locks import claim
from psrefract.workflow.plan import Plan
from psrefract.workflow.stamps import RESULTS, Stamps


def set_up(run: Run) -> Plan:
    """Load the study, and see that its jobs can start and that its folder will be looked after."""
    plan = _load_plan(run)
    # Snakemake puts this into its shell commands as it is, even if it has a space.
    if Path(sys.executable).exists():
        sys.executable = shlex.quote(sys.executable)
    os.environ.setdefault("PSREFRACT_CHECKOUT", str(bundle.ROOT))  # for envs/environment.yaml
    stamps = Stamps(run.place_of(f"{RESULTS}/{RECORD}").parent)
    stamps.announce()
    if run.is_main_process:
        graph = Graph(run, stamps.results)
        around = _AroundTheRun(plan, run, Audit(plan.study, stamps, graph))
        graph.when_planning(around.review, around.confirm)
        run.listen(around.read)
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
    if wanted and not (Path(array.COMPLETE).exists() or interrupts.happened()):
        try:
            errors = list(plan.array.gather_the_rest())
        except (PsrefractError, OSError) as error:
            errors = [str(error)]
        for message in errors:
            logger.warning(f"{PREFIX}error: {message}")


def _load_plan(run: Run) -> Plan:
    with (
        warnings.catch_warnings(record=True, action="always", category=PsrefractWarning) as notes,
        _stopping_plainly(),
    ):
        plan = Plan(combine(run.sources()), on_cluster=run.on_cluster)
    if run.is_main_process:
        for message in [*(note.message for note in notes), *cautions_of(plan.study)]:
            _warn(message)
    return plan


class _AroundTheRun:
    """Steers Snakemake's plan, and does what ``onstart`` and ``onsuccess`` cannot in a module."""

    def __init__(self, plan: Plan, run: Run, audit: Audit) -> None:
        self._plan, self._run, self._audit = plan, run, audit
        self._results = audit.stamps.results
        #: The results that the targets need, and that cannot be used as they are.
        self._outdated: set[Path] = set()
        self._replaced: list[Path] = []
        #: The log of each job that fits a real pulsar, by the job's number.
        self._logs: dict[int, Path] = {}

    def review(self, wanted: list[Path]) -> set[Path]:
        """Those of the wanted results that must be made again."""
        audit, forced = self._audit, self._audit.graph.files_of_forced_targets()
        if self._in_results(array.COMPLETE) in forced:
            forced |= set(map(self._in_results, self._plan.array.screens(reporting=False)))
        with _stopping_plainly():
            self._outdated = audit.to_make_again(wanted)
            if self._run.is_reporting:
                self._warn_of_outdated()
            else:
                array.check_files_are_safe(self._plan.settings, self._results)
                audit.check_replaceable({*self._outdated, audit.record}, forced)
                for path in filter(audit.is_damaged, sorted(self._outdated)):
                    _warn(f"{path} is empty, so it is made again.")
        return self._outdated | forced.intersection(wanted)

    def confirm(self) -> None:
        """Refuse a plan that would build on an outdated result, or could not store its own."""
        if self._run.is_reporting:
            return
        planned = self._audit.graph.planned_files()
        with _stopping_plainly():
            for path in sorted(filter(Path.exists, self._outdated - planned)):
                raise PsrefractError(
                    f"{path} was made for another study, or from other data or code, and "
                    "Snakemake's options keep it from being made again. Leave out --allowed-rules."
                )
            self._audit.check_writable(planned)

    def read(self, record: Any) -> None:
        """Take in one of Snakemake's log records."""
        event = getattr(record, "event", None)
        if event == LogEvent.RUN_INFO and not self._run.is_pretence:
            with _stopping_plainly():
                self._start()
        elif event == LogEvent.JOB_FINISHED and record.job_id in self._logs:
            self._relay(record.job_id)
        elif event == LogEvent.JOB_ERROR and record.jobid in self._logs:
            self._relay(record.jobid)
        elif event == LogEvent.PROGRESS and record.done == record.total:
            tidy.delete(self._replaced)

    def _warn_of_outdated(self) -> None:
        finished = (path for path in self._outdated if self._audit.stamps.made_from(path))
        if paths := sorted(filter(Path.exists, finished)):
            _warn(
                f"{counted(len(paths), 'result')}, such as {paths[0]}, came from another study, "
                "other data or other code, or changed afterwards. Run the study first."
            )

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
        interrupts.say_at_exit("The same command with --rerun-incomplete carries on from here.")
        # Under --verbose, Snakemake would show a traceback for each job that Ctrl-C has ended.
        logger.addFilter(lambda said: said.levelno > logging.DEBUG or not interrupts.happened())
        self._logs = {job.number: job.logs[0] for job in jobs if _reads_real_data(job)}
        for log in self._logs.values():
            log.unlink(missing_ok=True)
        refitted = self._start_fits([job for job in jobs if "observation" in job.wildcards])
        self._replaced = tidy.tidy(self._audit, self._outdated | refitted)
        for message in () if run.is_local else cluster.before_submitting(plan, run):
            _warn(message)

    def _start_fits(self, jobs: list[PlannedJob]) -> set[Path]:
        """Prepare for the real pulsars that are to be fitted. Gives the files that they outdate."""
        if not jobs:
            return set()
        self._run.keep_going()
        tables = map(self._in_results, (*array.GATHERED.values(), array.COMPLETE))
        return {*tables, *(path for job in jobs for path in job.outputs)}

    def _in_results(self, path: str) -> Path:
        return self._results / Path(path).relative_to(RESULTS)


def _reads_real_data(job: PlannedJob) -> bool:
    """Whether a job may have warnings that the study alone could not give."""
    return "observation" in job.wildcards or any("make_toas_ideal" in x.parts for x in job.logs)


@contextmanager
def _stopping_plainly() -> Iterator[None]:
    """Turn an error into the kind that Snakemake shows without a traceback."""
    try:
        yield
    except PsrefractError as error:
        raise WorkflowError(f"{PREFIX}error: {error}") from None
    except OSError as error:
        cause = unwritable(Path(error.filename), error) if error.filename else error
        raise WorkflowError(f"{PREFIX}error: {cause}") from None


def _warn(message: object) -> None:
    logger.warning(f"{PREFIX}warning: {message}")
