"""One job for Slurm: what it asks for, what its log says, and how to explain its failure."""

import math
import re
import shlex
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from psrefract.workflow.job import PREFIX, messages_in
from psrefract.workflow.slurm import Status
from psrefract.workflow.slurm_states import ADVICE, RAN_OUT

UNITS = {"mem_mb": "MB", "runtime": "min"}


@dataclass(eq=False)
class Submission:
    """A job or a group of jobs, through all its tries."""

    #: Snakemake's object for it, and what a user would call it.
    job: Any
    name: str
    #: ``sbatch`` with every option but those for time and memory, and the shell command to run.
    words: list[str]
    command: str
    log_folder: Path
    #: Its ``mem_mb`` and ``runtime``, and the rule that needs the most of each.
    request: dict[str, int]
    neediest: dict[str, str]
    partition: str = ""
    retries: int = 0
    #: Its number of processors, if memory must be asked for by the processor.
    sharers: int | None = None
    is_block: bool = False
    #: Whether ``sbatch`` reads the command, where a site limits the length of its arguments.
    as_script: bool = False

    #: The partition's limit on each part of the request.
    limits: dict[str, float] = field(default_factory=dict)
    #: Slurm's number for the latest try, its last status, and how many polls in a row gave that.
    number: str = ""
    status: Status | None = None
    polls: int = 0

    @property
    def log(self) -> Path:
        """Where Slurm puts what the latest try prints."""
        return self.log_folder / f"{self.number}.log"

    def sbatch(self, last_line: str) -> tuple[list[str], str]:
        """The words that submit it, and their input. It prints that line if it succeeds."""
        words = self.words.copy()
        if minutes := self.request.get("runtime"):
            words += ["-t", str(minutes)]
        if megabytes := self.request.get("mem_mb"):
            option = "--mem-per-cpu" if self.sharers else "--mem"
            words += [option, str(math.ceil(megabytes / (self.sharers or 1)))]
        script = f"{self.command} && echo {shlex.quote(last_line)}"
        if self.as_script:
            return [*words, "/dev/stdin"], f"#!/bin/sh\n{script}\n"
        return [*words, f"--wrap={script}"], ""

    def printed(self) -> str:
        """The log, or nothing if there is none."""
        with suppress(OSError):
            return self.log.read_text(encoding="utf-8", errors="replace")
        return ""

    def amount(self, resource: str) -> str:
        """One part of the request, with its unit."""
        return f"{self.request.get(resource, 'the default')} {UNITS[resource]}"

    def can_have_more(self, resource: str) -> bool:
        """Whether the partition allows more than the job has asked for."""
        return resource in self.request and self.request[resource] < self.limits[resource]

    def ask_for(self, resource: str, amount: int) -> None:
        """Change the request, within the partition's limit."""
        self.request[resource] = int(min(amount, self.limits[resource]))

    def ending(self, cause: Status) -> str:
        """A clause that says how the latest try ended."""
        used = f" at {self.amount(RAN_OUT[cause.state])}" if cause.state in RAN_OUT else ""
        return f"Slurm job {self.number}, {self.name}, ended as {cause}{used}"

    def explanation(self, cause: Status) -> str:
        """Why the job has failed for good, and what to change."""
        if resource := RAN_OUT.get(cause.state):
            return f"{self.ending(cause)}. {self._how_to_get_more(resource)}"
        if cause.state in ADVICE:
            return f"{self.ending(cause)}. {ADVICE[cause.state]}"
        if errors := [text for kind, text in messages_in(self.log) if kind == "error"]:
            return errors[0]
        if not self.log.exists():
            advice = f"Check that the nodes can write in {self.log_folder}."
            return f"{self.ending(cause)}, and left no log. {advice}"
        lines = [line.strip() for line in self.printed().splitlines() if line.strip()]
        faults = [line for line in lines if re.search(r"\w(Error|Exception): |error: ", line)]
        quoted = "".join(f": {line.rstrip('.')}" for line in faults[:1] or lines[-1:])
        return f"{self.ending(cause)}{quoted.replace(PREFIX, '')}. See {self.log}."

    def how_to_ask_for_less(self, resource: str) -> str:
        """Advice for a job that the cluster finds too large."""
        return (
            f"It asks for {self.amount(resource)}. Use a slurm_partition or --slurm-qos that "
            f"allows that, or ask for less with {self._option(resource)}N{self._split(resource)}."
        )

    def _how_to_get_more(self, resource: str) -> str:
        if resource in self.request and not self.can_have_more(resource):
            return (
                f"That is the limit of the partition {self.partition}. Name another with "
                f"--default-resources slurm_partition=NAME{self._split(resource)}."
            )
        more = 2 * self.request[resource] if resource in self.request else "N"
        return f"Ask for more with {self._option(resource)}{more}{self._split(resource)}."

    def _option(self, resource: str) -> str:
        return f"--set-resources {self.neediest[resource]}:{resource}="

    def _split(self, resource: str) -> str:
        return ", or lower realisations_per_job" * (self.is_block and resource == "runtime")
