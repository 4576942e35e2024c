"""A pulsar's data, from whichever kind of file a user has."""

import os
import sys
from collections.abc import Sequence
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias, TypeGuard

from psrefract.errors import PsrefractError, naming
from psrefract.toas.feather import is_feather, read_feather
from psrefract.toas.options import ReadOptions
from psrefract.toas.par_tim.dialect import Dialect
from psrefract.toas.par_tim.extra import require_pint
from psrefract.toas.par_tim.tim import TimFile, read_tim
from psrefract.toas.residuals import Residuals
from psrefract.toas.sizes import SizeCheck, check_if_very_many
from psrefract.toas.table import read_residuals

if TYPE_CHECKING:
    import pandas as pd

    from psrefract.toas.par_tim.solution import TimingSolution


File: TypeAlias = str | os.PathLike[str]
DataSource: TypeAlias = "pd.DataFrame | File | tuple[File, File]"


@dataclass(frozen=True)
class Data:
    """Residuals, and where they came from."""

    residuals: Residuals
    #: Whether the parameters of their design matrix have been fitted to them.
    refitted: bool
    #: The files that the user named: none, one, or a par and a tim file.
    named: Sequence[Path] = ()
    #: Every file that was read.
    paths: Sequence[Path] = ()
    #: The timing model and its TOAs, if they came from a par and a tim file.
    solution: "TimingSolution | None" = None
    #: Why that model leaves far more than it should, if it does.
    misfit: str | None = None

    def naming(self) -> AbstractContextManager[None]:
        """Put the file's name before any error about these data."""
        return naming(self.named[-1] if self.named else None)


def files_in(source: DataSource) -> list[Path]:
    """The files that a source names."""
    if _is_frame(source):
        return []
    files: list[Any] = list(source) if isinstance(source, tuple | list) else [source]
    if not 1 <= len(files) <= 2 or not all(isinstance(file, str | os.PathLike) for file in files):
        raise PsrefractError(
            f"The residuals must be a DataFrame, a path or (par, tim), but they are {type(source)}."
        )
    return list(map(Path, files))


def load_data(
    source: DataSource,
    options: ReadOptions = ReadOptions(),
    *,
    with_design: bool = False,
    with_events: bool = True,
    check_size: SizeCheck | None = None,
) -> Data:
    """Read a DataFrame, a table, a feather file, or a par and a tim file.

    Without ``with_events``, a par file's own dips and Gaussian events stay subtracted.
    ``check_size`` may refuse the data by their dates and frequencies, before time is spent on them.
    """
    if _is_frame(source):
        from psrefract.toas.frames import residuals_of

        options.check_unused("a DataFrame")
        return _checked(Data(residuals_of(source), bool(source.attrs.get("refitted"))), check_size)
    first, *rest = named = files_in(source)
    if rest:
        require_pint()
        from psrefract.toas.par_tim.residuals import read_pair

        timed = read_pair(
            first,
            rest[0],
            options,
            with_design=with_design,
            with_events=with_events,
            check_size=check_size,
        )
        paths = [path.absolute() for path in timed.paths]
        return Data(timed.residuals, options.refit, named, paths, timed.solution, timed.misfit)
    if first.suffix.lower() in (".par", ".tim"):
        raise PsrefractError(f"{first}: give a par file and then a tim file.")
    options.check_unused("a table or a feather file")
    residuals = read_feather(first) if is_feather(first) else read_residuals(first)
    # A feather file's residuals are post-fit.
    return _checked(Data(residuals, True, named, [first.absolute()]), check_size)


def _is_frame(source: DataSource) -> "TypeGuard[pd.DataFrame]":
    """Whoever has one has imported pandas. Others are spared its time and its memory."""
    return "pandas" in sys.modules and isinstance(source, sys.modules["pandas"].DataFrame)


def _checked(data: Data, check_size: SizeCheck | None) -> Data:
    if check_size:
        with data.naming():
            check_if_very_many(check_size, data.residuals)
    return data


def load_tim(path: Path, options: ReadOptions) -> TimFile:
    """Read a tim file that has no par file, and see that PINT can read each of its TOAs."""
    require_pint()
    from psrefract.toas.par_tim.toas import check_readable

    tim = read_tim(path, Dialect.chosen(options.dialect))
    check_readable(tim.toas)
    return tim


def load_residuals(
    source: DataSource,
    *,
    ephemeris: str | None = None,
    dialect: str | None = None,
    refit: bool = False,
    clock_dir: File | None = None,
) -> "pd.DataFrame":
    """Read a pulsar's timing residuals, with the plasma's changing delays left in them.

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
    clock_dir
        For a par and a tim file: a folder of clock files, which come before any others.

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
    from psrefract.toas.frames import frame_of

    data = load_data(source, ReadOptions(ephemeris, dialect, refit, clock_dir), with_design=True)
    frame = frame_of(data.residuals)
    if _is_frame(source):
        frame.attrs.update(source.attrs)
    elif data.residuals.design is not None:
        frame.attrs["refitted"] = data.refitted
    return frame
