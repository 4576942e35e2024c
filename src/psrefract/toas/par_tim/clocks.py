"""Clock corrections: where each file is found, and what it gives beyond its ends.

PINT would keep one set of files for the life of the process, and would want its own copy of each.
So it only reads them here, and is given TOAs that are already corrected.
"""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from pint.exceptions import NoClockCorrections
from pint.observatory import bipm_default, find_clock_file, get_observatory
from pint.observatory.clock_file import ClockFile

from psrefract.errors import PsrefractError
from psrefract.messages import counted, note, warn
from psrefract.toas.par_tim.messages import cause_of, hushed
from psrefract.toas.par_tim.par import ParFile
from psrefract.toas.par_tim.toa import Toa
from psrefract.units import US, Flags, Floats

_GPS = "gps2utc.clk"
#: What tempo2 ships in place of two of PINT's files. Each takes over from the one before it.
_IN_TEMPO2 = {_GPS: ("gpst2utc.clk", "gps_unso2utc.clk"), "mk2utc_observatory.clk": ("mk2utc.clk",)}
_TT_LESS_TAI = 32.184


class _Table(NamedTuple):
    """The rows of a clock file, in days and seconds."""

    name: str
    mjds: Floats
    seconds: Floats
    #: Its folder, unless it is PINT's own.
    folder: Path | None


@dataclass(frozen=True)
class ClockCorrections:
    """The seconds to add to each TOA, and what to tell the user of them."""

    seconds: Floats
    #: Which TOAs lie beyond one of their site's files, where tempo2 and PINT disagree.
    beyond: Flags
    notes: list[str]
    warnings: list[str]

    def tell(self) -> None:
        """Say where the files came from, and which do not cover the TOAs."""
        for text in self.notes:
            note(text)
        for text in self.warnings:
            warn(text)


