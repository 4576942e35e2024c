"""The Slurm plugin's executor, with our queue in place of its own submitting and polling.

The plugin still reads its options, and words the call to ``sbatch``. Its polling waits for ever on
several of Slurm's states, and it retries every failure alike.
"""

import shlex
import signal
import threading
import time
from contextlib import suppress
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from snakemake.iocontainers import ResourceList
from snakemake.settings.types import SharedFSUsage
from snakemake_executor_plugin_slurm import Executor as PluginsExecutor
from snakemake_executor_plugin_slurm.submit_string import get_submit_command
from snakemake_executor_plugin_slurm.utils import get_job_wildcards, set_gres_string
from snakemake_executor_plugin_slurm.validation import validate_slurm_extra
from snakemake_interface_executor_plugins.executors.base import SubmittedJobInfo

from psrefract.messages import counted
from psrefract.workflow.job import PREFIX
from psrefract.workflow.locks import STATE
from psrefract.workflow.slurm import Slurm
from psrefract.workflow.slurm_queue import Queue
from psrefract.workflow.slurm_submission import UNITS, Submission

#: While no job ends, the pause between polls grows to this many times the first.
_SLOWEST = 6
#: A run ends with no more reasons than this. The log has them all.
_MOST_REASONS = 5


class SlurmExecutor(PluginsExecutor):  # type: ignore[misc]
    """Snakemake's thread hands jobs over, and the executor's own thread speaks to Slurm."""

    _fallback_partition: str | None

    def __init__(self, workflow: Any, logger: Any) -> None:
        self._woken = threading.Event()
        self._reasons: dict[str, None] = {}
        self._warnings: set[str] = set()
        #: Snakemake hands a job over again if its files are missing, and would double its request.
        self._requests: dict[Any, dict[str, int]] = {}
        workflow.executor_settings.status_command = None  # both are asked, so it has no advice
        super().__init__(workflow, logger)
        self._slurm = Slurm(self.run_uuid)
        self._queue = Queue(self._slurm, self)
        # That cache is in the home folder, which nodes may be unable to write or even to see.
        storage = workflow.storage_settings
        storage.shared_fs_usage = set(storage.shared_fs_usage) - {SharedFSUsage.SOURCE_CACHE}
        # The time that a run took is the last thing that it logs.
        self._log_the_time = workflow.log_workflow_runtime
        workflow.log_workflow_runtime = self._end_with_the_reasons

    def run_jobs(self, jobs: list[Any]) -> None:
        """Take jobs that are ready."""
        # Snakemake's own answer to SIGTERM is to wait for them, however long the queue is.
        with suppress(ValueError):  # outside the main thread
            signal.signal(signal.SIGTERM, signal.default_int_handler)
        for job in jobs:
            self.run_job_pre(job)
            self._queue.waiting.append(self._submission(job))
            self._woken.set()

    def additional_general_args(self) -> str:
        """None, so that one Snakemake runs a job's steps, on the cores that it was given.

        The plugin's way starts a second through ``srun``, which takes every core that it can see.
        """
        return ""

    def get_job_exec_prefix(self, job: Any) -> str:
        """Give a node with no home folder somewhere to keep compiled kernels and its font list."""
        spare = shlex.quote(str(Path(STATE, "cache").absolute()))
        names = "NUMBA_CACHE_DIR", "MPLCONFIGDIR"
        exports = " ".join(f'{name}="${{{name}:-$spare}}"' for name in names)
        return f'spare={spare}; test -w "$HOME" || export {exports}'

    def cancel(self) -> None:
        """Cancel the run's jobs, and end."""
        self._stop_thread()
        self._queue.cancel_all()
        self.workflow.scheduler._local_executor.cancel()  # or its jobs would outlive their loop
        self.shutdown()

    def shutdown(self) -> None:
        """End without waiting for the next poll."""
        self._stop_thread()
        super().shutdown()

    def submitted(self, submission: Submission) -> None:
        """Record a job's number."""
        self.logger.info(f"Submitted {submission.name} as Slurm job {submission.number}.")
        self.report_job_submission(SubmittedJobInfo(submission.job, submission.number))

    def succeeded(self, submission: Submission) -> None:
        """Tell Snakemake."""
        if not self.executor_settings.keep_successful_logs:
            with suppress(OSError):
                submission.log.unlink()
        self.report_job_success(SubmittedJobInfo(submission.job, submission.number))

    def failed(self, submission: Submission, reason: str) -> None:
        """Tell Snakemake, and keep the reason for the end of the run."""
        if self._queue.active and not self._reasons:
            self.warn(f"{reason} The jobs that Slurm has are left to finish. Ctrl-C cancels them.")
        self._reasons[reason] = None
        logs = [str(submission.log)] if submission.number else []
        details = SubmittedJobInfo(submission.job, submission.number or None)
        self.logger.info(f"Giving up on {submission.name}. {reason}")
        self.print_job_error(details, aux_logs=logs)
        self._drop(submission.job)

    def warn(self, message: str) -> None:
        """Say something once."""
        if message not in self._warnings:
            self._warnings.add(message)
            self.logger.warning(f"{PREFIX}warning: {message}")

    def _wait_thread(self) -> None:
        self._woken.wait()  # for the first job, since the thread starts before there is a queue
        try:
            self._serve()
        except Exception as error:
            self._queue.cancel_all()
            self.workflow.scheduler.executor_error_callback(error)

    def _serve(self) -> None:
        queue, scheduler = self._queue, self.workflow.scheduler
        pause = shortest = self.executor_settings.init_seconds_before_status_checks
        polled = time.monotonic()
        while self.wait:
            self._woken.clear()
            while queue.waiting and not scheduler.keepgoing and (self._reasons or scheduler.failed):
                self._drop(queue.waiting.popleft().job)
            if (left := polled + pause - time.monotonic()) <= 0:
                before = len(queue.active)
                queue.poll()
                unchanged = len(queue.active) == before and (before or queue.waiting)
                pause = min(1.25 * pause, _SLOWEST * shortest) if unchanged else shortest
                polled = time.monotonic()
            elif not queue.submit():
                self._woken.wait(left)

    def _stop_thread(self) -> None:
        self.wait = False
        self._woken.set()
        self.wait_thread.join(3)  # an sbatch that is under way may yet give its job's number
        while self.wait_thread.is_alive():
            self._slurm.interrupt()
            self._woken.set()
            self.wait_thread.join(0.1)

    def _drop(self, job: Any) -> None:
        job.attempt = job.restart_times + 1  # the queue has made the retries that could help
        self.workflow.scheduler.error_callback(job)

    def _end_with_the_reasons(self) -> None:
        self._log_the_time()
        reasons = list(self._reasons)
        if (more := len(reasons) - _MOST_REASONS) > 0:
            reasons[:more] = [f"The run's log has the reasons for {counted(more, 'other job')}."]
        for reason in reasons:
            self.logger.error(f"{PREFIX}error: {reason}")

    def _submission(self, job: Any) -> Submission:
        validate_slurm_extra(job)
        steps, resources = list(job) if job.is_group() else [job], dict(job.resources.items())
        for key in ("cluster", "clusters", "slurm_cluster"):
            self._slurm.clusters.update(filter(None, str(resources.get(key, "")).split(",")))
        request = {key: resources.pop(key) for key in UNITS if resources.get(key)}
        sharers = None
        if each := resources.pop("mem_mb_per_cpu", None):
            sharers = max(resources.get("cpus_per_task") or job.threads, 1)
            request["mem_mb"] = max(request.get("mem_mb", 0), each * sharers)
        kind = f"{'group' if job.is_group() else 'rule'}_{job.name}"
        folder = self.slurm_logdir / kind / get_job_wildcards(job)
        folder.mkdir(parents=True, exist_ok=True)
        partition = self._partition(job)
        neediest = {
            key: max(steps, key=lambda step: step.resources.get(key, 0)).rule.name for key in UNITS
        }
        wildcards = max((step.wildcards_dict for step in steps), key=len)
        name = f"{len(steps)} steps" if len(steps) > 1 else steps[0].rule.name
        return Submission(
            job,
            f"{name} for {' '.join(wildcards.values())}" if wildcards else name,
            self._sbatch(job, resources, partition, folder),
            self.format_job_exec(job),
            folder,
            self._requests.setdefault(job, request),
            neediest,
            partition=partition,
            retries=max(job.restart_times + 1 - job.attempt, 0),
            sharers=sharers,
            is_block="block" in wildcards,
            as_script=self.executor_settings.pass_command_as_script,
        )

    def _partition(self, job: Any) -> str:
        """The one that the user names, or the plugin picks from their list, or the default."""
        if self._fallback_partition is None:
            self._fallback_partition = self._slurm.default_partition()
        return "".join(shlex.split(self.get_partition_arg(job))[1:])

    def _sbatch(
        self, job: Any, resources: dict[str, Any], partition: str, folder: Path
    ) -> list[str]:
        # Slurm itself judges the account. The plugin's check fails where there are no accounts.
        account = str(resources.get("slurm_account", "")).replace(",", " ").split()[:1]
        details = {
            "run_uuid": self.run_uuid,
            "slurm_logfile": f"{str(folder).replace('%', '%%')}/%j.log",
            "comment_str": "_".join(folder.relative_to(self.slurm_logdir).parts),
            "account": shlex.join(["-A", *account]) if account else "",
            "partition": shlex.join(["-p", partition]) if partition else "",
            "workdir": self.workflow.workdir_init,
        }
        rest = SimpleNamespace(resources=ResourceList(fromdict=resources), threads=job.threads)
        call = get_submit_command(rest, details, self.executor_settings, self._failed_nodes)
        return shlex.split(call + set_gres_string(job))
