"""Handing a tim file's lines to PINT."""

import io
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from pint.observatory import get_observatory
from pint.toa import read_toa_file

from psrefract.timing.messages import cause_of, hushed
from psrefract.timing.tim import TimFile, Toa

#: The flag that says which of a file's TOAs one of PINT's is. Commands such as FMIN drop some.
INDEX = "psrefract_index"


def check_readable(tim: TimFile) -> None:
    """Refuse, by its line, a TOA that PINT cannot read. This needs no network."""
    seen = set()
    with hushed():
        for line, toa in tim.toas:
            # Only the site and the flags' names are left to go wrong, and few lines differ in them.
            kind = (toa.site, *(flag for flag, _ in toa.flags))
            if kind in seen:
                continue
            seen.add(kind)
            try:
                get_observatory(toa.site)
            except (KeyError, OSError):  # PINT looks online for a site that it does not have
                raise line.error(
                    f"PINT does not know the site {toa.site[:40]!r}. Use one of its names, or "
                    "describe the site in a file that PINT_OBS_OVERRIDE names."
                ) from None
            try:
                read_toa_file(io.StringIO(f"FORMAT 1\n{toa}\n"))
            except Exception as error:
                raise line.error(f"PINT cannot read this TOA: {cause_of(error)}") from None


def numbered_file(tim: TimFile, toas: Sequence[Toa]) -> Any:
    """A file for PINT to read, in which each TOA has the flag ``INDEX``."""
    numbered = [
        replace(toa, flags=(*toa.flags, (f"-{INDEX}", str(n)))) for n, toa in enumerate(toas)
    ]
    return io.StringIO(tim.text(numbered))
