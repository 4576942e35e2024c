"""Fitting a pulsar's own data from Python."""

from dataclasses import replace
from functools import cached_property
from typing import TYPE_CHECKING

from psrefract.estimators.walks import Walks
from psrefract.pulsar.fit import report
from psrefract.pulsar.fit.analysis import Analysis
from psrefract.pulsar.fit.noise_dictionary import noise_dictionary
from psrefract.pulsar.fit.options import Options
from psrefract.pulsar.tables import frame_of_rows, t_inf_rows
from psrefract.toas.frames import residuals_of
from psrefract.toas.load import Source, load_residuals

if TYPE_CHECKING:
    from matplotlib.figure import Figure


class Fit:
    """The result of ``fit``. Printing it gives a table of the models, and a summary in words.

    Attributes
    ----------
    t_inf : pandas.DataFrame
        A row for each model and epoch, with ``mjd``, ``t_inf_ns``, ``t_inf_error_ns`` and
        ``dm_pc_cm3``.
    models : pandas.DataFrame
        A row for each model, with its deviances, its ``scatter_ns`` and whether it is
        ``recommended``.
    parameters : pandas.DataFrame
        A row for each model and parameter, with its ``value`` and its 68% interval.
    screen : pandas.DataFrame
        One row: whether a screen is ``detected``, its bandwidth in MHz, its times, and how well it
        predicts the flux.
    recommended : str
        The name of the recommended model.

    Examples
    --------
    A pulsar whose DM takes a random walk has no screen.

    >>> import numpy as np, pandas as pd, psrefract
    >>> random, mhz = np.random.default_rng(0), np.tile([700, 900, 1400, 2400], 20)
    >>> table = pd.DataFrame({"mjd": 60000 + 30 * (np.arange(80) // 4), "frequency_mhz": mhz})
    >>> walk = random.normal(size=20).cumsum().repeat(4) * (1000 / mhz) ** 2
    >>> table = table.assign(residual_us=walk + random.normal(0, 0.1, 80), error_us=0.1)
    >>> result = psrefract.fit(table, ecliptic_longitude_deg=300, ecliptic_latitude_deg=40)
    >>> result.screen["detected"].item(), len(result.t_inf), len(result.models)
    (False, 80, 4)
    """

    def __init__(self, analysis: Analysis) -> None:
        self._analysis = analysis
        series = [outcome.series for outcome in analysis.outcomes.values()]
        self.t_inf = frame_of_rows(t_inf_rows(analysis.cells, series))
        self.models = frame_of_rows(report.model_rows(analysis))
        self.parameters = frame_of_rows(report.parameter_rows(analysis))
        self.screen = frame_of_rows([report.screen_row(analysis)])
        self.recommended = analysis.recommended

    @cached_property
    def noise(self) -> dict[str, float]:
        """The recommended model's parameters as enterprise names them, as in ``noise.json``."""
        return noise_dictionary(self._analysis, self.recommended)

    def plot(self) -> "Figure":
        """Draw the delays by band, each model's t_∞, the DM, the screen's likelihood and the flux.

        Returns
        -------
        matplotlib.figure.Figure
            A figure of pyplot's, which a notebook shows and ``savefig`` saves.
        """
        from matplotlib import pyplot

        from psrefract.files.plotting.style import drawing
        from psrefract.pulsar.fit.figure import SIZE, draw_fit

        with drawing([], *SIZE) as figure:
            draw_fit(figure, self._analysis)
            figure.draw_without_rendering()  # so that the ticks take this style too
        return pyplot.figure(figure)

    def __repr__(self) -> str:
        return f"{report.table(self._analysis)}\n\n{report.summary(self._analysis)}"


def fit(
    residuals: Source,
    *,
    window_days: float | None = None,
    ecliptic_longitude_deg: float | None = None,
    ecliptic_latitude_deg: float | None = None,
    scintillation_bandwidth_mhz: float | None = None,
    scintillation_time_s: float | None = None,
    ephemeris: str | None = None,
    dialect: str | None = None,
) -> Fit:
    """Fit Gaussian processes and a scattering screen to residuals, as ``psrefract fit`` does.

    Parameters
    ----------
    residuals
        What ``load_residuals`` gave, or anything that it takes. The timing model of a par and a
        tim file is always refitted.
    window_days
        An epoch takes the TOAs up to this many days after its first. By default it is the shortest
        window that joins the receivers.
    ecliptic_longitude_deg, ecliptic_latitude_deg
        The pulsar's position in degrees, which the solar wind needs and a table lacks.
    scintillation_bandwidth_mhz, scintillation_time_s
        In MHz and in seconds, as measured at 1.4 GHz, if they are known. They guide the fit.
    ephemeris, dialect
        As for ``load_residuals``.

    Returns
    -------
    Fit
        Each model's t_∞ and parameters, the recommended model, and the screen.

    Examples
    --------
    Simulate a pulsar behind a screen of 0.1 MHz, and measure that screen from its timing.

    >>> import psrefract
    >>> where = {"ecliptic_longitude_deg": 300, "ecliptic_latitude_deg": 40}
    >>> pulsar = where | {
    ...     "distance_kpc": 3, "scintillation_bandwidth_mhz": 0.1, "scintillation_time_s": 120,
    ...     "frequencies_ghz": [0.7, 0.9, 1.2, 1.6, 2.4],
    ... }
    >>> study = psrefract.load_study(
    ...     {"pulsars": {"P": pulsar}, "observing": {"epochs": 70}, "delays": {"engine": "image"}}
    ... )
    >>> rows = psrefract.simulate(study, "P", "kolmogorov", 0)
    >>> residuals = rows.assign(
    ...     frequency_mhz=1000 * rows.frequency_ghz,
    ...     residual_us=(rows.total_ns + rows.noise_ns) / 1000,
    ...     error_us=rows.toa_error_ns / 1000,
    ... )
    >>> result = psrefract.fit(residuals, **where)
    >>> result.screen[["detected", "scintillation_bandwidth_mhz"]].round(1)
       detected  scintillation_bandwidth_mhz
    0      True                          0.1
    """
    options = Options(
        window_days,
        ecliptic_longitude_deg,
        ecliptic_latitude_deg,
        scintillation_bandwidth_mhz,
        scintillation_time_s,
    )
    is_pair = isinstance(residuals, tuple | list) and len(residuals) == 2
    frame = load_residuals(residuals, ephemeris=ephemeris, dialect=dialect, refit=is_pair)
    toas = residuals_of(frame)
    if toas.design is not None and not frame.attrs.get("refitted"):
        # The par file is no longer at hand, so this is the refit's first, linear step.
        walks = Walks(toas.mjds, toas.frequencies, toas.errors)
        walks.tune(toas.design, toas.values)
        toas = replace(
            toas, values=toas.values - toas.design @ walks.solve(toas.design, toas.values, 1e-15)
        )
    return Fit(options.analyse(toas))
