"""Snakemake's output, boiled down to how far a run has got and what its jobs have to say."""

import re
import time
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import TextIO

from psrefract.workflow.job import PREFIX

#: Seconds between updates on a terminal, and between lines in a file.
_LIVE_PAUSE, _LINE_PAUSE = 0.2, 10.0


class Progress:
    """Follows Snakemake's log, line by line."""

    def __init__(self, stream: TextIO, clock: Callable[[], float] = time.monotonic) -> None:
        self._stream, self._clock = stream, clock
        self._began = self._shown = clock()
        self._planned, self._done = Counter[str](), Counter[str]()
        #: The seconds that each rule's finished jobs took, and when each running job started.
        self._spent: dict[str, float] = {}
        self._started: dict[str, float] = {}
        self._said: set[str] = set()
        self._counting = False
        #: Whether a job or the Snakefile has explained a failure.
        self.explained = False
        self.interrupted = False

    def read(self, line: str) -> None:
        """Take in one line of the log."""
        line = line.strip()
        self.interrupted |= line.startswith(("Terminating processes on user", "Will exit after"))
        if line.startswith("Job stats:"):
            self._counting = not self._planned
        elif self._counting and (row := re.fullmatch(r"(\w+) +(\d+)", line)):
            self._counting = row[1] != "total"
            self._planned[row[1]] = int(row[2]) if self._counting else 0
        elif start := re.fullmatch(r"jobid: (\d+)", line):
            self._started[start[1]] = self._clock()
        elif end := re.match(r"Finished jobid: (\d+) \(Rule: (\w+)\)", line):
            self._finish(end[1], end[2])
        elif line.startswith(PREFIX):
            self.say(line)
        elif log := re.match(r"log: (.+?\.log)\b.* \(check log file", line):
            self._relay(Path(log[1]))

    def say(self, message: str) -> None:
        """Pass a message on to the user, once."""
        self.explained |= message.startswith(f"{PREFIX}error")
        if message not in self._said:
            self._said.add(message)
            self._write(message + "\n")

    def seconds_left(self) -> float:
        """The time left, if the jobs to come take as long as those of their rules have so far."""
        spent = sum(self._spent.values())
        usual = spent / self._done.total()
        work = sum(
            count * (self._spent[rule] / self._done[rule] if self._done[rule] else usual)
            for rule, count in (self._planned - self._done).items()
        )
        return work * (self._clock() - self._began) / spent if spent else 0.0

    def close(self) -> None:
        """Say how much was done."""
        done, planned = self._done.total(), self._planned.total()
        if planned:
            self._write(
                f"{done} of {planned} jobs done in {_minutes(self._clock() - self._began)}\n"
            )

    def _finish(self, job: str, rule: str) -> None:
        now = self._clock()
        self._done[rule] += 1
        self._spent[rule] = self._spent.get(rule, 0) + now - self._started.pop(job, now)
        live = self._stream.isatty()
        if now - self._shown >= (_LIVE_PAUSE if live else _LINE_PAUSE):
            self._shown = now
            done = f"{self._done.total()} of {self._planned.total()} jobs done"
            self._write(
                f"{done}, about {_minutes(self.seconds_left())} left" + ("" if live else "\n")
            )

    def _relay(self, log: Path) -> None:
        """Pass on the error of a job that ran elsewhere, and so could only write it to its log."""
        if log.is_file():
            for line in log.read_text(encoding="utf-8", errors="replace").splitlines():
                if line.startswith(PREFIX):
                    self.say(line)

    def _write(self, text: str) -> None:
        print(
            "\r\033[K" + text if self._stream.isatty() else text,
            end="",
            file=self._stream,
            flush=True,
        )


def _minutes(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes} min {rest} s" if minutes else f"{rest} s"
