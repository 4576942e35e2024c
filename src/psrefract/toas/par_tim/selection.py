"""Lines that apply to some TOAs only, such as ``JUMP -sys A 0.1`` or ``EFAC MJD 50000 51000 2``."""

from collections.abc import Sequence

import numpy as np
from pint.observatory import get_observatory

from psrefract.toas.par_tim.formats import FLAG, number_in
from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.toa import Toa
from psrefract.units import Flags


def selected(line: Line, toas: Sequence[Toa], *, tempo2: bool) -> tuple[Flags, list[str]]:
    """Which TOAs a line selects, and the words that follow its selector."""
    kind, first, *rest = line.words[1:] + [""] * 4
    if kind.upper() in ("MJD", "FREQ"):
        low, high = (float(number_in(line, "the range", word)) for word in (first, rest.pop(0)))
        values = [float(toa.mjd if kind.upper() == "MJD" else toa.frequency_mhz) for toa in toas]
        chosen = [low <= value <= high for value in values]
    elif kind.upper() == "NAME":
        chosen = [first in toa.name if tempo2 else first == toa.name for toa in toas]
    elif kind.upper() == "TEL":
        try:
            chosen = [get_observatory(toa.site) is get_observatory(first) for toa in toas]
        except (KeyError, OSError):
            raise line.error(f"PINT does not know the site {first[:40]!r}.") from None
    elif FLAG.match(kind):
        spelled = str if tempo2 else str.lower  # PINT takes -B and -b for one flag
        chosen = [
            any(v == first and spelled(f) == spelled(kind) for f, v in toa.flags + toa.implied)
            for toa in toas
        ]
    else:
        raise line.error(f"{line.key} must select by a flag, or by MJD, FREQ, NAME or TEL.")
    return np.array(chosen), rest
