"""Which program a par or a tim file was made for. tempo2 and PINT read some lines differently."""

from collections.abc import Iterable
from dataclasses import dataclass

from psrefract.toas.par_tim.lines import Line

DIALECTS = {"tempo2": "tempo2", "pint": "PINT"}

#: Lines of a par file that only tempo2 writes, by their first one or two words.
_TEMPO2_PAR = {
    *("EPHVER", "DM_SERIES", "DMMODEL", "SATJUMP", "TNEF", "TNEQ", "TNGLOBALEF", "TNGLOBALEQ"),
    *("TEMPO1", "CONSTRAIN", "FDJUMP_SCALE", "NHARM", "BINARY BTJ", "BINARY MSS"),
    *("BINARY T2", "TIMEEPH IF99", "DILATEFREQ Y", "UNITS TCB", "UNITS SI"),
}
_PINT_PAR = {"EFAC", "EQUAD", "PHOFF"}


@dataclass(frozen=True)
class Dialect:
    """A program, and the reason for reading a file as it does."""

    name: str
    reason: str
    #: Whether to follow the program even where it would pass over a TOA that was surely meant.
    literal: bool = False

    @classmethod
    def chosen(cls, name: str | None) -> "Dialect | None":
        """The user's own choice, if there is one."""
        return cls(name, "--dialect says so", literal=True) if name else None

    @property
    def is_tempo2(self) -> bool:
        """Whether the program is tempo2."""
        return self.name == "tempo2"

    def __str__(self) -> str:
        return f"as {DIALECTS[self.name]} does, because {self.reason}"


#: With no evidence, commands follow the program that defined the format.
UNKNOWN = Dialect("tempo2", "nothing in the files shows which program they were made for")


def signed_by_pint(lines: Iterable[Line]) -> Dialect | None:
    """PINT puts its version in a comment of each file that it writes."""
    signed = (line for line in lines if line.is_comment and "PINT_version" in line.text)
    return next((Dialect("pint", f"PINT wrote {line.path.name}") for line in signed), None)


def dialect_of_par(lines: list[Line]) -> Dialect | None:
    """The program that a par file's lines point to, if any."""
    if signed := signed_by_pint(lines):
        return signed
    for name, marks in (("tempo2", _TEMPO2_PAR), ("pint", _PINT_PAR)):
        for line in lines:
            for mark in {line.key, " ".join(line.words[:2]).upper()} & marks:
                return Dialect(name, f"{line.path.name} has {mark}")
    return None
