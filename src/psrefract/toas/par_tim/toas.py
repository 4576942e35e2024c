"""Handing TOAs to PINT, which needs an ephemeris and clock files for them."""

import io
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
from astropy.utils import data
from pint.observatory import get_observatory
from pint.toa import get_TOAs, read_toa_file

from psrefract.errors import PsrefractError
from psrefract.messages import counted, warn
from psrefract.toas.par_tim.lines import Line
from psrefract.toas.par_tim.messages import cause_of, hushed
from psrefract.toas.par_tim.toa import Toa, tim_text
from psrefract.units import Flags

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


def are_barycentric(toas: Sequence[Toa]) -> bool:
    """Whether every TOA is already at the solar system's barycentre."""
    return {get_observatory(site).name for site in {toa.site for toa in toas}} == {"barycenter"}


def load_toas(toas: Sequence[Toa], model: Any, ephemeris: str | None, source: Path) -> Any:
    """PINT's table of the TOAs, in their order."""
    # Barycentric TOAs need no ephemeris, but PINT loads one. Astropy's own needs no download.
    chosen = ephemeris or ("builtin" if are_barycentric(toas) else None)
    with hushed(online=True) as said, _downloading(source):
        table = get_TOAs(io.StringIO(tim_text(toas)), model=model, ephem=chosen)
    counts = [name for name, _ in _beyond_clock_files(table)]
    for message in dict.fromkeys(said):
        if re.search("clock|out of range", message, re.I) and not any(n in message for n in counts):
            warn(f"PINT says: {message}")
    for name, rows in _beyond_clock_files(table):
        mjds, site = table.get_mjds().value[rows], table.table["obs"][rows][0]
        warn(
            f"The clock file {name} does not cover {counted(len(mjds), 'TOA')} from the site "
            f"{site}, between MJD {mjds.min():.0f} and {mjds.max():.0f}. Its nearest correction "
            "is used, which can be microseconds off. Check the site's name, or update the file."
        )
    return table


def beyond_clocks(table: Any) -> Flags:
    """Which TOAs lie beyond one of their site's clock files."""
    beyond = np.zeros(len(table), dtype=np.bool_)
    for _, rows in _beyond_clock_files(table):
        beyond |= rows
    return beyond


def _beyond_clock_files(table: Any) -> Iterator[tuple[str, Flags]]:
    mjds, sites = table.get_mjds().value, np.array(table.table["obs"])
    for site in np.unique(sites):
        # PINT has no public way to a site's files. Without this one, its own warning is passed on.
        for clock in getattr(get_observatory(site), "_clock", None) or ():
            dates = clock.time.mjd if len(clock.time) else [-np.inf, np.inf]
            rows = (sites == site) & ((mjds < dates[0]) | (mjds > dates[-1]))
            if rows.any():
                yield clock.friendly_name, rows


@contextmanager
def _downloading(source: Path) -> Iterator[None]:
    """Let PINT fetch what it lacks, but not wait long, and say what to do if it cannot."""
    try:
        with data.conf.set_temp("remote_timeout", _PATIENCE):
            yield
    except OSError as error:
        needed = re.search(r"[\w.+-]+\.(bsp|clk|dat|txt)\b", str(error))
        raise PsrefractError(
            f"{source}: PINT needs {_describe(needed)}, which is not in astropy's cache and "
            "could not be downloaded. Run this once with a network, or copy astropy's cache from "
            "a machine that has one. --ephemeris chooses an ephemeris that you have, and a table "
            "of residuals needs no download."
        ) from None
    except Exception as error:
        raise PsrefractError(f"{source}: PINT cannot read its TOAs: {cause_of(error)}") from None


def _describe(file: re.Match[str] | None) -> str:
    if file is None:
        return "an ephemeris or a clock file"
    if file[0] == "index.txt":
        return "the list of clock files"
    return f"the ephemeris {file[0]}" if file[1] == "bsp" else f"the clock file {file[0]}"
