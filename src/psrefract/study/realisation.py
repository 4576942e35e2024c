"""One realisation of a case, in memory: the delays through a screen, and their rows."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from psrefract.delays.engines import ENGINES
from psrefract.delays.screens.screen import Screen
from psrefract.delays.terms import TERMS, Delays
from psrefract.files import parquet
from psrefract.messages import numbered
from psrefract.study.case import Case
from psrefract.study.geometry import lenses_of, sight_line_of, wind_delay
from psrefract.study.medium import training_screen
from psrefract.study.pulse import pulse_widths
from psrefract.study.rows import labelled
from psrefract.study.white_noise import noise_of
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
        pulse_widths(case),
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


def training_delays(case: Case, count: int) -> Iterator[Delays]:
    """The delays through the training screens."""
    for number in numbered(range(count), count, "simulating training screen"):
        yield delays_through(case, training_screen(case, number))


def training_totals(case: Case, count: int) -> Iterator[Floats]:
    """Their sums."""
    return (total_of(case, delays) for delays in training_delays(case, count))


def delay_rows(case: Case, realisation: int, delays: Delays) -> parquet.Columns:
    """A realisation's rows, by epoch and then by channel."""
    epochs, channels = delays.dm.shape
    template = np.zeros_like(delays.dm) if delays.template is None else delays.template
    columns = {
        "mjd": np.repeat(case.mjds, channels),
        "frequency_ghz": np.tile(case.pulsar["frequencies_ghz"], epochs),
        **{f"{term}_ns": getattr(delays, term).ravel() / NS for term in TERMS},
        "template_ns": template.ravel() / NS,
        "total_ns": total_of(case, delays).ravel() / NS,
        "flux": delays.flux.ravel(),
        "capped": delays.capped.ravel(),
    }
    return labelled(case, columns | noise_columns(case, realisation), realisation)


def noise_columns(case: Case, realisation: int) -> parquet.Columns:
    """Those of its columns that the white noise sets."""
    noise, epochs = noise_of(case), len(case.mjds)
    return {
        "noise_ns": noise.draw(epochs, case.random("noise", realisation)).ravel() / NS,
        "toa_error_ns": np.tile(noise.errors / NS, epochs),
    }
