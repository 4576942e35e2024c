"""The ways to spend a telescope's time."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import combinations, combinations_with_replacement

import numpy as np

from psrefract.units import Flags, Floats, Integers

#: With more channels than this, only some of them serve as the edges of a band.
_MOST_EDGES = 16
#: The time is split in the finest steps that give no more splits than this.
_MOST_SPLITS = 300


@dataclass(frozen=True)
class Choice:
    """Receivers that take turns. Each observes all its channels at once."""

    #: [receiver, channel] is whether it observes that channel.
    receivers: Flags
    #: Each receiver's share of the time.
    shares: Floats

    @property
    def exposure(self) -> Floats:
        """The share of the time for which each channel is observed."""
        return self.shares @ self.receivers

    @property
    def channels(self) -> Integers:
        """The channels that are observed at all."""
        return np.flatnonzero(self.exposure)

    def jitter_covariance(self, jitter: float) -> Floats:
        """Among those channels, for a jitter that is quoted for the whole time.

        Two channels share only the pulses that arrive while both are observed.
        """
        used = self.receivers[:, self.channels] / self.exposure[self.channels]
        covariance: Floats = jitter**2 * (used.T * self.shares) @ used
        return covariance


def bands(channels: int) -> Iterator[Choice]:
    """Every single band, each with all the time."""
    edges = np.unique(np.linspace(0, channels - 1, _MOST_EDGES).round().astype(int))
    for low, high in combinations_with_replacement(edges, 2):
        inside = (np.arange(channels) >= low) & (np.arange(channels) <= high)
        yield Choice(inside[None], np.ones(1))


def splits(receivers: Flags) -> Iterator[Choice]:
    """Every split of the time, in steps of 5%, 10% or 20%."""
    count = len(receivers)
    steps = next(n for n in (20, 10, 5) if math.comb(n + count - 1, n) <= _MOST_SPLITS)
    for dividers in combinations(range(steps + count - 1), count - 1):
        yield Choice(receivers, (np.diff([-1, *dividers, steps + count - 1]) - 1) / steps)
