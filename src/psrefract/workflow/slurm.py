"""Slurm's own programs. None is waited for without limit."""

import getpass
import math
import os
import re
import signal
import subprocess
from collections.abc import Collection, Iterable
from contextlib import suppress
from functools import cache
from typing import NamedTuple

#: sbatch itself goes on trying for two minutes while the controller's queue is full.
_MOST_SECONDS = 150


class SlurmError(Exception):
    """One of the programs failed. The message is what it said, on one line."""


class Status(NamedTuple):
    """A job's state, and why it waits or who cancelled it."""

    state: str
    detail: str = ""

    def __str__(self) -> str:
        return f"{self.state} ({self.detail})" if self.detail else self.state


class Slurm:
    """A cluster, as it is seen by a run whose jobs all have one name."""

    def __init__(self, job_name: str) -> None:
        self._named = ["--name", job_name]
        #: The clusters that jobs have been sent to by name, at a site with several.
        self.clusters: set[str] = set()
        self._process: subprocess.Popen[str] | None = None

    def ask(self, *words: str, given: str = "", seconds: float = _MOST_SECONDS) -> str:
        """What a program prints."""
        try:
            # In a session of its own, so that Ctrl-C cannot cut a submission in half.
            process = self._process = subprocess.Popen(
                words,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.PIPE,
                errors="replace",
                start_new_session=True,
            )
        except OSError as error:
            raise SlurmError(f"{words[0]} cannot be run: {error.strerror}") from None
        with process:
            try:
                printed, complaint = process.communicate(given, seconds)
            except subprocess.TimeoutExpired:
                self.interrupt()
                raise SlurmError(f"{words[0]} timed out after {seconds:g} s") from None
        if process.returncode < 0:
            raise SlurmError(f"{words[0]} was interrupted")
        if process.returncode or "submission failed" in complaint:
            lines = (re.sub(r"^\w+: error: ", "", line) for line in complaint.splitlines())
            said = "; ".join(filter(None, map(str.strip, lines))).rstrip(".")
            raise SlurmError(said or f"{words[0]} ended with status {process.returncode}")
        return printed

    def interrupt(self) -> None:
        """End the program that another thread is waiting for."""
        if (process := self._process) and process.returncode is None:
            with suppress(OSError):
                os.killpg(process.pid, signal.SIGKILL)

    def queued(self) -> dict[str, Status]:
        """The run's jobs that the controller remembers, by number."""
        words = "--all", "--noheader", "--states=all", "--format=%i|%T|%r"
        return _statuses(self.ask("squeue", *words, *self._where(), *self._named))

    def accounted(self, numbers: Collection[str]) -> dict[str, Status]:
        """What the accounts say of some jobs. They may lag, and a cluster need keep none."""
        words = "-X", "--parsable2", "--noheader", "--format=JobIdRaw,State"
        jobs = f"--jobs={','.join(numbers)}"
        return _statuses(self.ask("sacct", *words, jobs, *self._where(), *self._named, seconds=30))

    def holds_jobs_of_the_user(self) -> bool:
        """Whether any job of this user is waiting or running, from this run or another."""
        words = "--all", "--noheader", f"--user={getpass.getuser()}", "--format=%i|%T"
        return bool(_statuses(self._if_it_answers("squeue", *words, *self._where())))

    def cancel(self, numbers: Collection[str]) -> None:
        """End some jobs."""
        if numbers:
            self.ask("scancel", *self._where(), *numbers, seconds=30)

    def limits(self, partitions: str) -> dict[str, float]:
        """The most ``runtime`` and ``mem_mb`` that a job may have in any of these partitions."""
        each = [self._limits(name) for name in partitions.split(",")]
        return dict(zip(("runtime", "mem_mb"), map(max, zip(*each, strict=True)), strict=True))

    def default_partition(self) -> str:
        """The partition of a job that names none, or nothing if that is not known."""
        return os.environ.get("SBATCH_PARTITION") or next(
            (name[:-1] for name in self._partitions() if name.endswith("*")), ""
        )

    def choices(self, resource: str) -> list[str]:
        """The values of ``slurm_partition`` or ``slurm_account`` that Slurm lists for the user."""
        if resource == "slurm_partition":
            return sorted({name.rstrip("*") for name in self._partitions()})
        words = "-n", "-s", "list", "user", getpass.getuser(), "format=account%256"
        return sorted(set(self._if_it_answers("sacctmgr", *words).split()))

    def _partitions(self) -> list[str]:
        return self._column("%P")

    def _limits(self, name: str) -> tuple[float, float]:
        if not name:
            return math.inf, math.inf
        shown = self._if_it_answers("scontrol", *self._where(), "show", "partition", name)
        settings = dict(re.findall(r"(\w+)=(\S+)", shown))
        nodes = [size.rstrip("+") for size in self._column("%m", "--exact", f"--partition={name}")]
        megabytes = min(_largest([settings.get("MaxMemPerNode", "")]), _largest(nodes))
        return minutes_in(settings.get("MaxTime", "")), megabytes

    def _column(self, field: str, *words: str) -> list[str]:
        shown = self._if_it_answers("sinfo", "--noheader", *words, *self._where(), "-o", field)
        return [line.strip() for line in shown.splitlines() if not line.startswith("CLUSTER: ")]

    def _if_it_answers(self, *words: str) -> str:
        with suppress(SlurmError):
            return self.ask(*words, seconds=30)
        return ""

    def _where(self) -> list[str]:
        return [f"--clusters={','.join(sorted(self.clusters))}"] if self.clusters else []


@cache
def status_command() -> str:
    """``sacct`` if it answers, or else ``squeue``. Profiles call this to set up the plugin."""
    try:
        Slurm("").ask("sacct", "-X", "--clusters", "all", "--name", "psrefract", seconds=30)
    except SlurmError:
        return "squeue"
    return "sacct"


def minutes_in(limit: str) -> float:
    """A time limit, as ``scontrol`` shows it.

    >>> minutes_in("00:30:00"), minutes_in("2-12:00:00"), minutes_in("UNLIMITED")
    (30, 3600, inf)
    """
    if not (match := re.fullmatch(r"(?:(\d+)-)?(\d+):(\d+):\d+", limit)):
        return math.inf
    days, hours, minutes = map(int, match.groups("0"))
    return (24 * days + hours) * 60 + minutes


def _largest(sizes: Iterable[str]) -> float:
    # A node whose memory was never configured shows 1 MB.
    return max((int(size) for size in sizes if size.isdigit() and int(size) > 1), default=math.inf)


def _statuses(table: str) -> dict[str, Status]:
    found = {}
    for row in re.finditer(r"^ *(\d+) *\| *(\w+)\+?([^|\n]*)\|?(.*)", table, re.MULTILINE):
        number, state, by_whom, reason = map(str.strip, row.groups())
        found[number] = Status(state, by_whom or ("" if reason == "None" else reason))
    return found
