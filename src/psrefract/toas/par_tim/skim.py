"""A quick look at a very large tim file, which takes a minute to read for each million TOAs."""

import re
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from psrefract.errors import PsrefractError
from psrefract.files.text import read_text
from psrefract.toas.par_tim.formats import toa_in_words
from psrefract.toas.par_tim.lines import LARGEST, Line
from psrefract.toas.par_tim.reader import included
from psrefract.toas.par_tim.toa import Toa
from psrefract.toas.sizes import step_through

#: A line that every dialect takes for a TOA, and a command that may leave TOAs out.
_TOA = re.compile(r"^(?![CcI#])[ \t]*[^#\s]\S*[ \t]+[\d.]+[ \t]+\d{5}\.\d.*", re.MULTILINE)
_SELECTING = re.compile(r"^[ \t]*(SKIP|END|[EF]M(IN|AX))\b", re.MULTILINE | re.IGNORECASE)
_INCLUDE = re.compile(r"^[ \t]*INCLUDE[ \t].*", re.MULTILINE | re.IGNORECASE)


def skim(path: Path) -> tuple[list[Toa], int]:
    """Some TOAs that a large file surely has, and one in how many they are."""
    with suppress(PsrefractError):  # the proper reading will say what is wrong, and where
        texts = list(_plain_lines(path, (), set()))
        if (step := step_through(len(texts))) > 1:
            lines = (Line(path, 0, text) for text in texts[::step])
            return [toa_in_words(line, free_format=True)[0] for line in lines], step
    return [], 1


def _plain_lines(path: Path, parents: tuple[Path, ...], seen: set[Path]) -> Iterator[str]:
    seen.add(path.resolve())
    if _SELECTING.search(text := read_text(path, LARGEST)):
        raise PsrefractError(f"{path} may leave TOAs out.")
    yield from _TOA.findall(text)
    for command in _INCLUDE.findall(text):
        if (inner := included(Line(path, 0, command), (*parents, path))).resolve() not in seen:
            yield from _plain_lines(inner, (*parents, path), seen)
