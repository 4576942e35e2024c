"""Par files: tidied line by line, and then read by PINT."""

import io
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache
from pathlib import Path
from typing import Any

from pint.exceptions import UnknownParameter
from pint.models import get_model
from pint.models.parameter import MJDParameter, floatParameter
from pint.models.timing_model import AllComponents

from psrefract.errors import PsrefractError
from psrefract.files.text import parse_number
from psrefract.messages import warn
from psrefract.toas.par_tim.dialect import Dialect, dialect_of_par
from psrefract.toas.par_tim.formats import number_in
from psrefract.toas.par_tim.lines import Line, read_lines, without_fortran
from psrefract.toas.par_tim.messages import cause_of, hushed

#: PINT knows the values of these in capitals only.
_CAPITALISED = {"BINARY", "CLK", "CLOCK", "ECL", "EPHEM", "T2CMETHOD", "TIMEEPH", "UNITS"}
_NAMES = {"PSR", "PSRJ", "PSRB"}
#: tempo2's other names for a parameter.
_ALIASES = {
    "F": "F0",
    "P": "P0",
    "PDOT": "P1",
    "TZRFREQ": "TZRFRQ",
    "CHROM_INDEX": "TNCHROMIDX",
    "FB": "FB0",
    "ECCDOT": "EDOT",
    "NHARM": "NHARMS",
}


@dataclass(frozen=True)
class ParFile:
    """The lines of a par file that hold parameters, each spelled as PINT needs it."""

    path: Path
    lines: Sequence[Line]
    #: The program that the user named, or that the file points to.
    dialect: Dialect | None = None

    @property
    def is_tempo2s(self) -> bool:
        """Whether it is known to be made for tempo2."""
        return bool(self.dialect and self.dialect.is_tempo2)

    def find(self, name: str) -> Line | None:
        """The line that gives a key, or one of PINT's parameters under any of its aliases."""
        return next((line for line in self.lines if name in (line.key, parameter_of(line))), None)

    def number(self, name: str) -> float | None:
        """The value of one of PINT's parameters, as the file gives it."""
        line = self.find(name)
        return parse_number(line.words[1]) if line else None

    def exact(self, name: str) -> Decimal:
        """A parameter's value with all its digits. It is 0 if the file has none."""
        line = self.find(name)
        return Decimal(number_in(line, line.key, "".join(line.words[1:2])) if line else 0)

    def says_yes(self, name: str) -> bool:
        """Whether a switch is there, and on."""
        line = self.find(name)
        return line is not None and line.words[1][0] in "1yY"

    def setting(self, name: str, value: object) -> "ParFile":
        """The file with another value for a parameter, which stays free if it was."""
        if not (old := self.find(name)):
            return self.plus(f"{name} {value}")
        new = replace(old, text=" ".join([old.key, str(value), *old.words[2:]]))
        return replace(self, lines=[new if line is old else line for line in self.lines])

    def without(self, *names: str) -> "ParFile":
        """The file without some parameters."""
        return self.less(lambda line: line.key in names or parameter_of(line) in names)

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
    for line in (line for line in lines if line.key in ("RAJ", "RA", "DECJ", "DEC")):
        _check_angle(line, hours=line.key.startswith("RA"))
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
    return _with_frequency(ParFile(path, kept, Dialect.chosen(dialect) or dialect_of_par(written)))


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
    key = _ALIASES.get(line.key) or re.sub(r"^FDJUMP(\d+)$", r"FD\1JUMP", line.key)
    if key in _CAPITALISED:
        spellings = {"SI": "TCB", "ELL1K": "ELL1k", "BT_PIECEWISE": "BT_piecewise"}
        values = [spellings.get(value.upper(), value.upper()) for value in values]
    elif key == "TZRFRQ" and "".join(values[:1]).lower() in ("inf", "infinity"):
        values = ["0"]  # both programs take that for an infinite frequency
    elif line.key not in _NAMES:
        # The word after a flag is its value, which is text.
        after_flag = len(values) > 1 and re.match("-[A-Za-z]", values[0])
        start = 2 if after_flag else 0
        values[start:] = map(without_fortran, values[start:])
    return replace(line, text=" ".join([key, *values]))


def _with_frequency(par: ParFile) -> ParFile:
    """A period and its derivative, as F0 and F1. PINT knows neither, so they are tempo2's."""
    period, slowing = par.find("P0"), par.find("P1")
    if period and not par.find("F0"):
        if par.exact("P0") <= 0:
            raise period.error("the period must be more than 0 seconds.")
        par = par.plus(f"F0 {1 / par.exact('P0')} {int(period.words[2:3] == ['1'])}")
    if slowing and not par.find("F1"):
        if 0 < abs(par.exact("P1")) < 1e-9:
            warn(
                f"{par.path}, line {slowing.number}: P1 is read in units of 1e-15, as in tempo2, "
                "which makes it all but 0. If it is in seconds per second, give F1 in its place."
            )
        rate = -par.exact("P1") * par.exact("F0") ** 2 / 10**15
        par = par.plus(f"F1 {rate:E} {int(slowing.words[2:3] == ['1'])}")
    return par.without("P0", "P1")


def _check_repeat(first: Line, again: Line) -> None:
    """A pulsar may have two names, and a line may be there twice. Any other repeat is ambiguous."""
    if again.key not in _NAMES and first.words[1:] != again.words[1:]:
        raise again.error(f"{again.key} has another value on line {first.number}. Keep one.")


def _check_value(line: Line) -> None:
    """Have PINT read one line alone, so that a fault has a line number."""
    spare, values = _look_up(line.key)[1], line.words[1:]
    if spare is None or line.text.upper().startswith(("SINI KIN", "JUMP SCALED")):
        return
    if not values:
        raise line.error(f"{line.key} has no value.")
    if type(spare) in (floatParameter, MJDParameter) and parse_number(values[0]) is None:
        raise line.error(f"{line.key} is {values[0][:40]!r}, but it must be a finite number.")
    try:
        spare.from_parfile_line(" ".join([spare.name, *values]))
    except Exception as error:
        raise line.error(f"PINT cannot read {line.text[:80]!r}: {cause_of(error)}") from None


def _check_angle(line: Line, *, hours: bool) -> None:
    """PINT would wrap an angle round, and a right ascension in degrees is an easy mistake."""
    whole, colon, _ = "".join(line.words[1:2]).partition(":")
    value = parse_number(whole) or 0
    if not (0 <= value < 24 if hours else abs(value) <= 90):
        form = "hh:mm:ss, in hours from 0 to 24" if hours else "dd:mm:ss, from -90 to 90 degrees"
        raise line.error(f"{line.key} is {line.words[1][:40]}, but it must be {form}.")
    if hours and not colon and value:
        warn(f"{line.path}, line {line.number}: {line.key} {whole} is read as hours, not degrees.")


def _names_model(line: Line, named: set[str]) -> bool:
    return line.key == "BINARY" and bool(named & {*line.words[1:], "binary"})
