"""What a user may tell a fit, beside the data."""

import math
from dataclasses import dataclass

from psrefract.errors import PsrefractError, check_number
from psrefract.estimators.likelihood.terms.screen import Scintillation

_RANGES = {
    "window_days": (0, math.inf),
    "ecliptic_longitude_deg": (-360, 360),
    "ecliptic_latitude_deg": (-90, 90),
    "scintillation_bandwidth_mhz": (1e-5, 1e3),
    "scintillation_time_s": (0.01, 1e7),
}


@dataclass(frozen=True)
class FitOptions:
    """The options of ``psrefract fit``. They are checked before any data are read."""

    window_days: float | None = None
    ecliptic_longitude_deg: float | None = None
    ecliptic_latitude_deg: float | None = None
    scintillation_bandwidth_mhz: float | None = None
    scintillation_time_s: float | None = None
    events: bool = True

    def __post_init__(self) -> None:
        for name, allowed in _RANGES.items():
            if (value := getattr(self, name)) is not None:
                check_number("--" + name.replace("_", "-"), value, *allowed)
        if (self.ecliptic_longitude_deg is None) != (self.ecliptic_latitude_deg is None):
            raise PsrefractError(
                "Give both --ecliptic-longitude-deg and --ecliptic-latitude-deg, or neither."
            )

    @property
    def position(self) -> tuple[float, float] | None:
        """In radians. It replaces any that the data have."""
        if self.ecliptic_longitude_deg is None or self.ecliptic_latitude_deg is None:
            return None
        return math.radians(self.ecliptic_longitude_deg), math.radians(self.ecliptic_latitude_deg)

    @property
    def measured(self) -> Scintillation:
        """The scintillation that the user has measured."""
        return Scintillation(self.scintillation_bandwidth_mhz, self.scintillation_time_s)
