"""Reading a pulsar's residuals, and fitting each epoch of them."""

import os
from pathlib import Path
from typing import TypeAlias

import pandas as pd

from psrefract.api.frames import frame_of, frame_of_rows, residuals_of
from psrefract.errors import PsrefractError
from psrefract.loading import load_data
from psrefract.observed.mitigate import Request
from psrefract.observed.report import t_inf_rows, window_advice
from psrefract.study.load import Study, load_study
from psrefract.telling import warn

File: TypeAlias = str | os.PathLike[str]
Source: TypeAlias = pd.DataFrame | File | tuple[File, File]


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


def mitigate(
    residuals: Source,
    *,
    window_days: float = 0.5,
    study: Study | File | None = None,
    pulsar: str | None = None,
    medium: str | None = None,
    ephemeris: str | None = None,
    dialect: str | None = None,
    refit: bool = False,
) -> pd.DataFrame:
    """Fit powers of the radio frequency at each epoch, as ``psrefract mitigate`` does.

    Parameters
    ----------
    residuals
        What ``load_residuals`` gave, or anything that it takes.
    window_days
        An epoch takes the TOAs up to this many days after its first.
    study
        A study of this pulsar, or its path. Its models and weightings replace the defaults, and
        its screen trains joint mitigation.
    pulsar, medium
        Which of the study's to use, if it has several.
    ephemeris, dialect, refit
        As for ``load_residuals``.

    Returns
    -------
    pandas.DataFrame
        The rows of ``t_inf.csv``: one for each model, weighting and epoch, with ``mjd``,
        ``t_inf_ns``, ``t_inf_error_ns`` and ``dm_pc_cm3``.

    Examples
    --------
    >>> import pandas as pd, psrefract
    >>> table = pd.DataFrame(
    ...     {"mjd": 60000, "frequency_mhz": [1000, 2000], "residual_us": [5, 2], "error_us": 0.1}
    ... )
    >>> rows = psrefract.mitigate(table)
    >>> rows.query("model == '2_term'")["t_inf_ns"].round().tolist()
    [1000.0, 1000.0]
    """
    if study is not None and not isinstance(study, Study):
        study = load_study(study)
    request = Request.of(window_days, study, pulsar, medium)
    frame = load_residuals(residuals, ephemeris=ephemeris, dialect=dialect, refit=refit)
    cells, fits = request.carry_out(residuals_of(frame))
    if advice := window_advice(cells, window_days):
        warn(advice.replace("--window-days ", "window_days="))
    return frame_of_rows(t_inf_rows(cells, fits))
