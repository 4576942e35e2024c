"""A fixed basis for a delay that is smooth across each observation's band.

The delay is taken at a few frequencies of each observation, called nodes, and the basis
interpolates between them. It is delay × ν² that is interpolated in ln ν, so dispersion is exact.
"""

import numpy as np
from scipy.interpolate import BarycentricInterpolator

from psrefract.estimators.grouping import group_epochs, runs
from psrefract.units import DAY, MHZ, Floats

#: In days: how long an observation may last. In ln ν: the gap that parts two of its bands.
_OBSERVATION, _GAP = 0.04, 0.2
#: In ln ν: the width that each node beyond the first two stands for, unless it must be less.
SPACING = 0.12


def interpolation(
    toas: Floats, freqs: Floats, spacing: float = SPACING
) -> tuple[Floats, Floats, Floats]:
    """For TOAs in s and MHz: the matrix from the nodes to them, and the nodes' s and Hz."""
    logs, observations = np.log(freqs), group_epochs(toas / DAY, _OBSERVATION)
    bands = [
        rows
        for observation in range(observations.max() + 1)
        for rows in runs(np.flatnonzero(observations == observation), logs, _GAP)
    ]
    nodes = [_nodes(logs[rows], spacing) for rows in bands]
    basis, first = np.zeros((len(toas), sum(map(len, nodes)))), 0
    for rows, own in zip(bands, nodes, strict=True):
        weights = BarycentricInterpolator(own, np.eye(len(own)))(logs[rows]) if len(own) > 1 else 1
        basis[rows, first : first + len(own)] = weights * np.exp(2 * (own - logs[rows, None]))
        first += len(own)
    times = np.repeat([toas[rows].mean() for rows in bands], list(map(len, nodes)))
    return basis, times, np.exp(np.concatenate(nodes)) * MHZ


def _nodes(logs: Floats, spacing: float) -> Floats:
    """Chebyshev's nodes across a band, or its own frequencies if it has no more than those."""
    distinct, count = np.unique(logs.round(3)), 2 + int(np.ceil(np.ptp(logs) / spacing))
    if len(distinct) <= count:
        return distinct
    nodes: Floats = (
        logs.min() + logs.max() - np.ptp(logs) * np.cos(np.pi * (np.arange(count) + 0.5) / count)
    ) / 2
    return nodes
