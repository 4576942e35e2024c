"""A study's ``sweep`` as the rules see it: where each value's files are, and which it can borrow.

A value's jobs are the ensemble's own, with the further wildcard ``variant``. It borrows a file of
the study's whenever the settings that made that file are the same at that value.
"""

from collections.abc import Callable, Iterator
from types import SimpleNamespace
from typing import Any

from psrefract.study.case import Case, Settings
from psrefract.study.sweep import Variant
from psrefract.workflow import needs, resources
from psrefract.workflow.plan import Plan

_Reader = Callable[[Any], Settings]


def own(pattern: str) -> str:
    """Where a value keeps a file of its own, from the pattern of the study's.

    >>> own("results/delays/{pulsar}.parquet")
    'results/intermediate/sweep/{variant}/delays/{pulsar}.parquet'
    """
    inner = pattern.removeprefix("results/").removeprefix("intermediate/")
    return f"results/intermediate/sweep/{{variant}}/{inner}"


class SweepPlan:
    """Answers the questions that the rules of the target ``sweep`` ask."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        #: With ``keep_rows: false`` the study's rows may be gone. To ask for them would simulate
        #: them again, and so outdate all that was made from them, the other values too.
        self._lends_rows = plan.settings["keep_rows"]
        self.names = [variant.name for variant in plan.swept]
        #: The values that change only the white noise, and so need no engine.
        self.of_noise = [variant.name for variant in plan.swept if self._keeps_the_delays(variant)]
        self.of_delays = [name for name in self.names if name not in self.of_noise]

    def screens(self, pattern: str) -> Callable[[Any], str]:
        """An input of a block's screens."""
        reads = self._plan.screen_settings if self._lends_rows else None
        return lambda wildcards: self._file(pattern, wildcards, reads).format(**wildcards)

    def training(self, pattern: str) -> Callable[[Any], str]:
        """An input of what a case's estimators have learned."""
        reads = self._plan.reads(*needs.TRAINING)
        return lambda wildcards: self._file(pattern, wildcards, reads).format(**wildcards)

    def statistics(self, pattern: str) -> Callable[[object], list[str]]:
        """An input of every block's file, for each of ``points`` in turn."""
        reads = self._plan.reads(*needs.DELAYS, *needs.FITS, *needs.STATISTICS)
        return lambda _: [
            self._file(pattern, point, reads).format(**vars(point), block=block)
            for variant in self._plan.swept
            for point in self._points(variant)
            for block in self._plan.blocks
        ]

    def points(self, wildcards: object) -> list[tuple[str, float, Settings]]:
        """A parameter with each key and value, and the epochs of each case that it changes."""
        reads = self._plan.reads(*needs.EPOCHS)
        return [(*each, reads(point)) for each in self._plan.swept for point in self._points(each)]

    def table_cost(self, case: Case, count: int) -> tuple[float, float]:
        """Reading a case's statistics at every value, and fitting a covariance to each."""
        megabytes, seconds = resources.summary(case, count)
        epochs = max([len(case.mjds), *self._plan.settings["sweep"].get("epochs", [])])
        corrections = 2 * len(case.settings["models"]) + 5
        return (
            megabytes + 1e-2 * epochs + 1e-3 * count * corrections,
            len(self.names) * (1 + 2 * seconds + 1e-4 * epochs),
        )

    def _points(self, variant: Variant) -> Iterator[SimpleNamespace]:
        """A value with each case that it changes, as a job's wildcards."""
        for pulsar, medium in self._plan.swept[variant]:
            yield SimpleNamespace(variant=variant.name, pulsar=pulsar, medium=medium)

    def _keeps_the_delays(self, variant: Variant) -> bool:
        reads = self._plan.reads(*needs.DELAYS)
        return self._lends_rows and all(_is_unchanged(reads, x) for x in self._points(variant))

    def _file(self, pattern: str, wildcards: Any, reads: _Reader | None) -> str:
        return pattern if reads and _is_unchanged(reads, wildcards) else own(pattern)


def _is_unchanged(reads: _Reader, wildcards: Any) -> bool:
    """Whether some of a case's settings are the same at a value as in the study."""
    plain = SimpleNamespace(pulsar=wildcards.pulsar, medium=wildcards.medium)
    return reads(wildcards) == reads(plain)
