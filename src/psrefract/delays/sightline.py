"""Where the line from the Earth to a pulsar crosses the screen.

The axes on the screen point to ecliptic east and north. For this track the Earth's orbit is a
circle. The solar wind needs the real orbit, which ``solar_wind`` has.
"""

from dataclasses import dataclass

import numpy as np

from psrefract.units import AU, DAY, KM, Floats

EARTH_SPEED = 30 * KM


def mean_longitude(mjds: Floats) -> Floats:
    """The Earth's, from the Sun, if its orbit were a circle."""
    longitude: Floats = np.radians(100.464 + 360 * (mjds - 51544.5) / 365.25636)
    return longitude


@dataclass(frozen=True)
class Track:
    """The sight line at a series of epochs. Each array has shape (epochs, 2), in metres."""

    #: x, where it crosses the screen.
    positions: Floats
    #: r_⊕, the Earth's offset from the barycentre, across the sight line.
    earth: Floats


@dataclass(frozen=True)
class SightLine:
    """A pulsar's place on the sky and its motion across the screen. Angles are in radians."""

    longitude: float
    latitude: float
    speed: float
    velocity_angle: float
    screen_fraction: float
    #: The date at which the steady motion passes the screen's origin.
    start_mjd: float

    def track(self, mjds: Floats) -> Track:
        """x(t) = V_eff (cos ψ, sin ψ)(t − t_start) + (1 − s) r_⊕(t)."""
        orbit = mean_longitude(mjds) - self.longitude
        earth = AU * np.column_stack([np.sin(orbit), -np.sin(self.latitude) * np.cos(orbit)])
        direction = np.array([np.cos(self.velocity_angle), np.sin(self.velocity_angle)])
        drift = np.outer(self.speed * (mjds - self.start_mjd) * DAY, direction)
        return Track(drift + (1 - self.screen_fraction) * earth, earth)
