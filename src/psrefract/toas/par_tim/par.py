"""Par files: tidied line by line, and then read by PINT."""

import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import Any

from pint.exceptions import UnknownParameter
from pint.models import get_model
from pint.models.parameter import MJDParameter, floatParameter
from pint.models.timing_model import AllComponents

from psrefract.errors import PsrefractError
from psrefract.files.text import parse_number
from psrefract.toas.par_tim.dialect import Dialect, dialect_of_par
from psrefract.toas.par_tim.lines import Line, read_lines, without_fortran
from psrefract.toas.par_tim.messages import cause_of, hushed

#: PINT knows the values of these in capitals only.
_CAPITALISED = {"BINARY", "CLK", "CLOCK", "ECL", "EPHEM", "T2CMETHOD", "TIMEEPH", "UNITS"}
_NAMES = {"PSR", "PSRJ", "PSRB"}


@dataclass(frozen=True)
class ParFile:
    """The lines of a par file that hold parameters, each spelled as PINT needs it."""

    path: Path
    lines: Sequence[Line]
    #: The program that the user named, or that the file points to.
    dialect: Dialect | None = None

    def find(self, name: str) -> Line | None:
        """The line that gives one of PINT's parameters, under any of its aliases."""
        return next((line for line in self.lines if parameter_of(line) == name), None)

    def number(self, name: str) -> float | None:
        """The value of one of PINT's parameters, as the file gives it."""
        line = self.find(name)
        return parse_number(line.words[1]) if line else None

    def plus(self, *texts: str) -> "ParFile":
        """The file with more lines, which have no place in it."""
        return replace(self, lines=[*self.lines, *(Line(self.path, 0, text) for text in texts)])

    def less(self, unwanted: Callable[[Line], object]) -> "ParFile":
        """The file without some of its lines."""
        return replace(self, lines=[line for line in self.lines if not unwanted(line)])

    def model(self) -> Any:
        """PINT's timing model, in TDB."""
        return self.model_and_unknown_lines()[0]

    def model_and_unknown_lines(self) -> tuple[Any, list[Line]]:
        """PINT's timing model, and the lines that PINT says it does not know."""
        text = "".join(f"{line.text}\n" for line in self.lines)
        try:
            with hushed() as said:
                model = get_model(
                    io.StringIO(text), allow_name_mixing=True, allow_tcb=True, allow_T2=True
                )
        except Exception as error:  # PINT raises every kind, even AssertionError
            message = f"PINT cannot use this timing model: {cause_of(error)}"
            named = set(re.findall(r"\w+", str(error)))
            for line in self.lines:
                if {line.key, parameter_of(line)} & named or _names_model(line, named):
                    raise line.error(message) from None
            raise PsrefractError(f"{self.path}: {message}") from None
        unknown = set(re.findall(r"Unrecognized parfile line '([^\s']+)", " ".join(said)))
        return model, [line for line in self.lines if {line.key, parameter_of(line)} & unknown]


def read_par(path: Path, dialect: str | None = None) -> ParFile:
    """Read a par file, and check each of its values. ``dialect`` overrides its own evidence."""
    written = read_lines(path)
    lines = [_tidied(line) for line in written if not line.is_comment]
    given: dict[str, Line] = {}
    kept = []
    with hushed():
        for line in lines:
            name = parameter_of(line)
            if name and name not in _components().repeatable_param:
                first = given.setdefault(name, line)
                if first is not line:
                    _check_repeat(first, line)
                    continue
            if name:
                _check_value(line)
            kept.append(line)
    if not given:
        raise PsrefractError(
            f"{path}: this is not a par file: no line gives a timing parameter. Of two files, the "
            "first must be one pulsar's par file and the second its tim file."
        )
    for line in kept:
        if line.words == ["COORD", "B1950"]:
            raise line.error("PINT cannot read B1950 coordinates. Convert them to J2000.")
    return ParFile(path, kept, Dialect.chosen(dialect) or dialect_of_par(written))


def parameter_of(line: Line) -> str | None:
    """PINT's name for a line's parameter, if it knows it."""
    return _look_up(line.key)[0]


@cache
def _components() -> Any:
    return AllComponents()


@cache
def _look_up(key: str) -> tuple[str | None, Any]:
    """A key's name in PINT, and a spare parameter of its kind: DMX_0001 for DMX_0042."""
    try:
        name, first = _components().alias_to_pint_param(key)
    except UnknownParameter:
        return None, None
    home = _components().components.get(_components().param_component_map[first][0])
    return name, getattr(home, first, None)


def _tidied(line: Line) -> Line:
    values = line.words[1:]
    if line.key in _CAPITALISED:
        values = [{"SI": "TCB"}.get(value.upper(), value.upper()) for value in values]
    elif line.key not in _NAMES:
        # The word after a flag is its value, which is text.
        after_flag = len(values) > 1 and re.match("-[A-Za-z]", values[0])
        start = 2 if after_flag else 0
        values[start:] = map(without_fortran, values[start:])
    return replace(line, text=" ".join([line.key, *values]))


def _check_repeat(first: Line, again: Line) -> None:
    """A pulsar may have two names, and a line may be there twice. Any other repeat is ambiguous."""
    if again.key not in _NAMES and first.words[1:] != again.words[1:]:
        raise again.error(f"{again.key} has another value on line {first.number}. Keep one.")


def _check_value(line: Line) -> None:
    """Have PINT read one line alone, so that a fault has a line number."""
    spare, values = _look_up(line.key)[1], line.words[1:]
    if spare is None or line.words == ["SINI", "KIN"]:
        return
    if not values:
        raise line.error(f"{line.key} has no value.")
    if type(spare) in (floatParameter, MJDParameter) and parse_number(values[0]) is None:
        raise line.error(f"{line.key} is {values[0][:40]!r}, but it must be a finite number.")
    try:
        spare.from_parfile_line(" ".join([spare.name, *values]))
    except Exception as error:
        raise line.error(f"PINT cannot read {line.text[:80]!r}: {cause_of(error)}") from None


def _names_model(line: Line, named: set[str]) -> bool:
    return line.key == "BINARY" and bool(named & {*line.words[1:], "binary"})
