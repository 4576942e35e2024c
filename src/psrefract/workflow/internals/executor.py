"""Snakemake's local executor, but with a worker for each core in place of a Python for each job."""

import filecmp
import os
import shlex
import signal
import subprocess
import sys
from concurrent.futures import Future
from contextlib import suppress
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from snakemake.exceptions import SpawnedJobError
from snakemake.executors import local
from snakemake.iocontainers import Snakemake
from snakemake.logging import logger
from snakemake_interface_logger_plugins.common import LogEvent

from psrefract import bundle
from psrefract.workflow.internals.run import Run
from psrefract.workflow.job import PREFIX

_THREAD_LIMITS = (
    *("OMP_NUM_THREADS", "GOTO_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"),
    *("VECLIB_MAXIMUM_THREADS", "NUMEXPR_NUM_THREADS"),
)
#: Without these, glibc gives each realisation's memory back to the system, and asks for it again.
_KEPT_MEMORY = {"MALLOC_MMAP_THRESHOLD_": str(2**25), "MALLOC_TRIM_THRESHOLD_": str(2**26)}
#: Snakemake's default limit on the jobs that start in a second.
_DEFAULT_RATE = 100


def use_workers(run: Run) -> None:
    """If the jobs are to run on this machine, give ours to workers, whatever command started it."""

    def read(record: Any) -> None:
        # This event comes after the scheduler is made, and before its first job.
        if getattr(record, "event", None) == LogEvent.RUN_INFO:
            _adapt(run.workflow)

    run.listen(read)


def _adapt(workflow: Any) -> None:
    scheduler = workflow.scheduler
    if type(scheduler._executor) is local.Executor:
        scheduler._executor = Executor(workflow, logger)
    alone = all(rule.norun or _our_script(rule) for rule in workflow.rules)
    if alone and isinstance(scheduler._executor, Executor):
        # Every job takes one core, so there is nothing for the slower, exact scheduler to weigh up.
        scheduler._job_selector = scheduler.job_selector_greedy
        # Under a limit, each job that has ended goes on waking the scheduler once a second.
        limit = scheduler.job_rate_limiter
        if limit and limit.max_jobs >= _DEFAULT_RATE * limit.timespan:
            scheduler.job_rate_limiter = None


def _our_script(rule: Any) -> Path | None:
    """A rule's script, if it is one of ours. A parent workflow's may need a Python to itself."""
    script = Path(str(rule.basedir), str(rule.script))
    ours = bundle.SCRIPTS / script.name
    return script if ours.is_file() and script.is_file() and filecmp.cmp(script, ours) else None


class Executor(local.Executor):  # type: ignore[misc]
    """Gives our scripts to workers, and leaves any other job to Snakemake."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._idle: list[_Worker] = []

    def run_single_job(self, job: Any) -> Future[None]:
        """Start a job."""
        workflow = self.workflow
        special = workflow.deployment_settings.deployment_method or job.is_shadow or job.benchmark
        script = _our_script(job.rule)
        if special or workflow.execution_settings.debug or job.threads > 1 or not script:
            self._dismiss(job.threads)  # the job takes their cores, and may need their memory
            return super().run_single_job(job)  # type: ignore[no-any-return]
        workflow.async_run(job.prepare())
        return self.pool.submit(self.cached_or_run, job, self._run, job, script)  # type: ignore[no-any-return]

    def shutdown(self) -> None:
        """Wait for the jobs, and then for the workers."""
        super().shutdown()
        self._dismiss(len(self._idle))

    cancel = shutdown

    def _dismiss(self, count: int) -> None:
        with suppress(IndexError):
            for _ in range(count):
                self._idle.pop().close()

    def _run(self, job: Any, script: Path) -> None:
        given = job.input, job.output, job.params, job.wildcards, job.threads, job.resources
        try:
            worker = self._idle.pop()
        except IndexError:
            worker = _Worker()
        try:
            worker.connection.send((str(script), Snakemake(*given, job.log, {}, job.name, None)))
            worker.connection.recv()
        except (EOFError, OSError):
            if worker.close() == -signal.SIGKILL:
                cause = "was killed, perhaps for want of memory. Try fewer --cores."
                print(f"{PREFIX}error: rule {job.name} {cause}", file=sys.stderr)
            raise SpawnedJobError from None
        self._idle.append(worker)


class _Worker:
    def __init__(self) -> None:
        # The Snakefile has quoted this path, if it has a space.
        python = sys.executable if Path(sys.executable).exists() else shlex.split(sys.executable)[0]
        self.connection, its_end = Pipe()
        with its_end:
            # -P keeps the user's own files in the working folder from being imported.
            self._process = subprocess.Popen(
                [python, "-P", "-m", "psrefract.workflow.worker", str(its_end.fileno())],
                pass_fds=[its_end.fileno()],
                env=_KEPT_MEMORY | os.environ | dict.fromkeys(_THREAD_LIMITS, "1"),
            )

    def close(self) -> int:
        self.connection.close()
        return self._process.wait()
