"""The numbers that a likelihood is computed from: one value for each cell."""

from collections.abc import Callable, Hashable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TypeVar, cast

import numpy as np
from scipy import linalg, sparse

from psrefract.delays.solar_wind import solar_wind_column
from psrefract.estimators.grouping import group_epochs, membership
from psrefract.estimators.per_epoch.weights import PIVOT
from psrefract.units import DAY, DISPERSION, PER_CM3, Flags, Floats, Integers

#: In days. Observations this close together see the same pulses, and so the same jitter.
SIMULTANEOUS = 0.005
#: In ln ν.
_SAME_FREQUENCY = 0.04
#: About how many cells a stretch has: for a fast process, and for any other.
SHORT, LONG = 450, 750

Kept = TypeVar("Kept")


@dataclass(frozen=True)
class Places:
    """Dates and frequencies. Many places share a date, and a process is computed once for each."""

    mjds: Floats
    #: Which of the dates each place has.
    dates: Integers
    frequencies: Floats
    #: The pulsar's ecliptic longitude and latitude, if they are known.
    position: tuple[float, float] | None

    @classmethod
    def of(
        cls, mjds: Floats, frequencies: Floats, position: tuple[float, float] | None
    ) -> "Places":
        """From a date and a frequency for each place."""
        unique, dates = np.unique(mjds, return_inverse=True)
        return cls(unique, dates, frequencies, position)

    @cached_property
    def seconds(self) -> Floats:
        """The time of each place."""
        return self.mjds[self.dates] * DAY

    @cached_property
    def wind(self) -> Floats:
        """The delay of a solar wind with one electron in a cubic centimetre at 1 au."""
        if self.position is None:
            return np.zeros(len(self.dates))
        column = solar_wind_column(self.position, self.mjds, PER_CM3)
        return DISPERSION * column[self.dates] / self.frequencies**2

    def blocks(self) -> Iterator["Places"]:
        """A few thousand at a time, since there may be a place for every TOA."""
        for rows in np.array_split(np.arange(len(self.dates)), len(self.dates) // 2000 + 1):
            yield Places.of(self.mjds[self.dates[rows]], self.frequencies[rows], self.position)

    def power(self, index: float) -> Floats:
        """(ν/1.4 GHz)^−index."""
        return (self.frequencies / PIVOT) ** -index


@dataclass(frozen=True)
class Sample:
    """Each array has a row for each cell. Times are in seconds."""

    mjds: Floats
    frequencies: Floats
    values: Floats
    errors: Floats
    #: The share of an EQUAD's variance that is left in the cell's mean.
    equad_shares: Floats
    #: The share of the mean that each sub-integration has, as a sparse row.
    ecorr_shares: sparse.csr_array
    #: The mean flux in mJy, or NaN.
    fluxes: Floats
    epochs: Integers
    #: The date at which the cell's epoch has its t_∞.
    epoch_mjds: Floats
    observations: Integers
    receivers: Integers
    channels: Integers
    #: As enterprise tells them apart, in the order of their names.
    back_ends: Integers
    #: The timing model's columns.
    design: Floats
    #: A column for each outlier, which holds its shape at a size that discounts it.
    outliers: Floats
    position: tuple[float, float] | None

    def __len__(self) -> int:
        return len(self.values)

    def take(self, rows: Flags | Integers) -> "Sample":
        """Some of the cells."""
        names = (name for name in self.__dataclass_fields__ if name != "position")
        return replace(self, **{name: getattr(self, name)[rows] for name in names})

    def stretches(self, size: int = SHORT) -> list["Sample"]:
        """The sample in stretches of about that size. A likelihood costs the cube of its cells."""
        return self.kept(size, lambda: [self.take(rows) for rows in self.rows_of_stretches(size)])

    def kept(self, key: Hashable, make: Callable[[], Kept]) -> Kept:
        """Something that depends on the cells alone, and is made once for all the searches."""
        if key not in self._kept:
            self._kept[key] = make()
        return cast(Kept, self._kept[key])

    @cached_property
    def _kept(self) -> dict[Hashable, object]:
        return {}

    def rows_of_stretches(self, size: int) -> list[Flags]:
        """The cells in each of those."""
        count = max(1, round(len(self) / size))
        earlier = np.searchsorted(np.sort(self.epochs), self.epochs)
        return [earlier * count // len(self) == number for number in range(count)]

    @cached_property
    def places(self) -> Places:
        """Where the cells are."""
        return Places.of(self.mjds, self.frequencies, self.position)

    @cached_property
    def epoch_places(self) -> Places:
        """Where the cells would be if each were on its epoch's date."""
        return Places.of(self.epoch_mjds, self.frequencies, self.position)

    @cached_property
    def pivots(self) -> Places:
        """Each epoch's date, at 1.4 GHz."""
        mjds = np.unique(self.epoch_mjds)
        return Places.of(mjds, np.full(len(mjds), PIVOT), self.position)

    def one_for_each_epoch(self, errors: Floats) -> "Sample":
        """A cell on each epoch's date, with these errors."""
        firsts = self.take(np.unique(self.epochs, return_index=True)[1])
        return replace(firsts, mjds=firsts.epoch_mjds, errors=errors)

    @cached_property
    def instants(self) -> Integers:
        """A number that simultaneous observations share."""
        return group_epochs(self.mjds, SIMULTANEOUS)

    @cached_property
    def signals(self) -> Integers:
        """A number that cells share if they are simultaneous and at the same frequency."""
        return group_epochs(100.0 * self.instants + np.log(self.frequencies), _SAME_FREQUENCY)

    @cached_property
    def twins(self) -> Flags:
        """Which cells share their signal with another system's, and so perhaps their noise."""
        pairs = np.unique(np.column_stack([self.signals, self.receivers]), axis=0)
        return (np.bincount(pairs[:, 0]) > 1)[self.signals]

    @property
    def offsets(self) -> Floats:
        """The columns of the mean DM, of the mean scattering, and of a constant for each channel.

        The first two matter where a cell's frequency wanders within its channel.
        """
        at = self.places
        return np.column_stack([at.power(2), at.power(4.4), membership(self.channels).toarray()])

    @property
    def constants(self) -> Floats:
        """The columns of all that is chromatic and steady: those, and the solar wind."""
        return np.column_stack([self.offsets, self.places.wind])

    @cached_property
    def free(self) -> Floats:
        """An orthonormal basis of the constants and the timing model, in units of the errors."""
        return basis_of(np.column_stack([self.constants, self.design]) / self.errors[:, None])

    def grouped(self, groups: Integers, gains: Floats | float = 1.0) -> sparse.csr_array:
        """What takes a value for each group to the cells, in units of their errors."""
        return membership(groups, gains / self.errors)


def basis_of(columns: Floats) -> Floats:
    """Orthonormal columns with the same span, whatever the sizes of these."""
    sizes = np.linalg.norm(columns, axis=0)
    basis: Floats = linalg.orth(columns[:, sizes > 0] / sizes[sizes > 0], rcond=1e-9)
    return basis
