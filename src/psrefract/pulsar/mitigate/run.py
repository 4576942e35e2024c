"""The way through a mitigation: load, compute, and give a result that can write itself."""

from pathlib import Path

import pandas as pd

from psrefract.errors import PsrefractError
from psrefract.messages import warn, working
from psrefract.pulsar.grid import EpochGrid
from psrefract.pulsar.mitigate.joint import fit_jointly
from psrefract.pulsar.mitigate.options import MitigateOptions
from psrefract.pulsar.mitigate.report import window_advice
from psrefract.pulsar.mitigate.result import Mitigation
from psrefract.pulsar.per_epoch import fit_model
from psrefract.pulsar.series import Series
from psrefract.pulsar.tables import frame_of_rows, t_inf_rows
from psrefract.study.case import Case
from psrefract.study.load import Study, chosen_case, load_study, tables_of
from psrefract.toas.load import DataSource, File, load_data
from psrefract.toas.options import ReadOptions

MOST_SLOTS = 500_000


def mitigate(
    residuals: DataSource,
    *,
    window_days: float = 0.5,
    study: Study | File | None = None,
    pulsar: str | None = None,
    medium: str | None = None,
    ephemeris: str | None = None,
    dialect: str | None = None,
    refit: bool = False,
    clock_dir: File | None = None,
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
    ephemeris, dialect, refit, clock_dir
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
    reading = ReadOptions(ephemeris, dialect, refit, clock_dir)
    result = run_mitigation(residuals, MitigateOptions(window_days, study, pulsar, medium, reading))
    if advice := window_advice(result.grid, window_days):  # the command's summary has it
        warn(advice.replace("--window-days ", "window_days="))
    return frame_of_rows(t_inf_rows(result.grid, result.fits))


def run_mitigation(source: DataSource, options: MitigateOptions) -> Mitigation:
    """What ``mitigate`` and the command both do."""
    given = options.study
    study = given if isinstance(given, Study) else load_study(given)
    case = None if given is None else chosen_case(study, options.pulsar, options.medium)
    data = load_data(
        source,
        options.reading,
        check_size=lambda toas, margin: _check_size(
            EpochGrid.of(toas, options.window_days), margin
        ),
    )
    with data.naming():
        grid = EpochGrid.of(data.residuals, options.window_days)
        fits = every_series(grid, study, case)
    own = [] if given is None or isinstance(given, Study) else [Path(given)]
    return Mitigation(grid, fits, options.window_days, [*data.paths, *own, *tables_of(study)])


def every_series(grid: EpochGrid, study: Study, case: Case | None) -> list[Series]:
    """A study's fits, and joint mitigation if ``case`` describes the pulsar that was observed."""
    _check_size(grid)
    with working("fitting the models"):
        # First, so that a refusal comes before the wait.
        joint = fit_jointly(grid, case) if case and case.settings["joint"]["enabled"] else []
        fits = [
            series
            for name, exponents in study.settings["models"].items()
            for series in fit_model(grid, name, exponents, study.settings["weightings"])
        ]
    if not any(len(series.epochs) for series in fits + joint):
        raise PsrefractError(
            f"None of its {len(grid.mjds)} epochs has enough channels for any model: the most is "
            f"{grid.distinct.max()}. Widen --window-days, or use fewer terms."
        )
    return fits + joint


def _check_size(grid: EpochGrid, margin: float = 1) -> None:
    epochs, channels = grid.epochs.max() + 1, grid.channels.max() + 1
    if epochs * channels > margin * MOST_SLOTS:
        raise PsrefractError(
            f"It has {epochs:,} epochs of {channels} channels, and the limit is {MOST_SLOTS:,} "
            "slots. Widen --window-days, or split the data in time."
        )
