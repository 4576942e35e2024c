"""Handing TOAs to PINT, which needs an ephemeris and clock files for them."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from astropy.utils import data
from pint.observatory import get_observatory
from pint.toa import get_TOAs, read_toa_file

from psrefract.errors import PsrefractError
from psrefract.toas.par_tim.clocks import ClockCorrections, Clocks
from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.messages import cause_of, hushed
from psrefract.toas.par_tim.toa import Toa, tim_text

#: Seconds to wait for each mirror to answer.
_PATIENCE = 5


def check_readable(toas: Iterable[tuple[Line, Toa]]) -> None:
    """Refuse, by its line, a TOA that PINT cannot read. This needs no network."""
    seen = set()
    with hushed():
        for line, toa in toas:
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


def count_barycentric(toas: Sequence[Toa]) -> int:
    """How many TOAs are already at the solar system's barycentre."""
    names = {"barycenter", *get_observatory("barycenter").aliases}
    return sum(toa.site.lower() in names for toa in toas)


def are_barycentric(toas: Sequence[Toa]) -> bool:
    """Whether all of them are."""
    return count_barycentric(toas) == len(toas)


def load_toas(
    toas: Sequence[Toa], model: Any, clocks: Clocks, ephemeris: str | None, source: Path
) -> tuple[Any, ClockCorrections]:
    """PINT's table of the TOAs, in their order, and the clock corrections that it holds."""
    # Barycentric TOAs need no ephemeris, but PINT loads one. Astropy's own needs no download.
    chosen = ephemeris or ("builtin" if are_barycentric(toas) else None)
    with hushed(online=True), _downloading(source):
        corrections = clocks.corrections(toas)
        text = tim_text(map(_corrected, toas, corrections.seconds))
        table = get_TOAs(io.StringIO(text), model=model, ephem=chosen)
    table.clock_corr_info["include_bipm"] = False  # for TZRMJD, which is at the barycentre
    return table, corrections


def _corrected(toa: Toa, seconds: float) -> Toa:
    """A TOA that needs no correction. Its flag tells PINT so."""
    moved = toa.delayed(Decimal(seconds) + toa.time + Decimal(toa.flag("-to") or 0))
    flags = (*moved.without("-to", "-clkcorr").flags, ("-clkcorr", "0"))
    return replace(moved, flags=flags, time=Decimal(0))


@contextmanager
def _downloading(source: Path) -> Iterator[None]:
    """Let PINT fetch what it lacks, but not wait long, and say what to do if it cannot."""
    try:
        with data.conf.set_temp("remote_timeout", _PATIENCE):
            yield
    except PsrefractError as error:
        raise PsrefractError(f"{source}: {error}") from None
    except OSError as error:
        file = re.search(r"[\w.+-]+\.bsp\b", str(error))
        needed = f"the ephemeris {file[0]}" if file else "an ephemeris"
        raise PsrefractError(
            f"{source}: PINT needs {needed}, which is not in astropy's cache and "
            "could not be downloaded. Run this once with a network, or copy astropy's cache from "
            "a machine that has one. Or set --ephemeris to one that you have."
        ) from None
    except Exception as error:
        raise PsrefractError(f"{source}: PINT cannot read its TOAs: {cause_of(error)}") from None
