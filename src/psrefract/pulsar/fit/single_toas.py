"""The delays of the single TOAs, from a fit to the cells."""

import numpy as np

from psrefract.estimators.likelihood.outliers import OUTLYING
from psrefract.estimators.likelihood.sample import Places
from psrefract.pulsar.fit.analysis import Analysis
from psrefract.units import Floats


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
