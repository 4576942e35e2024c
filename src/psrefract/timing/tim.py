"""Tim files as text: what is needed to move arrival times by exact amounts and keep all else.

PINT gives the lines their meaning. This module only finds the fields, which PINT's own writer
would not give back: it keeps one of a repeated flag, and no comment.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path

from psrefract.errors import PsrefractError
from psrefract.files.text import parse_number
from psrefract.timing.lines import Line, read_lines, without_fortran
from psrefract.units import DAY

_WITH_NUMBER = (
    *("DITHER", "EFAC", "EMAP", "EMAX", "EMIN", "EQUAD", "FMAX", "FMIN", "FORMAT", "MODE"),
    *("PHA1", "PHA2", "PHASE", "SIGMA", "TIME", "TRACK"),
)
COMMANDS = (
    *_WITH_NUMBER,
    *("END", "INCLUDE", "INFO", "JUMP", "NOSKIP", "SEARCH", "SIM", "SKIP", "ZAWGT"),
)
_FLAG = re.compile(r"-+[A-Za-z_]")
_DEEPEST, _MOST_LINES = 50, 2_000_000
#: An MJD to 18 places resolves a tenth of a picosecond.
_PLACES = 18
#: The oldest Princeton files count days from here.
_PRINCETON_ORIGIN = 39126


@dataclass(frozen=True)
class Toa:
    """One arrival time, with its numbers as they were written."""

    name: str
    frequency_mhz: str
    mjd: Decimal
    error_us: str
    site: str
    #: In their order, with any repeats. A flag that had no value has the value 1.
    flags: tuple[tuple[str, str], ...] = ()

    def delayed(self, seconds: float) -> "Toa":
        """The same TOA, that much later."""
        return replace(self, mjd=self.mjd + Decimal(seconds) / Decimal(DAY))

    def __str__(self) -> str:
        # PINT drops a TOA whose name starts like a command, and takes one letter for a site.
        misread = len(self.name) == 1 or self.name.upper().startswith((*COMMANDS, "#"))
        fields = [self.frequency_mhz, f"{self.mjd:.{_PLACES}f}", self.error_us, self.site]
        flags = [word for flag in self.flags for word in flag]
        return " ".join(["toa_" * misread + self.name, *fields, *flags])


@dataclass(frozen=True)
class TimFile:
    """A tim file with its INCLUDEs in place, each line as a TOA or as a command or comment."""

    #: The file, and all that it includes.
    paths: Sequence[Path]
    entries: Sequence[tuple[Line, Toa | str]]

    @property
    def toas(self) -> list[tuple[Line, Toa]]:
        """The arrival times, in the file's order."""
        return [(line, entry) for line, entry in self.entries if isinstance(entry, Toa)]

    def text(self, toas: Sequence[Toa]) -> str:
        """One file in tempo2's format, with other TOAs in the places of these."""
        fresh = iter(toas)
        lines = (next(fresh) if isinstance(entry, Toa) else entry for _, entry in self.entries)
        return "FORMAT 1\n" + "".join(f"{line}\n" for line in lines)


def read_tim(path: Path) -> TimFile:
    """Read a tim file in the tempo2, Princeton or Parkes format."""
    reader = _Reader()
    tim = TimFile(reader.paths, list(reader.entries(path, (), tempo2=False)))
    if not tim.toas:
        raise PsrefractError(f"{path}: it holds no arrival times.")
    return tim


class _Reader:
    """Follows INCLUDE, FORMAT, SKIP and END, which decide what a line is."""

    def __init__(self) -> None:
        self.paths: list[Path] = []
        self._skipping = self._ended = False
        self._count = 0

    def entries(
        self, path: Path, parents: tuple[Path, ...], *, tempo2: bool
    ) -> Iterator[tuple[Line, Toa | str]]:
        self.paths.append(path)
        for line in read_lines(path):
            self._count += 1
            if self._count > _MOST_LINES:
                raise line.error(f"with its INCLUDEs, the file has over {_MOST_LINES:,} lines.")
            if line.key in ("SKIP", "NOSKIP"):
                self._skipping = line.key == "SKIP"
            self._ended |= line.key == "END" and not self._skipping
            if self._skipping or self._ended or line.key == "NOSKIP":
                yield line, f"C {line.text}"
            elif not tempo2 and (toa := _in_columns(line)):
                yield line, toa
            elif line.is_comment:
                yield line, _comment(line)
            elif line.key not in COMMANDS or _find_numbers(line.words):
                yield line, _in_words(line, tempo2=tempo2)
            elif line.key == "INCLUDE":
                family = (*parents, path)
                yield line, f"C {line.text}"
                yield from self.entries(_included(line, family), family, tempo2=False)
            elif line.key == "FORMAT":
                tempo2 = line.words[1:] == ["1"]
            else:
                yield line, _command(line)


