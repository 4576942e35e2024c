"""Arrival times as text, and a tim file of them that tempo2 and PINT read alike.

PINT's own writer would not give a file back: it keeps one of a repeated flag, and no comment.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import TypeAlias

from psrefract.units import DAY

ToaFlags: TypeAlias = tuple[tuple[str, str], ...]

#: The commands that PINT knows. It takes any line that starts like one for a command.
PINT_COMMANDS = (
    *("DITHER", "EFAC", "EMAP", "EMAX", "EMIN", "END", "EQUAD", "FMAX", "FMIN", "FORMAT"),
    *("INCLUDE", "INFO", "JUMP", "MODE", "NOSKIP", "PHA1", "PHA2", "PHASE", "SEARCH", "SIGMA"),
    *("SIM", "SKIP", "TIME", "TRACK", "ZAWGT"),
)
#: An MJD to 18 places resolves a tenth of a picosecond.
_PLACES = 18
#: PINT takes a line for the Parkes format if it starts with a blank and has a point here.
_PARKES_POINT = 41


@dataclass(frozen=True)
class Toa:
    """One arrival time, with its numbers as they were written."""

    name: str
    frequency_mhz: str
    mjd: Decimal
    error_us: str
    site: str
    #: In their order, with any repeats. A flag that had no value has the value 1.
    flags: ToaFlags = ()
    #: The seconds that TIME commands add. A TOA that has any has no flag -to.
    time: Decimal = Decimal(0)
    #: The flags that INFO, JUMP and PHASE commands stand for.
    implied: ToaFlags = ()

    def delayed(self, seconds: float | Decimal) -> "Toa":
        """The same TOA, that much later."""
        return replace(self, mjd=self.mjd + Decimal(seconds) / Decimal(DAY))

    def flag(self, name: str) -> str | None:
        """The value of a flag, if the TOA has it."""
        return next((value for flag, value in self.flags if flag == name), None)

    def without(self, *names: str) -> "Toa":
        """The same TOA, less some flags."""
        flags = tuple(pair for pair in self.flags if pair[0] not in names)
        return self if len(flags) == len(self.flags) else replace(self, flags=flags)

    def __str__(self) -> str:
        # PINT drops a TOA whose name starts like a command, and takes one letter for a site.
        misread = len(self.name) == 1 or self.name.upper().startswith((*PINT_COMMANDS, "#"))
        fields = [self.frequency_mhz, f"{self.mjd:.{_PLACES}f}", self.error_us, self.site]
        flags = [word for flag in self.flags for word in flag]
        text = " ".join(["toa_" * misread + self.name, *fields, *flags])
        if text.startswith(("C", "I")):  # in column 1, tempo2 takes these for marks
            text = f" {text}"
            while text[_PARKES_POINT:].startswith("."):
                text = f" {text}"
        return text


def tim_text(entries: Iterable[Toa | str]) -> str:
    """One file in tempo2's format, from TOAs and from commands or comments."""
    text = "FORMAT 1\n" + "".join(f"{line}\n" for line in _lines(entries))
    # tempo2 goes by the last of the words FORMAT and HEAD, even in a comment.
    return text + "FORMAT 1\n" * ("HEAD" in text.split())


def _lines(entries: Iterable[Toa | str]) -> Iterator[Toa | str]:
    time = Decimal(0)
    for entry in entries:
        if isinstance(entry, Toa) and entry.time != time:
            # By way of zero, so that the readers' running sums gather no rounding error.
            yield from (f"TIME {step:+f}" for step in (-time, entry.time) if step)
            time = entry.time
        yield entry
