"""The run that Snakemake is making, as the Snakefile's ``workflow`` object shows it."""

import logging
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

from snakemake.logging import logger

from psrefract.study.load import StudySource


class PlannedJob(NamedTuple):
    """A job that this run will carry out."""

    number: int
    rule: Any
    wildcards: dict[str, str]
    outputs: list[Path]
    logs: list[Path]


class Run:
    """Make it while the rules are read, since that is when Snakemake shows whose rules they are."""

    def __init__(self, workflow: Any) -> None:
        self.workflow = workflow
        self._modifier, self._rule_files = workflow.modifier, Path(str(workflow.current_basedir))
        #: Whether a parent workflow, of which this is a module, has chosen one already.
        self.has_default_target = workflow.default_target is not None

    @property
    def is_main_process(self) -> bool:
        """Whether this process schedules jobs, and is not one of them."""
        return bool(self.workflow.is_main_process)

    @property
    def on_cluster(self) -> bool:
        """Whether jobs are submitted, which is so if there is a limit on their number."""
        return self.workflow.resource_settings.nodes is not None

    @property
    def is_local(self) -> bool:
        """Whether the jobs run on this machine."""
        return bool(self.workflow.local_exec)

    @property
    def is_pretence(self) -> bool:
        """Whether this is a dry run, or only touches files."""
        return bool(self.workflow.dryrun or self.workflow.touch)

    @property
    def is_reporting(self) -> bool:
        """Whether it runs no job, and only reports on the workflow or its results."""
        return self.workflow.execution_settings is None

    def sources(self) -> list[StudySource]:
        """A module's ``config:``, or else ``--configfile`` and ``--config``.

        The files are read again because Snakemake's ``config`` has lost what we need. It merges one
        file's pulsars into another's, and passes over a repeated key.
        """
        given, main = self.workflow.config_settings, self._modifier.is_main_snakefile()
        return [*given.configfiles, given.config] if main else [self.workflow.config]

    def place_of(self, path: str) -> Path:
        """Where a rule's file goes. A module may have been given a prefix."""
        return Path(self._modifier.modify_path(path))

    def is_ours(self, rule: Any) -> bool:
        """Whether a rule is one of our targets or stages, and none of a parent workflow's."""
        return Path(str(rule.basedir)) in (self._rule_files, self._rule_files.parents[1])

    def rules_writing_in(self, folder: Path) -> list[Any]:
        """Those of ours that do, and none of a parent workflow's."""
        return [
            rule
            for rule in self.workflow.rules
            if Path(str(rule.basedir)) == self._rule_files
            and any(Path(path).is_relative_to(folder) for path in rule.output)
        ]

    def planned_jobs(self) -> Iterator[PlannedJob]:
        """The jobs that are still to run."""
        dag = self.workflow.dag
        for job in dag.needrun_jobs():
            outputs, logs = (list(map(Path, paths)) for paths in (job.output, job.log))
            yield PlannedJob(dag.jobid(job), job.rule, job.wildcards_dict, outputs, logs)

    def listen(self, listener: Callable[[Any], None]) -> None:
        """Be given each log record. A module has no ``onstart``, so these have to serve."""

        class Handler(logging.Handler):
            def emit(self, record: logging.LogRecord) -> None:
                listener(record)

        logger.addHandler(Handler())

    def log_progress(self) -> None:
        """Log the end of each job, even under ``--quiet``."""
        self.workflow.scheduler.print_progress = True

    def keep_going(self) -> None:
        """Act as if ``--keep-going`` had been given, which a rule cannot ask for."""
        self.workflow.scheduler.keepgoing = True
