"""Reading a pulsar's residuals, and fitting each epoch of them."""

import pandas as pd

from psrefract.messages import warn
from psrefract.pulsar.mitigate.report import window_advice
from psrefract.pulsar.mitigate.request import Request
from psrefract.pulsar.tables import frame_of_rows, t_inf_rows
from psrefract.study.load import Study, load_study
from psrefract.toas.frames import residuals_of
from psrefract.toas.load import File, Source, load_residuals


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
