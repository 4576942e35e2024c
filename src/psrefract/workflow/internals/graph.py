"""Which job makes each result, and which of those jobs Snakemake means to run."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError
from snakemake.jobs import Job

from psrefract.workflow.internals.run import Run


class Step:
    """One of our jobs, whether or not this run wants it."""

    def __init__(self, job: Any) -> None:
        self._job = job
        self.inputs, self.outputs = list(map(Path, job.input)), list(map(Path, job.output))
        #: Those of its outputs that are deleted once they have been used.
        self.temporary = set(map(Path, job.temp_output))

    @property
    def params(self) -> Any:
        """Its parameters, as its script would get them."""
        return self._job.params

    @property
    def is_forced(self) -> bool:
        """Whether it is to run whatever its files are like."""
        dag = self._job.dag
        return self._job.rule in dag.forcerules or not dag.forcefiles.isdisjoint(self._job.output)


class Graph:
    """Answers questions on the files in a folder of results."""

    def __init__(self, run: Run, results: Path) -> None:
        self._run, self._workflow, self._results = run, run.workflow, results
        self._steps: dict[Path, Step | None] = {}
        self._reviewed: set[Path] = set()

    def step_making(self, path: Path) -> Step | None:
        """The job that makes a file, if the study has one."""
        if path not in self._steps:
            self._steps[path] = None
            for rule in (rule for rule in self._rules if rule.is_producer(str(path))):
                try:
                    self._add(Job(rule, self._workflow.dag, rule.get_wildcards(str(path))))
                except (WorkflowError, SystemExit):  # its inputs say that the study lacks something
                    continue
        return self._steps[path]

    def planned_files(self) -> set[Path]:
        """What the jobs that are still to run will write."""
        return {Path(path) for job in self._workflow.dag.needrun_jobs() for path in job.output}

    def files_of_forced_targets(self) -> set[Path]:
        """What is asked for by those of our targets that the user has forced."""
        dag = self._workflow.dag
        targets = (job for job in dag.jobs if not job.output and self._run.is_ours(job.rule))
        return {Path(path) for job in targets if job.rule in dag.forcerules for path in job.input}

    def when_planning(
        self, review: Callable[[list[Path]], Iterable[Path]], confirm: Callable[[], None]
    ) -> None:
        """Have a say in which jobs run, which Snakemake offers no hook for.

        ``review`` is given the results that the targets need, and gives those that must be made
        again. ``confirm`` follows once that is settled. After a checkpoint both are called again.
        """
        workflow, build = self._workflow, self._workflow._build_dag

        def build_dag() -> None:
            dag, choose = workflow.dag, workflow.dag.update_needrun

            async def update_needrun(**options: Any) -> None:
                await choose(**options)
                if not (files := self._newly_wanted()):
                    return
                if overlooked := set(review(files)) - self.planned_files():
                    dag.forcefiles.update(map(str, overlooked))
                    await choose()
                confirm()

            dag.update_needrun = update_needrun
            build()

        workflow._build_dag = build_dag

    @cached_property
    def _rules(self) -> Sequence[Any]:
        return self._run.rules_writing_in(self._results)

    def _add(self, job: Any) -> None:
        step = Step(job)
        self._steps.update(dict.fromkeys(step.outputs, step))

    def _newly_wanted(self) -> list[Path]:
        jobs = list(self._workflow.dag.jobs)
        for job in jobs:
            if job.rule in self._rules:
                self._add(job)
        # Under --allowed-rules, a job may read a result that no job of this run can make.
        named = {Path(path) for job in jobs for path in (*job.input, *job.output)}
        new = (path for path in named - self._reviewed if path.is_relative_to(self._results))
        self._reviewed = self._reviewed | named
        return sorted(filter(self.step_making, new))
