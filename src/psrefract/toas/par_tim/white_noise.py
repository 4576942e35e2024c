"""The EFACs and EQUADs of a par or a tim file. PINT lacks some of tempo2's, and reorders others."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np

from psrefract.files.text import parse_number
from psrefract.toas.par_tim.formats import number_in
from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.selection import selected
from psrefract.toas.par_tim.toa import Toa
from psrefract.units import US, Flags, Floats

#: The order in which each program applies them. A factor scales every term that comes before it.
_TEMPO2 = (
    *("EQUAD", "T2EQUAD", "EFAC", "T2EFAC", "GLOBAL_EFAC"),
    *("TNGLOBALEF", "TNGLOBALEQ", "TNEF", "TNEQ", "TNSQ"),
)
_PINT = ("EQUAD", "T2EQUAD", "TNEQ", "EFAC", "T2EFAC", "TNEF", "TNGLOBALEF", "TNGLOBALEQ", "TNSQ")
KEYS = frozenset(_TEMPO2)


def with_scaled_errors(toas: Sequence[Toa], lines: Sequence[Line], *, tempo2: bool) -> list[Toa]:
    """The TOAs, with the errors that any of these lines give them."""
    errors = np.array([float(toa.error_us) for toa in toas])
    for key in _TEMPO2 if tempo2 else (*_PINT, "GLOBAL_EFAC"):
        for line in (line for line in lines if line.key == key):
            if "GLOBAL" in key:
                rows, words = np.ones(len(toas), dtype=np.bool_), [*line.words[1:], ""]
            else:
                rows, words = selected(line, toas, tempo2=tempo2)
            value = float(number_in(line, f"the value of {key}", words[0]))
            if key.endswith(("EF", "EFAC")):
                errors *= np.where(rows, value, 1)
                continue
            if key.startswith("TN"):  # these are the logarithms of seconds
                value = 10 ** min(value, 9) / US if value else 0
            if key == "TNSQ":
                errors[rows] = np.hypot(errors[rows], value / _durations(line, toas, rows) ** 0.5)
            else:
                errors = np.hypot(errors, rows * value)
    return [
        toa if error == float(toa.error_us) else replace(toa, error_us=f"{error:.9g}")
        for toa, error in zip(toas, errors, strict=True)
    ]


def _durations(line: Line, toas: Sequence[Toa], rows: Flags) -> Floats:
    """The flag -tobs of some TOAs. tempo2 takes the word "unknown" there for 1."""
    words = ((toa.flag("-tobs") or "").lower() for toa in compress(toas, rows))
    seconds = np.array([1.0 if word == "unknown" else parse_number(word) or 0.0 for word in words])
    if not (seconds > 0).all():
        raise line.error("TNSQ needs the length of each of its observations, in the flag -tobs.")
    return seconds
