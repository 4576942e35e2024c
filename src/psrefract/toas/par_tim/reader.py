"""One pass through a tim file and all that it includes, by one program's rules."""

import re
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

from psrefract.errors import PsrefractError
from psrefract.toas.par_tim.commands import OBSOLETE, SCALINGS, SETTINGS, TEMPO2_ONLY, Marks, Scope
from psrefract.toas.par_tim.dialect import UNKNOWN, Dialect
from psrefract.toas.par_tim.formats import (
    FLAG,
    find_numbers,
    number_in,
    toa_in_columns,
    toa_in_words,
)
from psrefract.toas.par_tim.lines import Line, read_lines
from psrefract.toas.par_tim.toa import PINT_COMMANDS, Toa

_DEEPEST, _MOST_LINES = 50, 2_000_000
_COMMANDS = {*PINT_COMMANDS, *TEMPO2_ONLY}


class Reading:
    """A tim file's lines, each as a TOA with its commands applied, or as a command or comment."""

    def __init__(self, path: Path, dialect: Dialect) -> None:
        self.dialect = dialect
        self.paths: list[Path] = []
        #: The lines that ``SCALINGS`` names.
        self.scalings: list[Line] = []
        #: The lines that were not used in full, under the reason.
        self.passed_over: dict[str, list[Line]] = defaultdict(list)
        #: The TOAs with C or I in column 1, whether or not they were kept.
        self.marked: list[Line] = []
        #: The lines that only tempo2 would obey.
        self.for_tempo2: list[Line] = []
        self._commanded = False
        self._tempo2, self._marks, self._count = dialect.is_tempo2, Marks(), 0
        self.entries = list(self._read(path, (), Scope()))
        self.toas = [entry for _, entry in self.entries if isinstance(entry, Toa)]

    @property
    def is_plain(self) -> bool:
        """Whether no line was met that the two programs' rules differ on."""
        return not (self._commanded or self.marked or self.for_tempo2 or self.passed_over)

    def _read(
        self, path: Path, parents: tuple[Path, ...], scope: Scope
    ) -> Iterator[tuple[Line, Toa | str]]:
        self.paths.append(path)
        free_format = False
        for line in read_lines(path):
            self._count += 1
            if self._count > _MOST_LINES:
                raise line.error(f"with its INCLUDEs, the file has over {_MOST_LINES:,} lines.")
            is_command = line.key in _COMMANDS and not find_numbers(line.words)
            # PINT obeys the commands between SKIP and NOSKIP, and tempo2 does not.
            obeyed = is_command and (line.key == "NOSKIP" or not self._tempo2)
            if scope.ended or (scope.skipping and not obeyed):
                yield line, _comment(line)
            elif not is_command:
                yield line, self._toa(line, scope, free_format=free_format) or _comment(line)
            elif line.key == "INCLUDE":
                family = (*parents, path)
                yield line, _comment(line)
                inner = Scope() if self._tempo2 else scope
                yield from self._read(included(line, family), family, inner)
            elif line.key == "FORMAT":
                free_format = line.words[1:2] == ["1"]
            else:
                yield line, self._obey(line, scope) or _comment(line)

    def _toa(self, line: Line, scope: Scope, *, free_format: bool) -> Toa | None:
        toa = None if free_format else toa_in_columns(line)
        if toa is None and not line.is_comment:
            toa = self._toa_in_words(line, free_format=free_format)
        if toa is None:
            return None
        if scope.settings and not scope.keeps(toa, tempo2=self._tempo2):
            self.passed_over["FMIN, FMAX, EMIN or EMAX commands leave out {TOAs}"].append(line)
            return None
        if toa.flag("-addsat"):
            self.for_tempo2.append(line)
            if not self._tempo2:
                self.passed_over["PINT ignores -addsat, so it is not added to {TOAs}"].append(line)
        toa = scope.applied_to(line, toa, tempo2=self._tempo2)
        return self._marks.applied_to(toa, tempo2=self._tempo2)

    def _toa_in_words(self, line: Line, *, free_format: bool) -> Toa | None:
        start = find_numbers(line.words)
        if line.text.startswith(("C", "I")) and not self._is_named_so(line, start):
            return None
        if FLAG.match(line.key):
            self.passed_over["flags with no TOA are ignored on {lines}"].append(line)
            return None
        # tempo2 passes over what it cannot read. In any other file, that is a mistake.
        forgiving = self._tempo2 and self.dialect is not UNKNOWN
        if forgiving and free_format and start != 1 and not _starts_like_a_toa(line):
            self.passed_over["tempo2 finds no TOA on {lines}, so none is taken"].append(line)
            return None
        toa, stray = toa_in_words(line, free_format=free_format)
        if stray and not forgiving:
            raise line.error(f"{stray[0][:40]!r} is neither a flag nor the one value of a flag.")
        if stray:
            self.passed_over["words that belong to no flag are ignored on {lines}"].append(line)
        return toa

    def _is_named_so(self, line: Line, start: int | None) -> bool:
        """Whether a C or an I in column 1 starts a TOA's name, and does not strike the line out."""
        if line.key == "I" and start == 2:
            self.for_tempo2.append(line)
            self.passed_over["an I in column 1 deletes {TOAs}"].append(line)
        if start != 1:
            return False
        self.marked.append(line)
        return not self._tempo2 or (line.text.startswith("CHIME") and not self.dialect.literal)

    def _obey(self, line: Line, scope: Scope) -> str | None:
        """Carry a command out. Gives its text if it must also stay in a file that is written."""
        key, word = line.key, "".join(line.words[1:2])
        self._commanded |= key != "MODE"
        if key in TEMPO2_ONLY:
            self.for_tempo2.append(line)
        if key in OBSOLETE or (key in TEMPO2_ONLY and not self._tempo2):
            self.passed_over[f"the command {key} is ignored on {{lines}}"].append(line)
        elif key in ("SKIP", "NOSKIP", "END"):
            scope.skipping, scope.ended = key == "SKIP", key == "END"
        elif key in SCALINGS:
            self.scalings.append(line)
        elif key in SETTINGS:
            scope.settings[key] = float(number_in(line, f"the value of {key}", word))
        elif key == "TIME":
            scope.time += Decimal(number_in(line, "the value of TIME", word))
        elif key == "PHASE":
            turns = float(number_in(line, "the value of PHASE", word))
            turns = int(turns) if self._tempo2 else turns
            self._marks.phase += turns
            return f"PHASE {turns:.15g}"
        elif key == "JUMP":
            self._marks.jumps += 1
            return key
        elif key in ("INFO", "MODE"):
            if not word:
                raise line.error(f"{key} has no value.")
            self._marks.info = word if key == "INFO" else self._marks.info
            return f"{key} {word}"
        return None


