"""The way through a fit: load, compute, and give a ``Fit``, which can write itself."""

from dataclasses import replace

from psrefract.estimators.walks import LowRankSolver
from psrefract.messages import working
from psrefract.pulsar.fit.analysis import analyse, grid_of
from psrefract.pulsar.fit.limits import check_size
from psrefract.pulsar.fit.options import FitOptions
from psrefract.pulsar.fit.result import Fit
from psrefract.toas.load import DataSource, File, files_in, load_data
from psrefract.toas.options import ReadOptions
from psrefract.toas.residuals import Residuals


def fit(
    residuals: DataSource,
    *,
    window_days: float | None = None,
    ecliptic_longitude_deg: float | None = None,
    ecliptic_latitude_deg: float | None = None,
    scintillation_bandwidth_mhz: float | None = None,
    scintillation_time_s: float | None = None,
    ephemeris: str | None = None,
    dialect: str | None = None,
    clock_dir: File | None = None,
    events: bool = True,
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
    ephemeris, dialect, clock_dir
        As for ``load_residuals``.
    events
        Whether to look for sudden changes of the pulse's profile.

    Returns
    -------
    Fit
        Each model's t_∞ and parameters, the recommended model, what was detected, and the forecast.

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
    options = FitOptions(
        window_days,
        ecliptic_longitude_deg,
        ecliptic_latitude_deg,
        scintillation_bandwidth_mhz,
        scintillation_time_s,
        events,
    )
    is_pair = len(files_in(residuals)) == 2
    reading = ReadOptions(ephemeris, dialect, is_pair, clock_dir)
    data = load_data(
        residuals,
        reading,
        with_events=False,
        check_size=lambda toas, margin: check_size(grid_of(toas, window_days)[1], margin),
    )
    with working("fitting"), data.naming():
        toas = data.residuals if data.refitted else _refitted(data.residuals)
        return Fit(analyse(toas, options), data)


def _refitted(toas: Residuals) -> Residuals:
    """The par file is no longer at hand, so this is only the refit's first, linear step."""
    if toas.design is None:
        return toas
    walks = LowRankSolver(toas.mjds, toas.frequencies, toas.errors)
    walks.tune(toas.design, toas.values)
    steps = walks.solve(toas.design, toas.values, 1e-15)
    return replace(toas, values=toas.values - toas.design @ steps)
