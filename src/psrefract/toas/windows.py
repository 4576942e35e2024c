"""Grouping TOAs into epochs, and how long an epoch must be to join its receivers."""

import numpy as np

from psrefract.estimators.grouping import group_epochs, runs
from psrefract.toas.channels import GAP
from psrefract.toas.residuals import Residuals
from psrefract.units import Flags, Floats, Integers

#: The windows that are tried, in days. Arrays observe at whole days apart, so most end in a half.
_WINDOWS = (0.5, 1.5, 2.5, 3.5, 4.5, 6.5, 10.5, 14.5)
#: Two receivers tell DM from t_∞ if their centres differ by this factor. So does an octave.
_APART = 1.2
#: A wider window must bring this share of the observations into such epochs.
_WORTHWHILE = 0.15


def receivers_of(toas: Residuals) -> Integers:
    """A number for each TOA's receiver: its system, parted wherever that has a gap in frequency."""
    logs, receivers, count = np.log(toas.frequencies), np.empty(len(toas.mjds), dtype=np.int64), 0
    for system in np.unique(toas.systems):
        for rows in runs(np.flatnonzero(toas.systems == system), logs, GAP):
            receivers[rows], count = count, count + 1
    return receivers


def broad_epochs(toas: Residuals, epochs: Integers) -> Flags:
    """Which epochs have two receivers in different bands, or span an octave with one."""
    logs, receivers = np.log(toas.frequencies), receivers_of(toas)
    centres = (np.bincount(receivers, logs) / np.bincount(receivers))[receivers]
    apart = _ranges(centres, epochs) > np.log(_APART)
    broad: Flags = apart | (_ranges(logs, epochs) > np.log(2))
    return broad


def joining_window(toas: Residuals, least: float = _WINDOWS[0]) -> float:
    """The shortest window, from ``least`` up, that joins nearly all the receivers that any does."""
    sessions = np.unique(group_epochs(toas.mjds, _WINDOWS[0]), return_index=True)[1]
    shares = {}
    for window in (least, *(window for window in _WINDOWS if window > least)):
        epochs = group_epochs(toas.mjds, window)
        shares[window] = broad_epochs(toas, epochs)[epochs[sessions]].mean()
    most = max(shares.values())
    if most - shares[least] < _WORTHWHILE:
        return least
    return next(window for window, share in shares.items() if share > most - _WORTHWHILE / 3)


def _ranges(values: Floats, epochs: Integers) -> Floats:
    lowest, highest = np.full((2, epochs.max() + 1), [[np.inf], [-np.inf]])
    np.minimum.at(lowest, epochs, values)
    np.maximum.at(highest, epochs, values)
    ranges: Floats = highest - lowest
    return ranges
