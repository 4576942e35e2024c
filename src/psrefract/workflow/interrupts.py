"""Knowing afterwards that the user stopped a run, and saying so once."""

import atexit
import os
import signal
import sys
from contextlib import suppress
from functools import cache

#: The exit status of a command that was interrupted.
INTERRUPTED = 130

_signals: set[int] = set()


@cache
def watch() -> int:
    """Note each signal from here on. Whoever handles one still does."""
    source, sink = os.pipe()
    os.set_blocking(source, False)
    os.set_blocking(sink, False)
    with suppress(ValueError):  # only the main thread may
        signal.set_wakeup_fd(sink, warn_on_full_buffer=False)
    return source


def happened() -> bool:
    """Whether Ctrl-C or SIGTERM has come since ``watch``."""
    with suppress(BlockingIOError):
        _signals.update(os.read(watch(), 65536))
    return not _signals.isdisjoint({signal.SIGINT, signal.SIGTERM})


def say(advice: str) -> None:
    """Say that the work was interrupted, and how to carry on."""
    atexit.unregister(_say_if_it_happened)
    print(f"psrefract: interrupted. {advice}", file=sys.stderr, flush=True)


def say_at_exit(advice: str) -> None:
    """Make that the last line of a process that is interrupted, unless it says so itself."""
    watch()
    atexit.unregister(_say_if_it_happened)  # another module may have asked already
    atexit.register(_say_if_it_happened, advice)


def _say_if_it_happened(advice: str) -> None:
    if happened():
        say(advice)
