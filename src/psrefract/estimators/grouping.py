"""Sorting items into numbered groups: dates into epochs, and frequencies into runs."""

import numpy as np
from scipy import sparse

from psrefract.units import Floats, Integers


def group_epochs(mjds: Floats, window_days: float) -> Integers:
    """The epoch of each date. One starts at the earliest date left, and lasts for the window.

    >>> group_epochs(np.array([9.0, 1.0, 3.0, 5.0, 7.5]), 4)
    array([1, 0, 0, 0, 1])
    """
    dates, first, starts = np.sort(mjds), 0, []
    while first < len(dates):
        starts.append(start := dates[first])
        # The sum may round either way, so the dates on both sides of it are put to the test.
        first = max(first + 1, int(dates.searchsorted(start + window_days)) - 1)
        while first < len(dates) and dates[first] - start <= window_days:
            first = int(dates.searchsorted(dates[first], "right"))
    return np.searchsorted(starts, mjds, "right") - 1


def runs(rows: Integers, logs: Floats, gap: float) -> list[Integers]:
    """The rows of each run of frequencies that has no gap wider than this."""
    order = rows[np.argsort(logs[rows], kind="stable")]
    return np.split(order, np.flatnonzero(np.diff(logs[order]) > gap) + 1)


def labels(*keys: Integers) -> Integers:
    """A number from 0 for each combination of the keys, in their order."""
    numbers = np.zeros(len(keys[0]), dtype=np.int64)
    for key in keys:
        numbers = np.unique(numbers * (np.ptp(key) + 1) + key - key.min(), return_inverse=True)[1]
    return numbers


def membership(groups: Integers, values: Floats | float = 1.0) -> sparse.csr_array:
    """A matrix with a row for each item, which has its value in the column of its group."""
    rows = np.arange(len(groups))
    return sparse.csr_array((np.broadcast_to(values, rows.shape).astype(float), (rows, groups)))
