"""Residuals whose truth is known, for the benchmarks and the tests of ``psrefract fit``.

The true t_∞ of each is zero.
"""

from typing import Any

import numpy as np
import pandas as pd

from psrefract import load_study, simulate
from psrefract.delays.solar_wind import solar_wind_column
from psrefract.units import DISPERSION, GHZ, PER_CM3, US, Floats

KOLMOGOROV = {"beta": "11/3", "outer_scale_au": 10000}
SQUARE_LAW = {"beta": 4, "outer_scale_au": 100}


def behind_a_screen(
    realisation: int,
    bandwidth_mhz: float = 1,
    time_s: float = 300,
    *,
    medium: dict[str, Any] = KOLMOGOROV,
    latitude_deg: float = 42.3,
    epochs: int = 70,
    **pulsar: Any,
) -> pd.DataFrame:
    """Five years of nine channels from 0.7 to 3.1 GHz, from the image engine."""
    where = {"ecliptic_longitude_deg": 302.0, "ecliptic_latitude_deg": latitude_deg}
    settings = where | {
        "distance_kpc": 3.5,
        "scintillation_bandwidth_mhz": bandwidth_mhz,
        "scintillation_time_s": time_s,
        "frequencies_ghz": {"start": 0.7, "stop": 3.1, "count": 9},
    }
    study = load_study(
        {
            "pulsars": {"P": settings | pulsar},
            "media": {"m": medium},
            "observing": {"epochs": epochs},
            "delays": {"engine": "image"},
        }
    )
    table = residuals_of(simulate(study, "P", "m", realisation))
    table.attrs.update(where)
    return table


def residuals_of(rows: pd.DataFrame) -> pd.DataFrame:
    """A realisation's rows as a table of residuals."""
    columns = {
        "mjd": rows["mjd"],
        "frequency_mhz": 1e3 * rows["frequency_ghz"],
        "residual_us": (rows["total_ns"] + rows["noise_ns"]) / 1e3,
        "error_us": rows["toa_error_ns"] / 1e3,
        "flux_mjy": rows["flux"],
    }
    return pd.DataFrame(columns)


def with_gusts(table: pd.DataFrame, random: np.random.Generator) -> pd.DataFrame:
    """Add a solar wind of 5 cm⁻³ on average, whose density is log-normal and new at each epoch."""
    mjds, epochs = np.unique(table["mjd"], return_inverse=True)
    where = np.radians([table.attrs[f"ecliptic_{axis}_deg"] for axis in ("longitude", "latitude")])
    densities = 5 * PER_CM3 * random.lognormal(-0.125, 0.5, len(mjds))
    columns = densities * solar_wind_column((where[0], where[1]), mjds, 1)
    delays = DISPERSION * columns[epochs] / (table["frequency_mhz"] * GHZ / 1e3) ** 2
    return table.assign(residual_us=table["residual_us"] + delays / US)


def red_series(mjds: Floats, gamma: float, random: np.random.Generator) -> Floats:
    """A power law from a quarter of 1/span up, with an rms change of 1 in 100 days."""
    frequencies = np.arange(1, 1000) / (4 * np.ptp(mjds))
    sizes = frequencies ** (-gamma / 2)
    sizes /= np.sqrt(np.sum(2 * sizes**2 * (1 - np.cos(2 * np.pi * frequencies * 100))))
    phases = 2 * np.pi * np.outer(mjds - mjds.min(), frequencies)
    cosines, sines = sizes * random.standard_normal((2, len(sizes)))
    series: Floats = np.cos(phases) @ cosines + np.sin(phases) @ sines
    return series


def with_no_screen(seed: int, epochs: int = 70) -> pd.DataFrame:
    """DM, a chromatic process and red noise, each a power law with parameters drawn at random.

    Even seeds have nine channels at once. Odd ones have two receivers, days apart, with jitter.
    """
    random = np.random.default_rng(seed)
    starts = 60000 + np.cumsum(random.uniform(12, 40, epochs))
    if seed % 2:
        bands = np.array([np.linspace(0.73, 0.91, 6), np.linspace(1.2, 1.85, 6)])
        dates = np.column_stack([starts, starts + random.uniform(0, 3, epochs)]).ravel()
        mjds, ghz = np.repeat(dates, 6), np.tile(bands.ravel(), epochs)
        jitter = np.repeat(random.normal(0, 0.05, len(dates)), 6)
    else:
        mjds, ghz = np.repeat(starts, 9), np.tile(np.linspace(0.7, 3.1, 9), epochs)
        jitter = np.zeros(len(mjds))
    errors = 0.1 * random.lognormal(0, 0.3, len(mjds))
    values = jitter + random.normal(0, errors)
    dates, rows = np.unique(mjds, return_inverse=True)
    processes = [(0, (-2.5, -1.3), (2, 5)), (2, (-0.7, 0.5), (2, 3.5))]
    for index, levels, gammas in [*processes, (random.uniform(3, 7), (-1.7, -0.3), (1, 3.5))]:
        series = red_series(dates, random.uniform(*gammas), random)[rows]
        values += 10 ** random.uniform(*levels) * series * (ghz / 1.4) ** -index
    table = pd.DataFrame(
        {"mjd": mjds, "frequency_mhz": 1e3 * ghz, "residual_us": values, "error_us": errors}
    )
    table.attrs.update(ecliptic_longitude_deg=302.0, ecliptic_latitude_deg=42.3)
    return table


def with_event(table: pd.DataFrame, mjd: float, amplitude_us: float, index: float) -> pd.DataFrame:
    """Add a sudden change that decays in 80 days."""
    days = table["mjd"] - mjd
    shape = (days > 0) * np.exp(-days.abs() / 80) * (table["frequency_mhz"] / 1400) ** -index
    return table.assign(residual_us=table["residual_us"] + amplitude_us * shape)


def with_band_noise(seed: int, epochs: int = 70) -> pd.DataFrame:
    """Nine channels with a wandering DM, and red noise in those below 1.2 GHz alone."""
    random = np.random.default_rng(seed)
    dates = 60000 + np.cumsum(random.uniform(12, 40, epochs))
    ghz = np.tile(np.linspace(0.7, 3.1, 9), epochs)
    dm, band = (red_series(dates, gamma, random).repeat(9) for gamma in (8 / 3, 2))
    values = random.normal(0, 0.1, len(ghz)) + dm * (ghz / 1.4) ** -2 + 0.5 * band * (ghz < 1.2)
    columns = {"mjd": dates.repeat(9), "frequency_mhz": 1e3 * ghz, "residual_us": values}
    table = pd.DataFrame(columns).assign(error_us=0.1)
    table.attrs.update(ecliptic_longitude_deg=302.0, ecliptic_latitude_deg=42.3)
    return table
