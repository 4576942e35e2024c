"""A par and a tim file in outline: the pulsar's place, and the grid that its TOAs come nearest."""

from dataclasses import dataclass

from psrefract.toas.astrometry import Astrometry


@dataclass(frozen=True)
class Outline:
    """What a pair says of its pulsar, and of how that was observed."""

    astrometry: Astrometry
    dm_pc_cm3: float | None
    toas: int
    #: The mean date of each epoch.
    mjds: list[float]
    frequencies_ghz: list[float]
    #: The error that gives each channel its TOAs' whole weight, were it seen at every epoch.
    errors_ns: list[float]
