import erfa
import numpy as np
import pytest
from scipy.integrate import quad
from support import PULSAR, tiny_study

from psrefract import load_study, simulate
from psrefract.delays.solar_wind import solar_wind_column
from psrefract.units import AU

#: In radians: the error of the orbit's elements, with the Moon's pull on the Earth.
ORBIT = np.radians(0.5 / 60)


def earth_in_au(mjd):
    """From the Sun and on the ecliptic of J2000, by the IAU's own series."""
    return erfa.ecm06(erfa.DJ00, 0) @ erfa.epv00(erfa.DJM0, mjd)[0]["p"]


@pytest.mark.parametrize(("longitude", "latitude"), [(256.67, 30.7), (9.0, 1.45), (100, -90)])
def test_the_column_is_the_integral_of_an_inverse_square_density(longitude, latitude):
    mjds, (lon, lat) = np.arange(45000, 66000, 97.0), np.radians([longitude, latitude])
    towards = np.array([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    for mjd, column in zip(mjds, solar_wind_column((lon, lat), mjds, 4e6), strict=True):
        earth = earth_in_au(mjd)
        path, _ = quad(lambda s, r=earth: 1 / np.sum((r + s * towards) ** 2), 0, np.inf)
        # The column goes as the inverse of the elongation, which is less than π over the path.
        assert column == pytest.approx(4e6 * AU * path, rel=ORBIT * (1 + path))


def test_a_pulsar_behind_the_sun_or_opposite_it_has_a_finite_column():
    x, y, z = earth = earth_in_au(60000)
    away = np.array([np.arctan2(y, x), np.arcsin(z / np.linalg.norm(earth))])
    opposite, behind = (
        solar_wind_column(where, np.array(60000.0), 1) / AU
        for where in (away, away * [1, -1] + [np.pi, 0])
    )
    assert opposite == pytest.approx(1 / np.linalg.norm(earth), rel=ORBIT)
    assert behind == pytest.approx(np.pi * 215.03 - opposite, rel=ORBIT)  # 1 au is 215 R☉


def test_a_simulated_conjunction_falls_on_the_right_day():
    """These are the delays at 1.4 GHz, in µs. A circular orbit gives 9.75, 5.70 and 3.35."""
    where = {"ecliptic_longitude_deg": 192, "ecliptic_latitude_deg": 1.5}
    pulsars = {"P": PULSAR | where | {"mjds": [60221, 60223, 60225], "frequencies_ghz": [0.8, 1.4]}}
    calm, windy = (
        simulate(
            load_study(tiny_study(pulsars=pulsars, models={"2": [2]}, delays=wind)), "P", "k", 0
        )
        for wind in ({}, {"solar_wind_density_cm3": 8})
    )
    delays = (windy["total_ns"] - calm["total_ns"])[1::2] / 1e3
    np.testing.assert_allclose(delays, [6.20, 9.73, 5.60], rtol=ORBIT / np.radians(1.5))


@pytest.mark.parametrize("engine", ["paraboloid", "image"])
def test_the_wind_adds_dispersion_and_nothing_else(engine):
    pole = {"P": PULSAR | {"ecliptic_latitude_deg": 90}}
    calm, windy = (
        simulate(
            load_study(tiny_study(pulsars=pole, delays={"engine": engine} | wind)), "P", "k", 0
        )
        for wind in ({}, {"solar_wind_density_cm3": 7.9})
    )
    distances = np.array([np.linalg.norm(earth_in_au(mjd)) for mjd in calm["mjd"]])
    dm = 7.9 * np.pi / 2 / 206264.806 / distances  # in pc/cm³, at a right angle to the Sun
    expected = 4.148808e6 * dm / calm["frequency_ghz"] ** 2
    for column in ("dm_ns", "total_ns"):
        np.testing.assert_allclose(windy.pop(column) - calm.pop(column), expected, rtol=ORBIT)
    assert windy.equals(calm)
