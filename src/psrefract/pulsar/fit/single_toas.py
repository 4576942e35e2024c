"""What a fit to the cells says of the single TOAs: their delays, and their white noise."""

from collections.abc import Iterator

import numpy as np
from scipy.optimize import minimize

from psrefract.estimators.grouping import labels
from psrefract.estimators.likelihood.outliers import OUTLYING
from psrefract.estimators.likelihood.sample import Places
from psrefract.pulsar.fit.analysis import Analysis
from psrefract.pulsar.fit.averaging import observations_of
from psrefract.pulsar.grid import EpochGrid
from psrefract.units import Floats, Integers

#: A system needs this many more TOAs than cells to show its EFAC and EQUAD.
_FEWEST_SPARE = 20


def chromatic_delays(analysis: Analysis, model_name: str) -> Floats:
    """A model's delay of each TOA, with the steady part that its channel has."""
    grid, outcome = analysis.grid, analysis.outcomes[model_name]
    toas = grid.residuals
    places = Places.of(toas.mjds, toas.frequencies, toas.pulsar.position)
    delays = outcome.conditioned.delays(places)
    left = toas.values - outcome.series.t_inf[grid.epochs] - delays
    for channel in range(len(grid.frequencies)):
        rows = grid.channels == channel
        dispersion = places.power(2)[rows]
        sloped = np.ptp(dispersion) > 0.01 * dispersion.mean() and rows.sum() > 5
        terms = np.vander(dispersion - dispersion.mean(), 1 + sloped)
        roots = 1 / toas.errors[rows]
        for _pass in range(3):  # reweighted, because an outlier must not set a constant either
            steady = terms @ np.linalg.lstsq(terms * roots[:, None], left[rows] * roots)[0]
            roots = 1 / np.hypot(toas.errors[rows], (left[rows] - steady) / OUTLYING)
        delays[rows] += steady
    return delays


def white_noise_within(grid: EpochGrid, delays: Floats) -> Iterator[tuple[str, float, float]]:
    """Each system's name, EFAC and added EQUAD in s, from how its TOAs scatter within their cells.

    The cells' means cannot tell those two from each other, or from ECORR.
    """
    toas, groups = grid.residuals, labels(observations_of(grid), grid.channels)
    for system in np.unique(toas.systems):
        rows = toas.systems == system
        if rows.sum() - len(np.unique(groups[rows])) >= _FEWEST_SPARE:
            yield system, *_likeliest((toas.values - delays)[rows], toas.errors[rows], groups[rows])


def _likeliest(values: Floats, errors: Floats, groups: Integers) -> tuple[float, float]:
    """By restricted likelihood, with each group's mean free and the worst outliers left out."""
    unit, groups = float(np.median(errors)), labels(groups)

    def deviance(logs: Floats) -> tuple[float, Floats]:
        weights = 1 / (np.exp(2 * logs[0]) * errors**2 + np.exp(2 * logs[1]) * unit**2)
        totals = np.bincount(groups, weights)
        squares = weights * (values - (np.bincount(groups, weights * values) / totals)[groups]) ** 2
        return squares.sum() - np.log(weights).sum() + np.log(totals).sum(), squares

    bounds = np.log([(0.1, 30), (0.01, 100)])
    logs = minimize(lambda x: deviance(x)[0], [0, -1], method="Nelder-Mead", bounds=bounds).x
    squares = deviance(logs)[1]
    if (wild := squares > max(OUTLYING**2, squares.max() / 2)).any():
        return _likeliest(values[~wild], errors[~wild], groups[~wild])
    return float(np.exp(logs[0])), float(np.exp(logs[1]) * unit)
