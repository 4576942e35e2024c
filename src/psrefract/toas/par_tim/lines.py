"""The lines of par and tim files, each of which knows where it came from."""

import re
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from psrefract.errors import PsrefractError
from psrefract.files.text import read_text

LARGEST = 200_000_000
_FORTRAN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)[dD][+-]?\d+", re.ASCII)


@dataclass(frozen=True)
class Line:
    """One line of a file."""

    path: Path
    number: int
    text: str

    @property
    def words(self) -> list[str]:
        """The words, up to any comment that starts with ``#``."""
        text = self.text
        return (re.split(r"(?:^|\s)#", text, maxsplit=1)[0] if "#" in text else text).split()

    @cached_property
    def key(self) -> str:
        """The first word, in capitals."""
        return next(iter(self.words), "").upper()

    @property
    def is_comment(self) -> bool:
        """Whether there is nothing to read in it."""
        return self.key in ("", "C", "CC")

    @property
    def place(self) -> str:
        """Where it is, for the middle of a sentence."""
        return f"line {self.number} of {self.path.name}"

    def error(self, message: str) -> PsrefractError:
        """An error that names the file and the line."""
        return PsrefractError(f"{self.path}, line {self.number}: {message}")


def read_lines(path: Path) -> list[Line]:
    """A file's lines, whatever its encoding."""
    texts = read_text(path, LARGEST).rstrip("\n").split("\n")
    return [Line(path, number, text) for number, text in enumerate(texts, start=1)]


def without_fortran(word: str) -> str:
    """A number with E for its D exponent. Any other word is left alone.

    >>> without_fortran("-1.181d-15"), without_fortran("DD")
    ('-1.181E-15', 'DD')
    """
    return word.upper().replace("D", "E") if _FORTRAN.fullmatch(word) else word
