"""Snakemake's local executor, but with a worker for each core in place of a Python for each job."""

import os
import signal
import subprocess
import sys
from concurrent.futures import Future
from multiprocessing import Pipe
from pathlib import Path
from typing import Any

from snakemake.exceptions import SpawnedJobError
from snakemake.executors import local
from snakemake.iocontainers import Snakemake
from snakemake_interface_executor_plugins.registry import ExecutorPluginRegistry

from psrefract.workflow.job import PREFIX

common_settings = local.common_settings

_PYTHON = sys.executable  # before the Snakefile quotes it
_THREAD_LIMITS = (
    *("OMP_NUM_THREADS", "GOTO_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"),
    *("VECLIB_MAXIMUM_THREADS", "NUMEXPR_NUM_THREADS"),
)


def register() -> str:
    """Make this module one of Snakemake's executor plugins, and give the name to ask for."""
    ExecutorPluginRegistry().register_plugin("psrefract", sys.modules[__name__])
    return "psrefract"


class Executor(local.Executor):  # type: ignore[misc]
    """Gives plain scripts to workers, and leaves any other job to Snakemake."""

    def __post_init__(self) -> None:
        super().__post_init__()
        self._idle: list[_Worker] = []

    def run_single_job(self, job: Any) -> Future[None]:
        """Start a job."""
        workflow = self.workflow
        special = workflow.deployment_settings.deployment_method or job.is_shadow or job.benchmark
        if special or workflow.execution_settings.debug or job.threads > 1 or not job.is_script:
            return super().run_single_job(job)  # type: ignore[no-any-return]
        workflow.async_run(job.prepare())
        return self.pool.submit(self.cached_or_run, job, self._run, job)  # type: ignore[no-any-return]

    def shutdown(self) -> None:
        """Wait for the jobs, and then for the workers."""
        super().shutdown()
        while self._idle:
            self._idle.pop().close()

    cancel = shutdown

    def _run(self, job: Any) -> None:
        script = Path(str(job.rule.basedir), job.rule.script)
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
        self.connection, its_end = Pipe()
        with its_end:
            # -P keeps the user's own files in the working folder from being imported.
            self._process = subprocess.Popen(
                [_PYTHON, "-P", "-m", "psrefract.workflow.worker", str(its_end.fileno())],
                pass_fds=[its_end.fileno()],
                env=os.environ | dict.fromkeys(_THREAD_LIMITS, "1"),
            )

    def close(self) -> int:
        self.connection.close()
        return self._process.wait()
