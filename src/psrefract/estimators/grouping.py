"""Sorting items into numbered groups: dates into epochs, and frequencies into runs."""

import numpy as np
from scipy import sparse

from psrefract.units import Floats, Integers


def group_epochs(mjds: Floats, window_days: float) -> Integers:
    """The epoch of each date. One starts at the earliest date left, and lasts for the window.

    >>> group_epochs(np.array([9.0, 1.0, 3.0, 5.0, 7.5]), 4)
    array([1, 0, 0, 0, 1])
    """
    starts: list[float] = []
    for mjd in np.unique(mjds).tolist():
        if not starts or mjd - starts[-1] > window_days:
            starts.append(mjd)
    return np.searchsorted(starts, mjds, "right") - 1


def runs(rows: Integers, logs: Floats, gap: float) -> list[Integers]:
    """The rows of each run of frequencies that has no gap wider than this."""
    order = rows[np.argsort(logs[rows], kind="stable")]
    return np.split(order, np.flatnonzero(np.diff(logs[order]) > gap) + 1)


def labels(*keys: Integers) -> Integers:
    """A number from 0 for each combination of the keys, in their order."""
    return np.unique(np.column_stack(keys), axis=0, return_inverse=True)[1].ravel()


def membership(groups: Integers, values: Floats | float = 1.0) -> sparse.csr_array:
    """A matrix with a row for each item, which has its value in the column of its group."""
    rows = np.arange(len(groups))
    return sparse.csr_array((np.broadcast_to(values, rows.shape).astype(float), (rows, groups)))
