"""The ways to spend a telescope's time."""

import math
from collections.abc import Iterator, Mapping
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
    #: The study's names for them. A band is none of its receivers, and has none.
    names: tuple[str, ...] = ()

    @property
    def exposure(self) -> Floats:
        """The share of the time for which each channel is observed."""
        return self.shares @ self.receivers

    @property
    def channels(self) -> Integers:
        """The channels that are observed at all."""
        return np.flatnonzero(self.exposure)

    def combined(self, errors: Floats, jitter: float) -> tuple[Floats, Floats]:
        """Those channels' errors, and the covariance of their jitter.

        ``errors`` has each receiver's in a row. They and the jitter are quoted for the whole time.
        A channel is the weighted mean of the receivers that observe it, and each receiver has its
        own pulses, so its own jitter.
        """
        precisions = (self.receivers / errors**2)[:, self.channels]
        total = self.shares @ precisions
        weights = precisions / total
        return total**-0.5, jitter**2 * (weights.T * self.shares) @ weights


def bands(channels: int) -> Iterator[Choice]:
    """Every single band, each with all the time."""
    edges = np.unique(np.linspace(0, channels - 1, _MOST_EDGES).round().astype(int))
    for low, high in combinations_with_replacement(edges, 2):
        yield _band(channels, low, high)


def splits(receivers: Mapping[str, Flags]) -> Iterator[Choice]:
    """Every split of the time, in steps of 5%, 10% or 20%."""
    count = len(receivers)
    steps = next(n for n in (20, 10, 5) if math.comb(n + count - 1, n) <= _MOST_SPLITS)
    for dividers in combinations(range(steps + count - 1), count - 1):
        yield _split(receivers, (np.diff([-1, *dividers, steps + count - 1]) - 1) / steps)


def plain_bands(channels: int) -> list[Choice]:
    """The bands that need no plan: the whole, and the highest channel alone."""
    return [_band(channels, low, channels - 1) for low in (0, channels - 1)]


def plain_splits(receivers: Mapping[str, Flags]) -> list[Choice]:
    """The splits that need no plan: equal shares, and each receiver alone."""
    count = len(receivers)
    return [_split(receivers, shares) for shares in (np.full(count, 1 / count), *np.eye(count))]


def _band(channels: int, low: int, high: int) -> Choice:
    inside = (np.arange(channels) >= low) & (np.arange(channels) <= high)
    return Choice(inside[None], np.ones(1))


def _split(receivers: Mapping[str, Flags], shares: Floats) -> Choice:
    return Choice(np.array([*receivers.values()]), shares, tuple(receivers))
