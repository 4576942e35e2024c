"""What a par file says of a pulsar's place and motion."""

from dataclasses import dataclass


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
