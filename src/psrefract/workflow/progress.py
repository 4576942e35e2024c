"""How far a run has got, and what it has to say, from the events that a logger plugin is sent."""

import logging
import time
from collections import Counter, defaultdict
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from statistics import median
from typing import Any, TextIO

from snakemake_interface_logger_plugins.common import LogEvent

from psrefract.workflow.job import PREFIX

#: Seconds between updates on a terminal, and between lines in a file.
_LIVE_PAUSE, _LINE_PAUSE = 0.2, 10.0
#: The time left is shown once this share of the jobs is done, and while no more than this share of
#: the rest belong to rules that have yet to finish a job.
_ENOUGH_DONE = _MOST_UNTIMED = 0.1


class Progress:
    """Follows a run in a folder, and reports to a stream."""

    def __init__(
        self, stream: TextIO, folder: Path, clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._stream, self._folder, self._clock = stream, folder, clock
        self._began = self._shown = clock()
        self._planned, self._done = Counter[str](), Counter[str]()
        #: The rule and the starting time of each running job, and the seconds that the rest took.
        self._running: dict[int, tuple[str, float]] = {}
        self._seconds = defaultdict[str, list[float]](list)
        self._said: set[str] = set()
        #: Whether a job or the Snakefile has explained a failure.
        self.explained = False

    def read(self, record: Any) -> None:
        """Take in one of Snakemake's log records."""
        match getattr(record, "event", None):
            case LogEvent.RUN_INFO:
                self._began, self._planned = self._clock(), Counter(record.stats)
                del self._planned["total"]
            case LogEvent.JOB_INFO:
                self._running[record.jobid] = record.rule_name, self._clock()
            case LogEvent.JOB_FINISHED:
                self._finish(*self._running.pop(record.job_id))
            case LogEvent.JOB_ERROR:
                for log in record.log:
                    self.relay(self._folder / log)
            case None if record.levelno == logging.WARNING:
                message = record.getMessage().strip()
                self._say(message if message.startswith(PREFIX) else f"{PREFIX}warning: {message}")

    def relay(self, log: Path) -> list[str]:
        """Pass on what a log addresses to the user, and give all its lines."""
        lines = []
        with suppress(OSError):
            lines = log.read_text(encoding="utf-8", errors="replace").splitlines()
        for line in map(str.lstrip, lines):
            if line.startswith(f"{PREFIX}error"):
                self.explained = True
                self._say(line)
        return lines

    def seconds_left(self) -> float | None:
        """The time left, if the jobs to come take as long as is usual for their rules."""
        left, spent = self._planned - self._done, sum(map(sum, self._seconds.values()))
        untimed = sum(count for rule, count in left.items() if rule not in self._seconds)
        early = self._done.total() < _ENOUGH_DONE * self._planned.total()
        if early or not left or not spent or untimed > _MOST_UNTIMED * left.total():
            return None
        work = sum(left[rule] * median(seconds) for rule, seconds in self._seconds.items())
        work += untimed * spent / self._done.total()
        return work * (self._clock() - self._began) / spent

    def close(self) -> None:
        """Say how much was done."""
        if self._planned:
            self._write(f"{self._count()} in {_minutes(self._clock() - self._began)}\n")

    def _finish(self, rule: str, started: float) -> None:
        now, live = self._clock(), self._stream.isatty()
        self._done[rule] += 1
        self._seconds[rule].append(now - started)
        if now - self._shown >= (_LIVE_PAUSE if live else _LINE_PAUSE):
            self._shown, left = now, self.seconds_left()
            estimate = "" if left is None else f", about {_minutes(left)} left"
            self._write(self._count() + estimate + ("" if live else "\n"))

    def _count(self) -> str:
        return f"{self._done.total()} of {self._planned.total()} jobs done"

    def _say(self, message: str) -> None:
        if message not in self._said:
            self._said.add(message)
            self._write(message + "\n")

    def _write(self, text: str) -> None:
        with suppress(OSError):  # a run outlives its terminal
            self._stream.write("\r\033[K" * self._stream.isatty() + text)
            self._stream.flush()


def _minutes(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"
