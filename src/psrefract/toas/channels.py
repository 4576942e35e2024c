"""Sorting TOAs into channels. Each receiver and back end has its own."""

from collections.abc import Iterator

import numpy as np

from psrefract.estimators.grouping import runs
from psrefract.toas.residuals import Residuals
from psrefract.units import Floats, Integers

#: The Earth's motion shifts a frequency by up to 1e-4 each way.
_DOPPLER = 3e-4
#: How many recurring frequencies may each be a channel: in all, or in each named system.
_MOST_FIXED, _MOST_FIXED_IN_A_SYSTEM = 64, 16
#: In ln ν: the gap that parts two bands, and the width above which a bin is halved.
GAP, _WIDEST = 0.1, 0.1
#: A receiver that is not named is told by this many epochs, each with a band this wide in ln ν.
_FEW_EPOCHS, _WIDE_BAND = 3, 0.4


def channels_of(toas: Residuals, epochs: Integers) -> tuple[Integers, bool]:
    """Each TOA's channel, counted from the lowest, and whether any is a range of frequencies."""
    logs = np.log(toas.frequencies)
    groups = [
        rows
        for system in np.unique(toas.systems)
        for rows in (_named if system else _unnamed)(
            np.flatnonzero(toas.systems == system), logs, epochs
        )
    ]
    groups.sort(
        key=lambda rows: np.average(toas.frequencies[rows], weights=toas.errors[rows] ** -2)
    )
    channels = np.empty(len(logs), dtype=np.int64)
    for number, rows in enumerate(groups):
        channels[rows] = number
    return channels, any(np.ptp(logs[rows]) > _DOPPLER for rows in groups)


def _named(rows: Integers, logs: Floats, epochs: Integers) -> Iterator[Integers]:
    """The rows of each channel of one system: its few steady frequencies, or else its bins."""
    fixed, count = _fixed(rows, logs, _MOST_FIXED_IN_A_SYSTEM), len(set(epochs[rows]))
    if fixed and all(2 * len(set(epochs[run])) >= count for run in fixed):
        yield from fixed
    else:
        for band in runs(rows, logs, GAP):
            yield from _bins(band, logs, epochs)


def _unnamed(rows: Integers, logs: Floats, epochs: Integers) -> Iterator[Integers]:
    """The same for TOAs with no system, which may come from several."""
    if fixed := _fixed(rows, logs, _MOST_FIXED):
        yield from fixed
        return
    wide = np.isin(epochs[rows], _epochs_of_a_wider_receiver(rows, logs, epochs))
    if wide.any():
        yield from _unnamed(rows[wide], logs, epochs)
        yield from _unnamed(rows[~wide], logs, epochs)
    else:
        for band in runs(rows, logs, GAP):
            yield from _bins(band, logs, epochs)


def _fixed(rows: Integers, logs: Floats, most: int) -> list[Integers]:
    """The rows of each frequency, if only a few recur."""
    fixed = runs(rows, logs, _DOPPLER)
    narrow = all(np.ptp(logs[run]) <= _DOPPLER for run in fixed)
    return fixed if narrow and len(fixed) <= min(most, len(rows) / 2) else []


def _bins(rows: Integers, logs: Floats, epochs: Integers) -> Iterator[Integers]:
    """A band, halved for as long as most of its epochs span both halves.

    A wideband TOA's frequency wanders across its band, but is one measurement. Bins that are never
    seen together would only add constants that the data cannot fix.
    """
    upper = logs[rows] > (logs[rows].min() + logs[rows].max()) / 2
    halves = rows[~upper], rows[upper]
    below, above = (set(epochs[half]) for half in halves)
    if np.ptp(logs[rows]) > _WIDEST and len(below & above) >= min(len(below), len(above)) / 2:
        for half in halves:
            yield from _bins(half, logs, epochs)
    else:
        yield rows


def _epochs_of_a_wider_receiver(rows: Integers, logs: Floats, epochs: Integers) -> Integers:
    """The epochs that have a wide band, if the others are plainly of narrower receivers.

    They are if they are the greater part, or if they lie in other years. Neither kind must then
    decide the other's bins, or share its constants.
    """
    numbers: Integers = np.unique(epochs[rows])
    bands = (runs(rows[epochs[rows] == number], logs, 2 * GAP) for number in numbers)
    widths = np.array([max(np.ptp(logs[band]) for band in each) for each in bands])
    if np.count_nonzero(widths > _WIDE_BAND) >= _FEW_EPOCHS:
        wide: Integers = numbers[widths > np.sort(widths)[-_FEW_EPOCHS] / 2]
        era: Integers = numbers[(numbers >= wide[0]) & (numbers <= wide[-1])]
        if len(numbers) - len(era) >= 2 * _FEW_EPOCHS:
            return era
        if 2 * len(wide) < len(numbers):
            return wide
    return numbers[:0]