def _included(line: Line, family: tuple[Path, ...]) -> Path:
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


def _command(line: Line) -> str:
    values = line.words[1:]
    if line.key in _WITH_NUMBER:
        values[:1] = [_number(line, f"the value of {line.key}", "".join(values[:1]))]
    elif line.key == "INFO" and not values:
        raise line.error("INFO has no value.")
    return " ".join([line.key, *values])


def _in_columns(line: Line) -> Toa | None:
    """A TOA in one of tempo's formats, whose fields may touch. The MJD's point is their mark."""
    text = line.text
    if re.match(r"[0-9A-BD-Za-z@] .{22}[ \d]{4,5}\d\.\d", text) and _are_numbers(text[15:24]):
        fields = [text[2:15], text[15:24], text[24:44], text[44:53]]
        if _are_numbers(*fields[1:]):
            return _princeton(line, text[0], fields, text[68:78].strip())
    if re.match(r" .{33}[ \d]{7}\.\d.{36}\S", text) and _are_numbers(text[25:34], text[55:63]):
        if parse_number(text[55:63]):
            raise line.error("PINT cannot read a Parkes TOA with a phase offset.")
        return _toa(line, [text[1:25], text[25:34], text[34:55], text[63:71], text[79]], ())
    return None


def _in_words(line: Line, *, tempo2: bool) -> Toa:
    """A TOA in tempo2's format, or a Princeton one that has lost its columns."""
    words = line.words
    start = _find_numbers(words) or 1
    name, numbers, rest = words[:start], words[start : start + 3], words[start + 3 :]
    if not tempo2 and len(numbers) == 3 and len(words[0]) == 1 and _is_princeton_tail(rest):
        return _princeton(line, words[0], [" ".join(name[1:]), *numbers], "".join(rest))
    if not rest or _FLAG.match(rest[0]):
        raise line.error(
            f"{line.text.strip()[:60]!r} is not a command, a comment or a TOA. A TOA has a name, "
            "a frequency in MHz, an MJD, an error in microseconds and a site."
        )
    return _toa(line, [" ".join(name), *numbers, rest[0]], _flags(line, rest[1:]))


def _find_numbers(words: Sequence[str]) -> int | None:
    """Where the frequency, MJD and error start. The name before them may hold spaces."""
    for start in range(1, len(words) - 2):
        if _FLAG.match(words[start]):
            break
        three = words[start : start + 3]
        if re.fullmatch(r"\d{5}(\.\d*)?", three[1]) and _are_numbers(*three):
            return start
    return None


def _is_princeton_tail(words: Sequence[str]) -> bool:
    """Whether all that follows the error is a DM correction. A site's number has no point."""
    return not words or (len(words) == 1 and "." in words[0] and _are_numbers(words[0]))


def _princeton(line: Line, site: str, fields: Sequence[str], dm: str) -> Toa:
    name, frequency, mjd, error = fields
    day = Decimal(_number(line, "the MJD", mjd))
    day += _PRINCETON_ORIGIN * (day < 40000)
    flags = (("-ddm", without_fortran(dm)),) if parse_number(dm) else ()
    return _toa(line, [name, frequency, str(day), error, site], flags)


def _toa(line: Line, fields: Sequence[str], flags: tuple[tuple[str, str], ...]) -> Toa:
    name, frequency, mjd, error, site = fields
    toa = Toa(
        name="_".join(name.split()) or "unnamed",
        frequency_mhz=_number(line, "the frequency", frequency),
        mjd=Decimal(_number(line, "the MJD", mjd)),
        error_us=_number(line, "the error", error),
        site=site,
        flags=flags,
    )
    if not 15_000 <= toa.mjd <= 100_000:
        raise line.error(f"the MJD is {mjd.strip()[:40]}, but it must be from 15000 to 100000.")
    if float(toa.frequency_mhz) < 0 or float(toa.error_us) < 0:
        raise line.error("a TOA's frequency and error must not be negative.")
    return toa


def _flags(line: Line, words: Sequence[str]) -> tuple[tuple[str, str], ...]:
    groups: list[list[str]] = []
    for word in words:
        # -inf and -nan are values that pipelines write.
        if _FLAG.match(word) and word.lower() not in ("-inf", "-nan"):
            groups.append([word])
        elif len(groups[-1] if groups else ()) == 1:
            groups[-1].append(without_fortran(word) if "." in word else word)
        else:
            raise line.error(f"{word[:40]!r} is neither a flag nor the one value of a flag.")
    return tuple((flag, value[0] if value else "1") for flag, *value in groups)


def _are_numbers(*words: str) -> bool:
    return all("/" not in word and parse_number(word) is not None for word in words)


def _number(line: Line, what: str, word: str) -> str:
    if not _are_numbers(word):
        raise line.error(f"{what} is {word.strip()[:40]!r}, but it must be a finite number.")
    return without_fortran(word.strip())
