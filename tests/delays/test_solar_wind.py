import numpy as np
import pytest
from scipy.integrate import quad
from support import PULSAR, tiny_study

from psrefract import load_study, simulate
from psrefract.delays.sightline import SightLine
from psrefract.units import AU

#: 2023 March 20, 21:24 UTC: the equinox, less the 0.32° that it has precessed since J2000.
SUN_AT_LONGITUDE_ZERO = 60023.89 + 0.33
YEAR = 365.25636


def sight_line(longitude_deg, latitude_deg):
    return SightLine(np.radians(longitude_deg), np.radians(latitude_deg), 0, 0, 0.5, 60000)


@pytest.mark.parametrize(("longitude", "latitude"), [(256.67, 30.7), (9.0, 1.45), (100, -90)])
def test_the_column_is_the_integral_of_an_inverse_square_density(longitude, latitude):
    mjds = 60000 + np.arange(0, 365, 20.0)
    found = sight_line(longitude, latitude).solar_wind_column(mjds, 4e6)
    lon, lat = np.radians([longitude, latitude])
    towards = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    for mjd, column in zip(mjds, found, strict=True):
        angle = np.radians(100.464 + 360 * (mjd - 51544.5) / YEAR)
        earth = np.array([np.cos(angle), np.sin(angle), 0])
        path, _ = quad(lambda s, r=earth: 1 / np.sum((r + s * towards) ** 2), 0, np.inf)
        assert column == pytest.approx(4e6 * AU * path, rel=1e-7)


def test_the_column_peaks_when_the_sun_passes_the_pulsar():
    mjds = 59900 + np.arange(0, 365, 0.1)
    peak = mjds[sight_line(0, 5).solar_wind_column(mjds, 4e6).argmax()]
    # A circular orbit is up to two days from the true one.
    assert peak == pytest.approx(SUN_AT_LONGITUDE_ZERO, abs=2.1)


def test_a_pulsar_behind_the_sun_or_opposite_it_has_a_finite_column():
    opposition = 51544.5 - 100.464 / 360 * YEAR
    columns = sight_line(0, 0).solar_wind_column(opposition + np.array([0, YEAR / 2]), 1) / AU
    np.testing.assert_allclose(columns, [1, np.pi * 215.03 - 1], rtol=1e-4)  # 1 au is 215 R☉


@pytest.mark.parametrize("engine", ["paraboloid", "image"])
def test_the_wind_adds_dispersion_and_nothing_else(engine):
    pole = {"P": PULSAR | {"ecliptic_latitude_deg": 90}}
    calm, windy = (
        simulate(
            load_study(tiny_study(pulsars=pole, delays={"engine": engine} | wind)), "P", "k", 0
        )
        for wind in ({}, {"solar_wind_density_cm3": 7.9})
    )
    dm = 7.9 * np.pi / 2 / 206264.806  # in pc/cm³, at a right angle to the Sun
    expected = 4.148808e6 * dm / calm["frequency_ghz"] ** 2
    for column in ("dm_ns", "total_ns"):
        np.testing.assert_allclose(windy.pop(column) - calm.pop(column), expected, rtol=1e-6)
    assert windy.equals(calm)
