"""What psrefract tells a user while it works: warnings, notes and progress.

Notes and progress go to the logger ``psrefract`` at the level INFO. The commands print them.
"""

import logging
import sys
import threading
import time
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import TypeVar

from psrefract.errors import PsrefractWarning

LOG = logging.getLogger("psrefract")
#: Seconds before the first word on progress, and between the later ones.
FIRST_WAIT, LATER_WAIT = 4.0, 10.0

Item = TypeVar("Item")


def warn(message: str) -> None:
    """Say that the result may not be what the user expects."""
    warnings.warn(message, PsrefractWarning, stacklevel=3)


def note(message: str) -> None:
    """Say what was decided or done, where nothing is wrong."""
    LOG.info("note: %s", message)


@contextmanager
def printing_notes() -> Iterator[None]:
    """Print notes and progress on the standard error."""
    handler, level, propagate = logging.StreamHandler(sys.stderr), LOG.level, LOG.propagate
    handler.setFormatter(logging.Formatter("psrefract: %(message)s"))
    LOG.addHandler(handler)
    LOG.setLevel(logging.INFO)
    LOG.propagate = False
    try:
        yield
    finally:
        LOG.removeHandler(handler)
        LOG.setLevel(level)
        LOG.propagate = propagate


@contextmanager
def quietly() -> Iterator[None]:
    """Drop the notes and warnings of the body."""
    disabled, LOG.disabled = LOG.disabled, True
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    finally:
        LOG.disabled = disabled


def counted(count: int, noun: str) -> str:
    """A count with its noun.

    >>> counted(1, "TOA"), counted(2982, "TOA")
    ('1 TOA', '2982 TOAs')
    """
    return f"{count} {noun}{'s' * (count != 1)}"


_steps: list[str] = []


@contextmanager
def working(step: str) -> Iterator[None]:
    """Name a step. While any is under way, the innermost one is reported every few seconds."""
    _steps.append(step)
    done, started = threading.Event(), time.monotonic()

    def report() -> None:
        wait = FIRST_WAIT
        while not done.wait(wait):
            LOG.info("%s (%.0f s so far)", "".join(_steps[-1:]), time.monotonic() - started)
            wait = LATER_WAIT

    if len(_steps) == 1 and LOG.isEnabledFor(logging.INFO):
        threading.Thread(target=report, daemon=True).start()
    try:
        yield
    finally:
        done.set()
        _steps.pop()


def numbered(items: Iterable[Item], count: int, step: str) -> Iterator[Item]:
    """The items, with the place of each in the report of the step that is under way."""
    depth = len(_steps)
    for number, item in enumerate(items, start=1):
        if depth:
            _steps[depth - 1] = f"{step} {number} of {count}"
        yield item
