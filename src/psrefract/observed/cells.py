"""TOAs gathered into cells: one for each epoch and channel."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from psrefract.observed.residuals import Residuals
from psrefract.units import Flags, Floats, Integers

#: The Earth's motion shifts a frequency by up to 1e-4 each way.
_DOPPLER = 3e-4
_MOST_FIXED_CHANNELS = 64
#: In ln ν: the gap that parts two bands, and the width above which a bin is halved.
_GAP, _WIDEST = 0.1, 0.1


@dataclass(frozen=True)
class Cells:
    """Residuals with their epochs and channels. Each array of cells is (epochs, channels)."""

    residuals: Residuals
    #: The epoch and the channel of each TOA, counted from the earliest and the lowest.
    epochs: Integers
    channels: Integers
    #: Whether a channel is a range of frequencies, and not one that recurs.
    binned: bool

    @classmethod
    def of(cls, residuals: Residuals, window_days: float) -> "Cells":
        """Group TOAs into epochs by a window, and into channels by their frequencies."""
        residuals = residuals.in_order()
        epochs = group_epochs(residuals.mjds, window_days)
        logs = np.log(residuals.frequencies)
        fixed = _fixed_channels(logs)
        starts = _bins(logs, epochs) if fixed is None else fixed
        return cls(residuals, epochs, np.searchsorted(starts, logs, "right") - 1, fixed is None)

    @cached_property
    def weights(self) -> Floats:
        """1/σ² of each cell's mean. It is 0 where the cell is empty."""
        return self._sum(self.residuals.errors**-2)

    @property
    def filled(self) -> Flags:
        """Which cells have a TOA."""
        return self.weights > 0

    @cached_property
    def values(self) -> Floats:
        """The mean residual of each cell."""
        return self.mean(self.residuals.values)

    @cached_property
    def counts(self) -> Integers:
        """The number of TOAs in each cell."""
        return self._sum(np.ones(len(self.epochs))).astype(np.int64)

    @cached_property
    def mjds(self) -> Floats:
        """The date of each epoch: the mean of its TOAs'."""
        mjds: Floats = np.bincount(self.epochs, self.residuals.mjds) / np.bincount(self.epochs)
        return mjds

    @cached_property
    def frequencies(self) -> Floats:
        """The frequency of each channel: the weighted mean of its TOAs'."""
        sums = (self.weights * self.mean(self.residuals.frequencies)).sum(axis=0)
        frequencies: Floats = sums / self.weights.sum(axis=0)
        return frequencies

    def mean(self, values: Floats) -> Floats:
        """Each cell's weighted mean of something that every TOA has. An empty cell has 0."""
        sums = self._sum(values * self.residuals.errors**-2)
        means: Floats = np.divide(sums, self.weights, out=np.zeros_like(sums), where=self.filled)
        return means

    def _sum(self, values: Floats) -> Floats:
        sums = np.zeros((self.epochs.max() + 1, self.channels.max() + 1))
        np.add.at(sums, (self.epochs, self.channels), values)
        return sums


def group_epochs(mjds: Floats, window_days: float) -> Integers:
    """The epoch of each date. One starts at the earliest date left, and lasts for the window.

    >>> group_epochs(np.array([9.0, 1.0, 3.0, 5.0, 7.5]), 4)
    array([1, 0, 0, 0, 1])
    """
    starts: list[float] = []
    for mjd in np.unique(mjds):
        if not starts or mjd - starts[-1] > window_days:
            starts.append(mjd)
    return np.searchsorted(starts, mjds, "right") - 1


def _fixed_channels(logs: Floats) -> Floats | None:
    """The lower edge of each channel in ln ν, if a few frequencies recur."""
    runs = _runs(logs, _DOPPLER)
    narrow = all(np.ptp(logs[run]) <= _DOPPLER for run in runs)
    if narrow and len(runs) <= min(_MOST_FIXED_CHANNELS, len(logs) / 2):
        return np.array([logs[run].min() for run in runs])
    return None


def _bins(logs: Floats, epochs: Integers) -> Floats:
    """The lower edge of each bin in ln ν: bands, halved while their epochs span both halves.

    A wideband TOA's frequency wanders across its band, but is one measurement. Bins that are never
    seen together would only add constants that the data cannot fix.
    """
    starts, waiting = [], _runs(logs, _GAP)
    while waiting:
        rows = waiting.pop()
        lowest, highest = logs[rows].min(), logs[rows].max()
        upper = logs[rows] > (lowest + highest) / 2
        below, above = set(epochs[rows[~upper]]), set(epochs[rows[upper]])
        together = len(below & above) >= min(len(below), len(above)) / 2
        if highest - lowest > _WIDEST and together:
            waiting += [rows[~upper], rows[upper]]
        else:
            starts.append(lowest)
    return np.sort(starts)


def _runs(logs: Floats, gap: float) -> list[Integers]:
    """The rows of each run of frequencies that has no gap wider than this."""
    order = np.argsort(logs)
    return np.split(order, np.flatnonzero(np.diff(logs[order]) > gap) + 1)
