"""What PINT says, in a form that a user of psrefract can act on."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from astropy.utils import iers
from loguru import logger

#: The lists of the calls of ``hushed`` that are under way, which may be one within another.
_open: list[list[str]] = []


@contextmanager
def hushed(*, online: bool = False) -> Iterator[list[str]]:
    """Silence PINT's log, and give the list into which its warnings are gathered.

    Unless ``online``, astropy does not go looking for newer leap seconds either.
    """
    said: list[str] = []
    _open.append(said)
    logger.disable("pint")
    try:
        download = online and iers.conf.auto_download
        with warnings.catch_warnings(), iers.conf.set_temp("auto_download", download):
            warnings.simplefilter("always")
            warnings.showwarning = lambda message, *_, **__: said.append(_one_line(message))
            yield said
    finally:
        _open.pop()
        if not _open:
            logger.enable("pint")


def cause_of(error: Exception) -> str:
    """An error of PINT's, as the end of a sentence."""
    return f"{_one_line(error).rstrip('.') or type(error).__name__}."


def _one_line(message: object) -> str:
    return " ".join(str(message).split())[:300]
