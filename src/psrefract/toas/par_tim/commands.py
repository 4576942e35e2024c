"""The commands of a tim file, and what they do to the TOAs that follow them."""

import math
from dataclasses import dataclass, field, replace
from decimal import Decimal

from psrefract.toas.par_tim.formats import number_in
from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.toa import Toa

#: Each sets one number, which holds until it is set again.
SETTINGS = ("EFAC", "EQUAD", "EMAX", "EMIN", "FMAX", "FMIN", "SIGMA", "ESET", "EFLOOR")
#: These scale the errors of the whole data set, wherever they stand.
SCALINGS = ("GLOBAL_EFAC", "T2EFAC", "T2EQUAD")
TEMPO2_ONLY = ("SIGMA", "ESET", "EFLOOR", "PROFILE_DIR", *SCALINGS)
#: tempo's own, which neither tempo2 nor PINT obeys.
OBSOLETE = ("DITHER", "EMAP", "PHA1", "PHA2", "SEARCH", "SIM", "TRACK", "ZAWGT")


@dataclass
class Scope:
    """The commands in force. tempo2 starts each file with a new scope, and PINT has only one."""

    settings: dict[str, float] = field(default_factory=dict)
    time: Decimal = Decimal(0)
    skipping: bool = False
    ended: bool = False

    def error_of(self, toa: Toa, *, tempo2: bool) -> float:
        """A TOA's error in µs. tempo2's EFAC scales the EQUAD too, and PINT's does not."""
        given, error = self.settings, float(toa.error_us)
        efac, equad = given.get("EFAC", 1), given.get("EQUAD", 0)
        if not tempo2:
            return math.hypot(efac * error, equad)
        error = efac * (given.get("SIGMA") or math.hypot(error, equad))
        if given.get("ESET", -1) > -1:
            error = given["ESET"]
        return max(error, given.get("EFLOOR", 0))

    def keeps(self, toa: Toa, *, tempo2: bool) -> bool:
        """Whether a TOA is within the limits. tempo2 tests the scaled error, and PINT the raw."""
        error = self.error_of(toa, tempo2=True) if tempo2 else float(toa.error_us)
        for kind, value in (("E", error), ("F", float(toa.frequency_mhz))):
            lowest, highest = (self.settings.get(kind + end, -1) for end in ("MIN", "MAX"))
            if value < lowest or (highest != -1 and value > highest):
                return False
        return True

    def applied_to(self, line: Line, toa: Toa, *, tempo2: bool) -> Toa:
        """A TOA with its error and its time offsets in a form that both programs read alike."""
        if (error := self.error_of(toa, tempo2=tempo2)) != float(toa.error_us):
            toa = replace(toa, error_us=f"{error:.9g}")
        # PINT ignores -addsat, and lets TIME replace -to. tempo2 adds all three.
        offsets = ("-addsat", "-to") if self.time else ("-addsat",)
        for flag, value in toa.flags if tempo2 else ():
            if flag in offsets:
                toa = toa.delayed(Decimal(number_in(line, f"the value of {flag}", value)))
        return (
            replace(toa.without(*offsets), time=self.time) if self.time else toa.without(*offsets)
        )


@dataclass
class Marks:
    """The commands that label TOAs. In both programs they run on from file to file."""

    info: str | None = None
    jumps: int = 0
    phase: float = 0

    def applied_to(self, toa: Toa, *, tempo2: bool) -> Toa:
        """A TOA with the flags that these commands stand for."""
        flags = {
            "-i" if tempo2 else "-info": self.info,
            "-tim_jump": self.jumps % 2 and (self.jumps + 1) // 2,
            "-phase": self.phase,
        }
        implied = tuple((flag, str(value)) for flag, value in flags.items() if value)
        return replace(toa, implied=implied) if implied else toa
