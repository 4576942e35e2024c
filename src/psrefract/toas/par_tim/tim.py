"""A tim file, read as the program that it was made for would read it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from psrefract.errors import PsrefractError
from psrefract.messages import counted, note, warn
from psrefract.toas.par_tim.dialect import DIALECTS, UNKNOWN, Dialect, signed_by_pint
from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.reader import Reading, try_reading
from psrefract.toas.par_tim.toa import Toa, tim_text


@dataclass(frozen=True)
class TimFile:
    """A tim file with its INCLUDEs in place, each line as a TOA or as a command or comment."""

    #: The file, and all that it includes.
    paths: Sequence[Path]
    entries: Sequence[tuple[Line, Toa | str]]
    #: The T2EFAC, T2EQUAD and GLOBAL_EFAC commands, which the TOAs' errors do not yet hold.
    scalings: Sequence[Line]
    dialect: Dialect

    @property
    def toas(self) -> list[tuple[Line, Toa]]:
        """The arrival times, in the file's order."""
        return [(line, entry) for line, entry in self.entries if isinstance(entry, Toa)]

    def text(self, toas: Sequence[Toa]) -> str:
        """One file in tempo2's format, with other TOAs in the places of these."""
        fresh = iter(toas)
        return tim_text(next(fresh) if isinstance(each, Toa) else each for _, each in self.entries)


def read_tim(path: Path, hint: Dialect | None = None, expected: int | None = None) -> TimFile:
    """Read a tim file, and say what was decided or passed over.

    ``hint`` is the user's choice, or what the par file points to. ``expected`` is its NTOA.
    """
    first = try_reading(path, Dialect("tempo2", "", literal=True))
    plain = first if first and first.is_plain else None  # one reading then serves for all three
    readings = {"tempo2": first, "pint": plain or try_reading(path, Dialect("pint", ""))}
    dialect = _judge(readings, hint, expected)
    reading = plain or Reading(path, dialect)
    reading.dialect = dialect
    if not reading.toas:
        struck = f" tempo2 takes {counted(len(reading.marked), 'line')} for comments: try "
        raise PsrefractError(
            f"{path}: it holds no arrival times."
            + f"{struck}--dialect pint." * bool(reading.marked)
        )
    _tell_decision(reading, readings)
    for reason, lines in reading.passed_over.items():
        counts = {f"{noun}s": counted(len(lines), noun) for noun in ("TOA", "line")}
        warn(f"{path}: {reason.format(**counts)}. The first is {lines[0].place}.")
    if cut := sum(toa.flag("-cut") is not None for toa in reading.toas):
        warn(
            f"{path}: the flag -cut is on {counted(cut, 'TOA')}. NANOGrav marks rejected TOAs so, "
            "but tempo2 and PINT use them, and so does psrefract. Comment them out to drop them."
        )
    return TimFile(reading.paths, reading.entries, reading.scalings, reading.dialect)


def _judge(
    readings: dict[str, Reading | None], hint: Dialect | None, expected: int | None
) -> Dialect:
    """The dialect, from the strongest evidence that there is."""
    if hint and hint.literal:
        return hint
    tempo2, pint = readings["tempo2"], readings["pint"]
    matches = [name for name, each in readings.items() if each and len(each.toas) == expected]
    if len(matches) == 1:
        return Dialect(matches[0], "that gives the par file's NTOA", literal=True)
    if tempo2 is None:
        return hint or UNKNOWN
    # A file that PINT wrote has no INCLUDE. One that is only included says nothing of the rest.
    if signed := signed_by_pint(line for line, _ in tempo2.entries if line.path == tempo2.paths[0]):
        return signed
    for line in tempo2.for_tempo2:
        return Dialect("tempo2", f"only tempo2 obeys {line.place}")
    if pint and tempo2.marked:
        if not tempo2.toas:
            return Dialect("pint", "tempo2 would take every TOA for a comment")
        files = {line.path for line, entry in tempo2.entries if isinstance(entry, Toa)}
        for line in tempo2.marked:
            if hint is None and (line.path not in files or line.text.startswith("CHIME")):
                return Dialect("pint", f"tempo2 would take {line.place} for a comment")
    return hint or UNKNOWN


def _tell_decision(reading: Reading, readings: dict[str, Reading | None]) -> None:
    """Say which rules were followed, if the other program's would give other TOAs."""
    dialect = reading.dialect
    (name,) = DIALECTS.keys() - {dialect.name}
    other = readings[name]
    if other is reading:
        return
    if other is None:
        if not reading.marked:
            return
        outcome = "could not read it"
    elif len(other.toas) != len(reading.toas):
        outcome = f"would find {len(other.toas)}"
    elif changed := sum(
        replace(a, implied=()) != replace(b, implied=())
        for a, b in zip(reading.toas, other.toas, strict=True)
    ):
        outcome = f"would give other times or errors to {changed} of them"
    else:
        return
    marked = f" C or I in column 1 marks {counted(len(reading.marked), 'TOA')}, which tempo2 skips."
    (warn if dialect is UNKNOWN else note)(
        f"{reading.paths[0]} is read {dialect}. That gives {counted(len(reading.toas), 'TOA')}, "
        f"and {DIALECTS[name]} {outcome}.{marked * bool(reading.marked)} --dialect {name} "
        "overrides this."
    )
