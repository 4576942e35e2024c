"""One line of a tim file as a TOA, in the tempo2, Princeton or Parkes format."""

import re
from collections.abc import Sequence
from decimal import Decimal

from psrefract.files.text import parse_number
from psrefract.toas.par_tim.lines import Line, without_fortran
from psrefract.toas.par_tim.toa import Toa, ToaFlags

FLAG = re.compile(r"-+[A-Za-z_]")
#: Nearly every number is written so, and is then told from other words much sooner.
_PLAIN = re.compile(r"[0-9]{1,9}\.?[0-9]*")
#: The oldest Princeton files count days from here.
_PRINCETON_ORIGIN = 39126


def toa_in_columns(line: Line) -> Toa | None:
    """A TOA in one of tempo's formats, whose fields may touch. The MJD's point is their mark."""
    text = line.text
    if re.match(r"[0-9A-BD-Za-z@] .{22}[ \d]{4,5}\d\.\d", text) and _are_numbers(text[15:24]):
        fields = [text[2:15], text[15:24], text[24:44], text[44:53]]
        if _are_numbers(*fields[1:]):
            return _princeton(line, text[0], fields, text[68:78].strip())
    if re.match(r" .{33}[ \d]{7}\.\d.{36}\S", text) and _are_numbers(text[25:34], text[55:63]):
        offset = (("-padd", text[55:63].strip()),) if parse_number(text[55:63]) else ()
        return _toa(line, [text[1:25], text[25:34], text[34:55], text[63:71], text[79]], offset)
    return None


def toa_in_words(line: Line, *, free_format: bool) -> tuple[Toa, list[str]]:
    """A TOA in tempo2's format, or a Princeton one that has lost its columns.

    With it come any stray words, which are neither a flag nor a flag's value.
    """
    words = line.words
    start = find_numbers(words) or 1
    name, numbers, rest = words[:start], words[start : start + 3], words[start + 3 :]
    if not free_format and len(numbers) == 3 and len(words[0]) == 1 and _is_princeton_tail(rest):
        return _princeton(line, words[0], [" ".join(name[1:]), *numbers], "".join(rest)), []
    if not rest or FLAG.match(rest[0]):
        raise line.error(
            f"{line.text.strip()[:60]!r} is not a command, a comment or a TOA. A TOA has a name, "
            "a frequency in MHz, an MJD, an error in microseconds and a site."
        )
    flags, stray = _flags(rest[1:])
    return _toa(line, [" ".join(name), *numbers, rest[0]], flags), stray


def find_numbers(words: Sequence[str]) -> int | None:
    """Where the frequency, MJD and error start. The name before them may hold spaces."""
    for start in range(1, len(words) - 2):
        if FLAG.match(words[start]):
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
    day = Decimal(number_in(line, "the MJD", mjd))
    day += _PRINCETON_ORIGIN * (day < 40000)
    # PINT calls the DM correction -ddm, and tempo2 calls it -dmo.
    flags = tuple((flag, without_fortran(dm)) for flag in ("-ddm", "-dmo") if parse_number(dm))
    return _toa(line, [name, frequency, str(day), error, site], flags)


def _toa(line: Line, fields: Sequence[str], flags: ToaFlags) -> Toa:
    name, frequency, mjd, error, site = fields
    toa = Toa(
        name="_".join(name.split()) or "unnamed",
        frequency_mhz=number_in(line, "the frequency", frequency),
        mjd=Decimal(number_in(line, "the MJD", mjd)),
        error_us=number_in(line, "the error", error),
        site=site,
        flags=flags,
    )
    if not 15_000 <= toa.mjd <= 100_000:
        raise line.error(f"the MJD is {mjd.strip()[:40]}, but it must be from 15000 to 100000.")
    if float(toa.frequency_mhz) < 0 or float(toa.error_us) < 0:
        raise line.error("a TOA's frequency and error must not be negative.")
    return toa


def _flags(words: Sequence[str]) -> tuple[ToaFlags, list[str]]:
    groups: list[list[str]] = []
    stray = []
    for word in words:
        # -inf and -nan are values that pipelines write.
        if FLAG.match(word) and word.lower() not in ("-inf", "-nan"):
            groups.append([word])
        elif len(groups[-1] if groups else ()) == 1:
            groups[-1].append(without_fortran(word) if "." in word else word)
        else:
            stray.append(word)
    return tuple((flag, value[0] if value else "1") for flag, *value in groups), stray


def _are_numbers(*words: str) -> bool:
    return all(
        _PLAIN.fullmatch(word) or ("/" not in word and parse_number(word) is not None)
        for word in words
    )


def number_in(line: Line, what: str, word: str) -> str:
    """A word of a line that must be a number, with E for any D exponent."""
    if not _are_numbers(word):
        raise line.error(f"{what} is {word.strip()[:40]!r}, but it must be a finite number.")
    return without_fortran(word.strip())
