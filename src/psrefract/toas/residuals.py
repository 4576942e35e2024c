"""Timing residuals, and the table that they are read from."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace

import numpy as np

from psrefract.units import MHZ, US, Flags, Floats, Integers, Texts

#: The columns of a table of residuals, each with its unit and the range that it must lie in.
COLUMNS = {
    "mjd": (1.0, 15_000, 100_000),
    "frequency_mhz": (MHZ, 10, 100_000),
    "residual_us": (US, -1e8, 1e8),
    "error_us": (US, 1e-6, 1e8),
}
#: The flags that name a TOA's receiver and back end. The first that it has is taken.
SYSTEM_FLAGS = ("-sys", "-f", "-group", "-fe")


def system_named_by(flag: Callable[[str], str | None]) -> str:
    """A TOA's receiver and back end, given what looks its flags up. It is empty if none says."""
    for name in SYSTEM_FLAGS:
        if value := flag(name):
            return f"{value}_{flag('-be')}" if name == "-fe" and flag("-be") else value
    return ""


@dataclass(frozen=True)
class Pulsar:
    """What a data set says of its pulsar, if anything."""

    name: str | None = None
    #: Ecliptic longitude and latitude, in radians.
    position: tuple[float, float] | None = None
    #: In metres.
    distance: float | None = None


@dataclass(frozen=True)
class Residuals:
    """One value for each TOA, in any order. Frequencies are in Hz, and times in seconds."""

    mjds: Floats
    frequencies: Floats
    values: Floats
    errors: Floats
    #: The receiver and back end, which is empty text where it is not known.
    systems: Texts = field(default_factory=lambda: np.array(""))
    #: In mJy, and NaN where it is not known.
    fluxes: Floats = field(default_factory=lambda: np.array(np.nan))
    #: A column for each free parameter of the timing model, if that is known.
    design: Floats | None = None
    pulsar: Pulsar = Pulsar()
    #: The errors before a noise model's EFACs and EQUADs, if it had any.
    stated_errors: Floats | None = None
    #: What enterprise calls each TOA's back end, if a tim file's flags say. Otherwise, its system.
    back_ends: Texts | None = None
    #: The dates at the barycentre and at infinite frequency, if ``mjds`` are the observatory's.
    barycentric_mjds: Floats | None = None

    def __post_init__(self) -> None:
        for name in ("systems", "fluxes"):
            object.__setattr__(self, name, np.broadcast_to(getattr(self, name), self.mjds.shape))

    @property
    def back_end_names(self) -> Texts:
        """What enterprise calls each TOA's back end."""
        return self.systems if self.back_ends is None else self.back_ends

    def take(self, rows: Integers | Flags) -> "Residuals":
        """Some of the TOAs."""
        arrays = {
            name: getattr(self, name) for name in self.__dataclass_fields__ if name != "pulsar"
        }
        return replace(self, **{name: a[rows] for name, a in arrays.items() if a is not None})

    def in_order(self) -> "Residuals":
        """By date and frequency, so that not even rounding depends on a file's order."""
        return self.take(self.order())

    def order(self) -> Integers:
        """The rows, as ``in_order`` takes them."""
        return np.lexsort((self.systems, self.errors, self.values, self.frequencies, self.mjds))

    def faults(self) -> Iterator[tuple[int, str]]:
        """The rows that cannot be fitted, each with the reason."""
        arrays = self.mjds, self.frequencies, self.values, self.errors
        for (name, (unit, lowest, highest)), array in zip(COLUMNS.items(), arrays, strict=True):
            for row in np.flatnonzero(~((array >= lowest * unit) & (array <= highest * unit))):
                allowed = f"from {lowest:g} to {highest:g}"
                if array is self.frequencies and np.isinf(array[row]):
                    allowed += ". A TOA at frequency 0, which means infinity, has no ISM: remove it"
                yield int(row), f"{name} is {array[row] / unit:.12g}, but it must be {allowed}."
