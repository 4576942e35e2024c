"""How measurements become a verdict. The rule is the same for every claim."""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple, TypeAlias

from psrefract.ensemble.paper.bootstrap import Estimate, Interval, interval


class Range(NamedTuple):
    """The values, strictly between two limits, that agree with a claim."""

    low: float = -math.inf
    high: float = math.inf

    def __str__(self) -> str:
        if self.high == math.inf:
            return f"above {self.low:g}"
        return f"below {self.high:g}" if self.low == -math.inf else f"{self.low:g} to {self.high:g}"


def above(limit: float) -> Range:
    """Any value above a limit."""
    return Range(low=limit)


def below(limit: float) -> Range:
    """Any value below a limit."""
    return Range(high=limit)


@dataclass(frozen=True)
class Check:
    """One measurement that bears on a claim."""

    #: The case, and the channel or fit, that it is of.
    subject: str
    statistic: str
    estimate: Estimate
    #: None for a value that is only reported.
    required: Range | None

    @cached_property
    def measured(self) -> Interval:
        """The value and its 95% interval."""
        return interval(self.estimate)

    @property
    def outcome(self) -> str:
        """It passes if its whole interval is as required, and fails if none of it is."""
        value, low, high = self.measured
        if self.required is None:
            return "reported"
        if math.isnan(value):
            return "not measurable"
        if self.required.low < low and high < self.required.high:
            return "passes"
        return "fails" if high <= self.required.low or self.required.high <= low else "undecided"


Checks: TypeAlias = Iterable[Check]


def verdict(checks: Sequence[Check]) -> str:
    """A claim holds if every check passes, and holds partly if some do."""
    outcomes = {check.outcome for check in checks} - {"reported"}
    if "passes" in outcomes:
        return "holds" if len(outcomes) == 1 else "partly"
    if "fails" in outcomes:
        return "does not hold"
    return "undecided" if "undecided" in outcomes else "not measurable"


def wording(claim: Callable[..., Checks]) -> tuple[str, str]:
    """A claim's statement and its rule: the two paragraphs of its docstring."""
    statement, _, rule = (claim.__doc__ or "").partition("\n\n")
    return " ".join(statement.split()), " ".join(rule.split())
