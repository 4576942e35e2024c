"""TOAs on a grid of epochs and channels. One channel of one epoch is a slot."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from psrefract.estimators.grouping import group_epochs
from psrefract.toas.channels import channels_of
from psrefract.toas.residuals import Residuals
from psrefract.toas.windows import broad_epochs
from psrefract.units import Flags, Floats, Integers

#: In ln ν. Channels of two systems that are closer than this cannot tell one term from another.
_SAME = 0.05


@dataclass(frozen=True)
class EpochGrid:
    """Residuals with their epochs and channels. Each array of slots is (epochs, channels)."""

    residuals: Residuals
    #: The epoch and the channel of each TOA, counted from the earliest and the lowest.
    epochs: Integers
    channels: Integers
    #: Whether a channel is a range of frequencies, and not one that recurs.
    binned: bool

    @classmethod
    def of(cls, residuals: Residuals, window_days: float) -> "EpochGrid":
        """Group TOAs into epochs by a window, and into channels by system and frequency."""
        residuals = residuals.in_order()
        epochs = group_epochs(residuals.mjds, window_days)
        return cls(residuals, epochs, *channels_of(residuals, epochs))

    @cached_property
    def weights(self) -> Floats:
        """1/σ² of each slot's mean. It is 0 where the slot is empty."""
        return self._sum(self.residuals.errors**-2)

    @property
    def filled(self) -> Flags:
        """Which slots have a TOA."""
        return self.weights > 0

    @cached_property
    def values(self) -> Floats:
        """The mean residual of each slot."""
        return self.mean(self.residuals.values)

    @cached_property
    def counts(self) -> Integers:
        """The number of TOAs in each slot."""
        return self._sum(np.ones(len(self.epochs))).astype(np.int64)

    @cached_property
    def mjds(self) -> Floats:
        """The date of each epoch: the mean of its TOAs'."""
        mjds: Floats = np.bincount(self.epochs, self.residuals.mjds) / np.bincount(self.epochs)
        return mjds

    @cached_property
    def distinct(self) -> Integers:
        """How many channels each epoch has, where two systems at one frequency count once."""
        systems = self.residuals.systems[np.unique(self.channels, return_index=True)[1]]
        logs = np.log(self.frequencies)
        twins = (np.abs(logs[:, None] - logs) < _SAME) & (systems[:, None] != systems)
        counted = self.filled.copy()
        for channel in range(len(logs)):
            counted[:, channel] &= ~(counted[:, :channel] & twins[channel, :channel]).any(axis=1)
        counts: Integers = counted.sum(axis=1)
        return counts

    @cached_property
    def broad(self) -> Flags:
        """Which epochs have two receivers in different bands, or span an octave."""
        return broad_epochs(self.residuals, self.epochs)

    @cached_property
    def frequencies(self) -> Floats:
        """The frequency of each channel: the weighted mean of its TOAs'."""
        sums = (self.weights * self.mean(self.residuals.frequencies)).sum(axis=0)
        frequencies: Floats = sums / self.weights.sum(axis=0)
        return frequencies

    def mean(self, values: Floats) -> Floats:
        """Each slot's weighted mean of something that every TOA has. An empty slot has 0."""
        sums = self._sum(values * self.residuals.errors**-2)
        means: Floats = np.divide(sums, self.weights, out=np.zeros_like(sums), where=self.filled)
        return means

    def _sum(self, values: Floats) -> Floats:
        sums = np.zeros((self.epochs.max() + 1, self.channels.max() + 1))
        np.add.at(sums, (self.epochs, self.channels), values)
        return sums