def try_reading(path: Path, dialect: Dialect) -> Reading | None:
    """The reading, unless the file cannot be read by those rules."""
    try:
        return Reading(path, dialect)
    except PsrefractError:
        return None


def _starts_like_a_toa(line: Line) -> bool:
    """Whether tempo2 would take five fields from a line. It does not check the MJD's digits."""
    return len(line.words) > 4 and all(re.match(r"[\d.]", word) for word in line.words[1:4])


def included(line: Line, family: tuple[Path, ...]) -> Path:
    """The file that an INCLUDE names, from the folder of the file that it is in."""
    name = re.split(r"\s#", line.text.strip()[len("INCLUDE") :])[0].strip().strip("\"'")
    path = line.path.parent / name
    if not name or not path.is_file():
        raise line.error(f"INCLUDE names {str(path)!r}, which is not a file.")
    if any(path.samefile(parent) for parent in family):
        chain = " includes ".join(str(each) for each in (*family, path))
        raise line.error(f"this INCLUDE is circular: {chain}.")
    if len(family) > _DEEPEST:
        raise line.error(f"INCLUDEs are nested more than {_DEEPEST} deep.")
    return path


def _comment(line: Line) -> str:
    text = line.text.strip()
    return text if not text or text.startswith(("C ", "#")) else f"C {text}"
