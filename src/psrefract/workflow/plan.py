"""A study as the rules see it: its cases, its blocks of realisations, and their files.

A file about one case is named ``pulsar@medium``, and a block's ``pulsar@medium@first-last``.
No name can hold an ``@``, so a file name has one reading.
"""

import re
from collections.abc import Callable, Iterable
from typing import Any, Protocol

from snakemake.exceptions import WorkflowError

from psrefract.delays.engines import ENGINES
from psrefract.ensemble.paper.scope import lacking
from psrefract.errors import PsrefractError
from psrefract.study.case import Case, Settings
from psrefract.study.load import Study, cases_of, require
from psrefract.study.sweep import swept_cases
from psrefract.workflow import needs
from psrefract.workflow.array import Array
from psrefract.workflow.fingerprint import fingerprint
from psrefract.workflow.job import PREFIX

#: Tuning holds no more elements of covariance matrices than this at once.
_MOST_COVARIANCES = 20_000_000
#: The strategy target holds no more delays than this at once.
_MOST_STRATEGY_ROWS, MOST_STRATEGY_REALISATIONS = 6_000_000, 200


class Wildcards(Protocol):
    """The wildcards of a rule about one case. At a value of the sweep, ``variant`` is another."""

    pulsar: str
    medium: str


class Plan:
    """Answers the questions that rules ask."""

    def __init__(self, study: Study, *, on_cluster: bool = False) -> None:
        self.study, self.settings, self.on_cluster = study, study.settings, on_cluster
        self.cases = _by_name(cases := cases_of(study))
        #: At each value of the sweep, the cases that its key can change.
        self.swept = {v: _by_name(x) for v, x in swept_cases(self.settings, cases).items()}
        self._variants = {None: self.cases} | {v.name: x for v, x in self.swept.items()}
        self.array = Array(self.settings["observations"])
        total, size = self.settings["realisations"], self.settings["realisations_per_job"]
        blocks = [range(first, min(first + size, total)) for first in range(0, total, size)]
        #: The realisations of each block, by its name.
        self.blocks = {f"{block[0]:05}-{block[-1]:05}": block for block in blocks}

    @property
    def holds_the_paper(self) -> bool:
        """Whether the study has the paper's three cases, its fits and its weightings."""
        return not lacking(self.settings)

    def require(self, section: str) -> list[str]:
        """An input of no files, which stops the run if that section of the study is empty."""
        try:
            require(self.study, section)
        except PsrefractError as error:
            raise WorkflowError(f"{PREFIX}error: {error}") from None
        return []

    def case(self, wildcards: Wildcards) -> Case:
        """The case that a job is about."""
        names = wildcards.pulsar, wildcards.medium
        return self._variants[_variant(wildcards)].get(names, self.cases[names])

    def reads(self, *keys: str) -> Callable[[Wildcards], Settings]:
        """A parameter that gives a job those settings of its case. See ``needs``."""
        return lambda wildcards: needs.select(self.case(wildcards), keys)

    def screen_settings(self, wildcards: Wildcards) -> Settings:
        """The settings of a screen, which depends on no channel but the highest."""
        case = self.case(wildcards)
        highest = case.changed(pulsar={"frequencies_ghz": case.pulsar["frequencies_ghz"][-1:]})
        return needs.select(highest, needs.SCREEN)

    def code(self, script: str, *, engine: bool = False) -> Callable[[object], str]:
        """A parameter that changes with the code of a script, and of the engine if it runs one."""
        modules = [ENGINES[self.settings["delays"]["engine"]].module] if engine else []
        return lambda wildcards: fingerprint(script, *modules)

    def files(self, patterns: str | Iterable[str]) -> list[str]:
        """Every file of the study that has a pattern, case by case and then block by block."""
        return [
            pattern.format(pulsar=pulsar, medium=medium, block=block)
            for pattern in ([patterns] if isinstance(patterns, str) else patterns)
            for pulsar, medium in self.cases
            for block in (self.blocks if "{block}" in pattern else [None])
        ]

    def first_files(self, pattern: str, wildcards: Wildcards, count: int) -> list[str]:
        """The files of one case that hold its first realisations."""
        names = {"pulsar": wildcards.pulsar, "medium": wildcards.medium}
        return [
            pattern.format(**names, variant=_variant(wildcards), block=name)
            for name, block in self.blocks.items()
            if block.start < count
        ]

    def tuning_count(self, wildcards: Wildcards) -> int:
        """How many realisations tune a case's weights."""
        room = _MOST_COVARIANCES // len(self.case(wildcards).frequencies) ** 2
        return int(min(self.settings["realisations"], self.settings["tuning_realisations"], room))

    def group(self, wildcards: Any) -> str | None:
        """Names the steps of a block that a cluster runs as one submission."""
        block = wildcards.get("block", next(iter(self.blocks)))
        # Values that share a block's screens would otherwise be one submission, and run in turn.
        parts = filter(None, ["block", block, _variant(wildcards)])
        return "_".join(parts) if self.on_cluster else None

    def group_of_fits(self, wildcards: Any) -> str | None:
        """That group, unless the step has to wait for weights that other blocks help to tune."""
        first, count = next(iter(self.blocks.values())), self.tuning_count(wildcards)
        tunes = self.blocks.get(wildcards.get("block"), first).start < count
        return None if tunes and count > first.stop else self.group(wildcards)

    def turn(self, wildcards: Wildcards) -> int:
        """A priority under which the cases are begun in turn, so that few have rows waiting."""
        earlier = len(self.cases) * list(self._variants).index(_variant(wildcards))
        return -earlier - list(self.cases).index((wildcards.pulsar, wildcards.medium))

    def strategy_count(self, wildcards: Wildcards) -> int:
        """How many realisations choose and score a case's strategies."""
        case = self.case(wildcards)
        room = _MOST_STRATEGY_ROWS // (len(case.mjds) * len(case.frequencies))
        return int(min(self.settings["realisations"], MOST_STRATEGY_REALISATIONS, room))


def any_of(names: Iterable[str]) -> str:
    """A wildcard constraint that matches just these names."""
    return "|".join(map(re.escape, names)) or "(?!)"


def _by_name(cases: Iterable[Case]) -> dict[tuple[str, str], Case]:
    return {(case.pulsar["name"], case.medium["name"]): case for case in cases}


def _variant(wildcards: Wildcards) -> str | None:
    """The name of the sweep's value that a job is about, unless it is one of the study's own."""
    return vars(wildcards).get("variant")
