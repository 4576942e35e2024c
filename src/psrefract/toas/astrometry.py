"""What a par file says of a pulsar's place and motion."""

import math
from dataclasses import dataclass

from psrefract.units import AU, KM, YEAR

#: A parallax of fewer standard deviations than this gives no distance.
SIGNIFICANT = 3


@dataclass(frozen=True)
class Astrometry:
    """What a par file says of a pulsar's place, on ecliptic axes. None is what it does not say."""

    source: str
    name: str
    longitude_deg: float
    latitude_deg: float
    position_keys: tuple[str, ...]
    #: Towards ecliptic east and north.
    proper_motion_mas_yr: tuple[float, float] | None
    motion_keys: tuple[str, ...]
    parallax_mas: float | None
    parallax_error_mas: float | None

    @property
    def distance_kpc(self) -> float | None:
        """1/parallax, if that is significant. A parallax with no error is taken on trust."""
        parallax = self.parallax_mas or 0
        if parallax <= 0 or parallax < SIGNIFICANT * (self.parallax_error_mas or 0):
            return None
        return _rounded(1 / parallax)

    @property
    def heading_deg(self) -> float | None:
        """The direction of the proper motion, from ecliptic east towards north."""
        if not self.proper_motion_mas_yr:
            return None
        east, north = self.proper_motion_mas_yr
        return round(math.degrees(math.atan2(north, east)), 3)

    def speed_km_s(self, distance_kpc: float) -> float:
        """The speed with which the proper motion carries the sight line, at a distance."""
        rate = math.hypot(*self.proper_motion_mas_yr or ())
        return _rounded(rate * distance_kpc * AU / YEAR / KM)  # 1 mas at 1 kpc is 1 au


def _rounded(number: float) -> float:
    return float(f"{number:.5g}")
