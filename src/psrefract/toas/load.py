"""A pulsar's data, from whichever kind of file a user has."""

import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

import pandas as pd

from psrefract.errors import PsrefractError
from psrefract.toas.feather import is_feather, read_feather
from psrefract.toas.frames import frame_of, residuals_of
from psrefract.toas.par_tim.extra import require_pint
from psrefract.toas.residuals import Residuals
from psrefract.toas.table import read_residuals

File: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = pd.DataFrame | File | tuple[File, File]

if TYPE_CHECKING:
    from psrefract.toas.par_tim.solution import Solution


@dataclass(frozen=True)
class Data:
    """Residuals, and where they came from."""

    residuals: Residuals
    #: Every file that was read.
    paths: Sequence[Path]
    #: The timing model and its TOAs, if they came from a par and a tim file.
    solution: "Solution | None" = None


def load_data(
    first: Path,
    tim: Path | None = None,
    *,
    ephemeris: str | None = None,
    dialect: str | None = None,
    refit: bool = False,
    with_design: bool = False,
) -> Data:
    """Read a table, a feather file, or a par and a tim file."""
    if tim is not None:
        require_pint()
        from psrefract.toas.par_tim.residuals import read_pair

        if dialect not in (None, "tempo2", "pint"):
            raise PsrefractError(f"--dialect is {dialect!r}. It must be tempo2 or pint.")
        timed = read_pair(
            first, tim, ephemeris=ephemeris, dialect=dialect, refit=refit, with_design=with_design
        )
        return Data(timed.residuals, timed.paths, timed.solution)
    if first.suffix.lower() in (".par", ".tim"):
        raise PsrefractError(f"{first}: give a par file and then a tim file.")
    for option, value in (("ephemeris", ephemeris), ("dialect", dialect), ("refit", refit)):
        if value:
            raise PsrefractError(
                f"--{option} applies to a par and a tim file, not to a table or a feather file."
            )
    return Data(read_feather(first) if is_feather(first) else read_residuals(first), [first])


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put a file's name before any error about the data that came from it."""
    try:
        yield
    except PsrefractError as error:
        raise PsrefractError(f"{path}: {error}") from None


def load_residuals(
    source: Source, *, ephemeris: str | None = None, dialect: str | None = None, refit: bool = False
) -> pd.DataFrame:
    """Read a pulsar's timing residuals, with the ISM's changing delays left in them.

    Parameters
    ----------
    source
        A DataFrame, the path of a table or of a feather file, or the pair ``(par, tim)``. A table
        or a DataFrame needs the first four of the columns below.
    ephemeris
        For a par and a tim file: a solar-system ephemeris, such as ``"DE440"``, in place of theirs.
    dialect
        For a par and a tim file: ``"tempo2"`` or ``"pint"``. By default it is judged from them.
    refit
        For a par and a tim file: whether to fit the free parameters first.

    Returns
    -------
    pandas.DataFrame
        A row for each TOA, with the columns ``mjd``, ``frequency_mhz``, ``residual_us``,
        ``error_us``, ``system`` and ``flux_mjy``. A timing model adds ``stated_error_us``, the
        error before EFAC and EQUAD, and its design matrix as ``design_0`` and so on. It also puts
        the pulsar's name and position in ``attrs``. You may drop rows before you pass it on.

    Examples
    --------
    >>> import pandas as pd, psrefract
    >>> table = pd.DataFrame(
    ...     {"mjd": 60000, "frequency_mhz": [800, 1400], "residual_us": [3.1, 1.0], "error_us": 0.1}
    ... )
    >>> list(psrefract.load_residuals(table))
    ['mjd', 'frequency_mhz', 'residual_us', 'error_us', 'system', 'flux_mjy']
    """
    if isinstance(source, pd.DataFrame):
        if ephemeris or dialect or refit:
            raise PsrefractError(
                "ephemeris, dialect and refit apply to a par and a tim file, not to a DataFrame."
            )
        frame = frame_of(residuals_of(source))
        frame.attrs.update(source.attrs)
        return frame
    files = list(source) if isinstance(source, tuple | list) else [source]
    if not 1 <= len(files) <= 2 or not all(isinstance(file, str | os.PathLike) for file in files):
        raise PsrefractError(
            f"The residuals must be a DataFrame, a path or (par, tim), but they are {type(source)}."
        )
    first, tim = Path(files[0]), Path(files[1]) if files[1:] else None
    data = load_data(
        first, tim, ephemeris=ephemeris, dialect=dialect, refit=refit, with_design=True
    )
    frame = frame_of(data.residuals)
    if data.residuals.design is not None:
        frame.attrs["refitted"] = refit or not tim  # a feather file's residuals are post-fit
    return frame