@dataclass(frozen=True)
class Clocks:
    """The way from each site's clock to a par file's time scale."""

    #: The realisation of TT, such as TAI or BIPM2021.
    scale: str
    #: The user's own files, which come before any others.
    folder: Path | None = None
    tempo2: bool = False
    #: Whether the sites' own clocks are taken to keep UTC.
    uncorrected: bool = False

    @classmethod
    def of(cls, par: ParFile, folder: Path | None, *, quietly: bool) -> "Clocks":
        """Those that a par file asks for, as its own program would understand it."""
        line, tempo2 = par.find("CLOCK"), par.is_tempo2s
        asked = line.words[1] if line else "TT(BIPM)"
        if found := re.fullmatch(r"TT\((TAI|BIPM\w+)\)", asked):
            return cls(found[1], folder, tempo2)
        if asked == "UNCORR":
            return cls("TAI", folder, tempo2, uncorrected=tempo2)
        scale = "TAI" if tempo2 else bipm_default
        if line and not quietly and (tempo2 or asked != "TT(BIPM)"):
            warn(
                f"{par.path}, line {line.number}: PINT has no {line.key} {asked}, so TT({scale}) "
                "is used. Realisations of TT drift apart by up to a microsecond in ten years."
            )
        return cls(scale, folder, tempo2)

    def corrections(self, toas: Sequence[Toa]) -> ClockCorrections:
        """What each TOA needs, if it is not at the barycentre already."""
        mjds, seconds = np.array([float(toa.mjd) for toa in toas]), np.zeros(len(toas))
        beyond, warnings = np.zeros(len(toas), dtype=np.bool_), []
        tables: dict[str, _Table] = {}
        names = np.array([get_observatory(toa.site).name for toa in toas])
        for site in map(get_observatory, np.unique(names)):
            rows = np.flatnonzero(names == site.name)
            if site.timescale.lower() == "tdb":
                continue
            for table, options in self._chain(site, tables, mjds.max()):
                added, doubtful, effect = self._read_off(table, options, mjds[rows])
                seconds[rows] += added
                if (dates := mjds[rows][doubtful]).size:
                    beyond[rows] |= doubtful & (table.name != _GPS)
                    warnings.append(
                        f"The clock file {table.name} does not cover {counted(len(dates), 'TOA')} "
                        f"from the site {site.name}, between MJD {dates.min():.0f} and "
                        f"{dates.max():.0f}. {effect} Check the site's name, or give a newer file "
                        "with --clock-dir."
                    )
        notes = [
            f"From {folder} come the clock files "
            f"{', '.join(sorted({t.name for t in tables.values() if t.folder == folder}))}."
            for folder in dict.fromkeys(table.folder for table in tables.values() if table.folder)
        ]
        if self.folder and tables and all(t.folder != self.folder for t in tables.values()):
            warnings.append(f"{self.folder} has none of the clock files {', '.join(tables)}.")
        return ClockCorrections(seconds, beyond, notes, warnings)

    def _chain(
        self, site: Any, tables: dict[str, _Table], latest: float
    ) -> Iterator[tuple[_Table, dict[str, Any]]]:
        """A site's files, each with PINT's options for it. ``tables`` keeps those that are read."""

        def table(name: str, *others: str, **options: Any) -> _Table:
            if name not in tables:
                tables[name] = self._find(name, others, latest, **options)
            return tables[name]

        files = [{"name": f} if isinstance(f, str) else f for f in getattr(site, "clock_files", ())]
        # tempo2 calls a site's one file by the site's code, and has some that PINT lacks.
        codes = [f"{code}2gps.clk" for code in (site.name, *site.aliases)] * (len(files) < 2)
        if not files and self.folder:
            files = [{"name": code} for code in codes if (self.folder / code).is_file()][:1]
        to_utc = self.uncorrected
        for file in files * (not self.uncorrected):
            found = table(file["name"], *codes, format=site.clock_fmt, clock_dir=site.clock_dir)
            to_utc = found.name.endswith("2utc.clk")
            yield found, {"bogus_last_correction": site.bogus_last_correction, "own": True} | file
        if site.apply_gps2utc and not to_utc:
            yield table(_GPS), {}
        if self.scale != "TAI":
            found = table(f"tai2tt_{self.scale.lower()}.clk")
            yield found._replace(seconds=found.seconds - _TT_LESS_TAI), {}

    def _read_off(
        self, table: _Table, options: dict[str, Any], mjds: Floats
    ) -> tuple[Floats, Flags, str]:
        """A file's corrections, which of them are in doubt, and what was done about those."""
        dates, seconds = table.mjds, table.seconds
        # Some files end with a row far in the future. PINT drops it, and tempo2 heads for it.
        # A file that starts or ends at exactly 0 corrects a passing fault, and covers the rest.
        real = len(dates) - bool(options.get("bogus_last_correction") and seconds[-2:].any())
        doubtful = (mjds < dates[0]) & bool(seconds[0]) | (mjds > dates[real - 1])
        doubtful &= not options.get("valid_beyond_ends")
        added = nearest = np.interp(mjds, dates[:real], seconds[:real])
        if self.tempo2 and options.get("own"):
            added = np.interp(mjds, dates, seconds, left=0, right=0)
        if (apart := np.abs(added - nearest).max()) < 1e-10:
            return added, doubtful, "Its nearest correction is used, which may be microseconds off."
        effect = (
            f"They are corrected as in tempo2, up to {apart / US:.3g} us from its nearest value."
        )
        return added, doubtful, effect

    def _find(self, name: str, others: Sequence[str], latest: float, **options: Any) -> _Table:
        """From the user's folders, or else PINT's, or else tempo2's."""
        override, home = os.environ.get("PINT_CLOCK_OVERRIDE"), os.environ.get("TEMPO2")
        choices = [[name], _IN_TEMPO2.get(name, [name]), *([other] for other in others)]
        for folder in (self.folder, override):
            if folder and (table := _from_folder(Path(folder), choices)):
                return table
        try:
            with hushed(online=True):
                clock = find_clock_file(name, **{"format": "tempo2"} | options)
                if hasattr(clock, "update") and latest > clock.time.mjd[-1]:
                    clock.update()
            return _table_of(name, clock, None)
        except (OSError, NoClockCorrections):
            # tempo2 keeps its .clk files up to date, and not its copies of tempo's.
            choices.sort(key=lambda files: not files[0].endswith(".clk"))
            if home and (table := _from_folder(Path(home, "clock"), choices)):
                return table
        raise PsrefractError(
            f"The clock file {name} is not in astropy's cache or in $TEMPO2/clock, and could not "
            "be downloaded. Give a folder that has it with --clock-dir, or run this once with a "
            "network."
        )


def _from_folder(folder: Path, choices: Sequence[Sequence[str]]) -> _Table | None:
    for names in choices:
        if all((folder / name).is_file() for name in names):
            table, *rest = (_read(folder / name) for name in names)
            for later in rest:
                early = table.mjds < later.mjds[0]
                table = later._replace(
                    mjds=np.append(table.mjds[early], later.mjds),
                    seconds=np.append(table.seconds[early], later.seconds),
                )
            return table
    return None


def _read(path: Path) -> _Table:
    if not path.stat().st_size:
        raise PsrefractError(f"{path}: this clock file is empty.")
    try:
        with hushed():
            clock = ClockFile.read(path, format="tempo2" if path.suffix == ".clk" else "tempo")
    except Exception as error:  # PINT raises every kind
        raise PsrefractError(
            f"{path}: PINT cannot read this clock file: {cause_of(error)}"
        ) from None
    return _table_of(path.name, clock, path.parent)


def _table_of(name: str, clock: Any, folder: Path | None) -> _Table:
    with hushed():
        mjds, seconds = np.array(clock.time.mjd), np.array(clock.clock.to_value("s"))
    if len(mjds) < 2:
        raise PsrefractError(f"{Path(folder or '', name)}: a clock file needs at least two rows.")
    return _Table(name, mjds, seconds, folder)
