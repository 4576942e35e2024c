"""Stage 2: the delays through each screen, and the noise on them."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from psrefract.delays.engines import ENGINES
from psrefract.delays.terms import TERMS, Delays
from psrefract.files import parquet
from psrefract.screens.screen import Screen
from psrefract.stages.rows import labelled
from psrefract.stages.screens import read_screens, training_screen
from psrefract.study.case import Case
from psrefract.study.geometry import lenses_of, sight_line_of, wind_delay
from psrefract.study.white_noise import noise_of
from psrefract.telling import numbered
from psrefract.units import DAY, DISPERSION, NS, Floats


def delays_through(case: Case, screen: Screen) -> Delays:
    """The delays through a screen's waves, the medium's lenses, the solar wind and any extra DM."""
    settings = case.settings["delays"]
    delays = ENGINES[settings["engine"]].compute_delays(
        replace(screen, lenses=lenses_of(case)),
        sight_line_of(case).track(case.mjds),
        case.scattering,
        case.frequencies,
        settings,
    )
    wind = wind_delay(case, case.mjds[:, None], case.frequencies)
    dm = delays.dm + settings["solar_wind_density_cm3"] * wind
    if screen.extra_dm:
        times = DAY * (case.mjds - case.settings["observing"]["start_mjd"])
        dm += DISPERSION * screen.extra_dm.columns(times)[:, None] / case.frequencies**2
    return replace(delays, dm=dm)


def total_of(case: Case, delays: Delays) -> Floats:
    """The sum of the delays that the study includes, in seconds."""
    return delays.total(include_bary=case.settings["delays"]["include_bary"])


def training_totals(case: Case, count: int) -> Iterator[Floats]:
    """Total delays through the training screens."""
    for number in numbered(range(count), count, "simulating training screen"):
        yield total_of(case, delays_through(case, training_screen(case, number)))


def delay_rows(case: Case, realisation: int, delays: Delays) -> parquet.Columns:
    """A realisation's rows, by epoch and then by channel."""
    epochs, channels = delays.dm.shape
    noise = noise_of(case)
    columns = {
        "mjd": np.repeat(case.mjds, channels),
        "frequency_ghz": np.tile(case.pulsar["frequencies_ghz"], epochs),
        **{f"{term}_ns": getattr(delays, term).ravel() / NS for term in TERMS},
        "total_ns": total_of(case, delays).ravel() / NS,
        "flux": delays.flux.ravel(),
        "capped": delays.capped.ravel(),
        "noise_ns": noise.draw(epochs, case.random("noise", realisation)).ravel() / NS,
        "toa_error_ns": np.tile(noise.errors / NS, epochs),
    }
    return labelled(case, columns, realisation)


def write_delays(case: Case, screens: str, delays: str, covariances: str) -> None:
    """Write a block's rows, and the channel covariances from which its weights are tuned."""
    with (
        parquet.writing(covariances, case.settings) as write_covariance,
        parquet.writing(delays, case.settings) as write_rows,
    ):
        for realisation, screen in read_screens(case, screens):
            rows = delay_rows(case, realisation, delays_through(case, screen))
            write_rows(rows)
            arrivals = (rows["total_ns"] + rows["noise_ns"]).reshape(len(case.mjds), -1)
            covariance = {
                "frequency_ghz": np.array(case.pulsar["frequencies_ghz"]),
                "covariance_ns2": np.atleast_2d(np.cov(arrivals, rowvar=False, bias=True)),
            }
            write_covariance(labelled(case, covariance, realisation))
