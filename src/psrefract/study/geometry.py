"""A case's sight line, and the lenses that lie along it."""

import numpy as np

from psrefract.delays.screens.screen import Lens
from psrefract.delays.sightline import SightLine
from psrefract.delays.solar_wind import solar_wind_column
from psrefract.study.case import Case, Settings
from psrefract.study.medium import ellipse_of
from psrefract.units import AU, DISPERSION, KM, PC_PER_CM3, PER_CM3, Floats


def speed_of(case: Case) -> float:
    """V_eff in m/s: as given, or the coherence scale over the scintillation time."""
    if "scintillation_time_s" in case.pulsar:
        return float(
            case.scattering.reference.coherence_scale / case.pulsar["scintillation_time_s"]
        )
    return float(KM * case.pulsar["effective_velocity_km_s"])


def sight_line_of(case: Case) -> SightLine:
    """The sight line. It starts from the screen's origin at the study's ``start_mjd``."""
    return SightLine(
        longitude=np.radians(case.pulsar["ecliptic_longitude_deg"]),
        latitude=np.radians(case.pulsar["ecliptic_latitude_deg"]),
        speed=speed_of(case),
        velocity_angle=np.radians(case.pulsar["velocity_angle_deg"]),
        screen_fraction=case.pulsar["screen_fraction"],
        start_mjd=case.settings["observing"]["start_mjd"],
    )


def wind_delay(case: Case, mjds: Floats, frequencies: Floats) -> Floats:
    """The delay from a solar wind with one electron in a cubic centimetre at 1 au."""
    line = sight_line_of(case)
    return (
        DISPERSION
        * solar_wind_column((line.longitude, line.latitude), mjds, PER_CM3)
        / frequencies**2
    )


def wind_to_fit(case: Case) -> Floats:
    """The wind's shape at a case's epochs and channels, whose size the corrections leave free.

    In a sky with no wind, it only stands for what that freedom costs. It then follows the track's
    circle, so that such a study gives the rows that every release has given.
    """
    line, calm = sight_line_of(case), not case.settings["delays"]["solar_wind_density_cm3"]
    columns = solar_wind_column((line.longitude, line.latitude), case.mjds, PER_CM3, circular=calm)
    return DISPERSION * columns[:, None] / case.frequencies**2


def lenses_of(case: Case) -> tuple[Lens, ...]:
    """The medium's lenses, each beside the place where the sight line is on its date."""
    return tuple(_lens(case, settings) for settings in case.medium["lenses"])


def _lens(case: Case, settings: Settings) -> Lens:
    before, place, after = (
        sight_line_of(case).track(settings["mjd"] + np.array([-1e-2, 0, 1e-2])).positions
    )
    heading = np.arctan2(*(after - before)[::-1])
    left = np.array([-np.sin(heading), np.cos(heading)])
    shape = ellipse_of(settings)
    stretch = AU * settings["size_au"] * shape.stretch / shape.widths[1]
    column = PC_PER_CM3 * settings["peak_dm_pc_cm3"]
    return Lens(
        peak_phase=case.scattering.reference.phase_per_column * column,
        centre=place + AU * settings["closest_approach_au"] * left,
        covariance=stretch @ stretch,
    )
