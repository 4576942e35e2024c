"""What the workflow needs to know of a pulsar's files before it fits them.

A file that cannot be read raises nothing here. Its own job says why, and the other jobs go ahead.
"""

import hashlib
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np

from psrefract.errors import PsrefractError
from psrefract.messages import quietly
from psrefract.study.case import Settings
from psrefract.study.observations import source_of
from psrefract.toas.load import load_data
from psrefract.toas.par_tim.dialect import DIALECTS, Dialect
from psrefract.toas.par_tim.lines import read_lines
from psrefract.toas.par_tim.reader import included, try_reading
from psrefract.units import MHZ, Floats

#: In ln ν: a little less than the width of a cell, so that cells are overcounted.
_CELL = 0.1


def files_of(observation: Settings) -> list[Path]:
    """Every file that a fit may read, with its clock files and all that a tim file includes."""
    if isinstance(source := source_of(observation), Path):
        return [source]
    par, tim = source
    found, seen = [tim], {tim.resolve()}
    for path in found:  # the list grows as it is read
        for each in _includes(path):
            if each.resolve() not in seen:
                seen.add(each.resolve())
                found.append(each)
    return [par, *found, *_clock_files(observation)]


def digest(observation: Settings) -> str:
    """A hash of those files' contents. Their dates would miss a file that an older one replaces."""
    total = hashlib.sha256()
    # Its name says whose clock a clock file is. Any other file may be renamed.
    total.update(b"/".join(os.fsencode(path.name) for path in _clock_files(observation)))
    for path in files_of(observation):
        with suppress(OSError), path.open("rb") as file:
            total.update(hashlib.file_digest(file, "sha256").digest())
    return total.hexdigest()[:16]


def size_of(observation: Settings) -> tuple[int, int]:
    """The number of TOAs, and a high estimate of the number of cells that they make."""
    with quietly():  # the job that fits them says what there is to say
        mjds, megahertz = _places(observation)
    bands = np.log(np.maximum(megahertz, 1)) // _CELL
    return len(mjds), len(np.unique(np.column_stack([mjds // 0.5, bands]), axis=0))


def _places(observation: Settings) -> tuple[Floats, Floats]:
    """Each TOA's date, and its frequency in MHz, without the seconds that PINT would take."""
    if isinstance(source := source_of(observation), Path):
        with suppress(PsrefractError):
            residuals = load_data(source).residuals
            return residuals.mjds, residuals.frequencies / MHZ
        return np.empty(0), np.empty(0)
    readings = (try_reading(source[1], Dialect(name, "")) for name in DIALECTS)
    toas = next((reading.toas for reading in readings if reading and reading.toas), [])
    mjds = np.array([float(toa.mjd) for toa in toas])
    return mjds, np.array([float(toa.frequency_mhz) for toa in toas])


def _clock_files(observation: Settings) -> list[Path]:
    with suppress(KeyError, OSError):
        paths = Path(observation["clock_dir"]).iterdir()
        return sorted(path for path in paths if path.suffix in (".clk", ".dat"))
    return []


def _includes(path: Path) -> Iterator[Path]:
    with suppress(PsrefractError):
        for line in read_lines(path):
            if "INCLUDE" in line.text.upper() and line.key == "INCLUDE":
                with suppress(PsrefractError):
                    yield included(line, family=())
