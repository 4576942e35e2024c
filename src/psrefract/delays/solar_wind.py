"""The electron column of a spherical solar wind, seen from the Earth on its real orbit.

The orbit is the Kepler ellipse of the Earth and the Moon's barycentre, with the mean elements of
Standish & Williams (1992), on the ecliptic of J2000. It is good to half an arcminute. A circle
would be up to two degrees off, which is two days at a conjunction.
"""

from collections.abc import Sequence

import numpy as np

from psrefract.delays.sightline import mean_longitude
from psrefract.units import AU, Floats

_SOLAR_RADIUS = 6.957e8
_OBLIQUITY = np.radians(84381.406 / 3600)


def ecliptic_position(direction: Sequence[float] | Floats) -> tuple[float, float]:
    """The longitude and the latitude of an equatorial unit vector, in radians."""
    (x, y, z), cos, sin = direction, np.cos(_OBLIQUITY), np.sin(_OBLIQUITY)
    return float(np.arctan2(y * cos + z * sin, x) % (2 * np.pi)), float(
        np.arcsin(z * cos - y * sin)
    )


def solar_wind_column(
    position: tuple[float, float], mjds: Floats, density_at_1_au: float, *, circular: bool = False
) -> Floats:
    """Electrons per square metre through a 1/r² wind, towards an ecliptic longitude and latitude.

    It is n₁ au² (π − θ)/(r sin θ), at the elongation θ and with the Earth r from the Sun. A sight
    line that the Sun would block is given the column at the Sun's limb. ``circular`` puts the Earth
    on the circle that the sight line's track takes.
    """
    (longitude, latitude), (x, y, z) = position, (_on_a_circle if circular else _earth)(mjds)
    distance = np.sqrt(x**2 + y**2 + z**2)
    along = np.cos(latitude) * (x * np.cos(longitude) + y * np.sin(longitude)) + z * np.sin(
        latitude
    )
    elongation = np.arccos(np.clip(-along / distance, -1, 1))
    elongation = np.maximum(elongation, _SOLAR_RADIUS / distance)
    column: Floats = density_at_1_au * AU**2 / (distance * np.sinc(1 - elongation / np.pi))
    return column


def _earth(mjds: Floats) -> tuple[Floats, Floats, Floats]:
    """Where the Earth is from the Sun, in metres."""
    centuries = (mjds - 51544.5) / 36525
    eccentricity = 0.01671123 - 0.00004392 * centuries
    perihelion = np.radians(102.93768193 + 0.32327364 * centuries)
    mean_anomaly = np.radians(100.46457166 + 35999.37244981 * centuries) - perihelion
    anomaly = mean_anomaly
    for _step in range(3):  # Kepler's equation: each step divides the error by 60
        anomaly = mean_anomaly + eccentricity * np.sin(anomaly)
    in_orbit = np.cos(anomaly) - eccentricity + 1j * np.sqrt(1 - eccentricity**2) * np.sin(anomaly)
    place = AU * in_orbit * np.exp(1j * perihelion)
    return place.real, place.imag, place.imag * np.radians(-0.01294668 * centuries)


def _on_a_circle(mjds: Floats) -> tuple[Floats, Floats, Floats]:
    longitude = mean_longitude(mjds)
    return AU * np.cos(longitude), AU * np.sin(longitude), np.zeros_like(longitude)
