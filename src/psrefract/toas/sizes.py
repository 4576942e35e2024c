"""Refusing data that are too large for a job, before time is spent on them."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from psrefract.errors import PsrefractError
from psrefract.toas.residuals import Residuals

#: It raises an error if some TOAs' dates, frequencies and systems pass a job's limits by a factor.
SizeCheck: TypeAlias = Callable[[Residuals, float], None]

#: Of very many TOAs, about this many are checked first. That takes under a second.
_PART = 50_000
#: A part has no more epochs or channels than the whole, but its bands may be cut a little apart.
_MARGIN = 1.2


def step_through(count: int) -> int:
    """One in how many TOAs makes such a part. It is odd, so as to meet every usual channel."""
    return count // _PART | 1


def check_part(check: SizeCheck, part: Residuals, step: int) -> None:
    """Refuse the whole if even one TOA in ``step`` is too much."""
    try:
        check(part, _MARGIN)
    except PsrefractError as error:
        raise PsrefractError(f"It is too large, even taking one TOA in {step}. {error}") from None


def check_if_very_many(check: SizeCheck, toas: Residuals) -> None:
    """Check a part of some TOAs, if checking them all would be slow."""
    if (step := step_through(len(toas.mjds))) > 1:
        check_part(check, toas.take(np.arange(0, len(toas.mjds), step)), step)
