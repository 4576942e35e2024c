"""What PINT says, in a form that a user of psrefract can act on."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from loguru import logger


@contextmanager
def hushed() -> Iterator[list[str]]:
    """Silence PINT's log, and give the list into which its warnings are gathered."""
    said: list[str] = []
    logger.disable("pint")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always")
            warnings.showwarning = lambda message, *_, **__: said.append(_one_line(message))
            yield said
    finally:
        logger.enable("pint")


def cause_of(error: Exception) -> str:
    """An error of PINT's, as the end of a sentence."""
    return f"{_one_line(error).rstrip('.') or type(error).__name__}."


def _one_line(message: object) -> str:
    return " ".join(str(message).split())[:300]
