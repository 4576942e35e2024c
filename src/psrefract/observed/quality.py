"""How good a series of t_∞ is, when its truth is not known."""

import math
from dataclasses import dataclass

import numpy as np

from psrefract.observed.cells import Cells
from psrefract.observed.series import Series
from psrefract.statistics.series import timing_terms
from psrefract.units import DAY, YEAR, Floats

#: The scatter is taken over the broad epochs alone, if there are this many.
_ENOUGH = 10


@dataclass(frozen=True)
class Quality:
    """Three measures of a series, in seconds. Each is NaN if there are too few epochs for it."""

    weighted_rms: float
    scatter: float
    #: The weighted rms that a timing model would leave.
    postfit_rms: float

    @classmethod
    def of(cls, cells: Cells, series: Series) -> "Quality":
        """Measure a series that was fitted to these cells."""
        if not len(series.epochs):
            return cls(math.nan, math.nan, math.nan)
        mjds, broad = cells.mjds[series.epochs], cells.broad[series.epochs]
        rows = broad if broad.sum() >= _ENOUGH else slice(None)
        terms = timing_terms((mjds - mjds[0]) * DAY / YEAR) if len(mjds) > _ENOUGH else None
        return cls(
            weighted_rms(series.t_inf, series.errors),
            scatter(mjds[rows], series.t_inf[rows]),
            math.nan if terms is None else weighted_rms(series.t_inf, series.errors, terms),
        )


def weighted_rms(values: Floats, errors: Floats, terms: Floats | None = None) -> float:
    """The rms with the weights 1/σ², about the best fit of some terms or else about the mean."""
    roots = 1 / np.maximum(errors, 1e-15)
    design = roots[:, None] * (1 if terms is None else terms)
    left = roots * values - design @ np.linalg.lstsq(design, roots * values)[0]
    return float(np.linalg.norm(left) / np.linalg.norm(roots))


def scatter(mjds: Floats, values: Floats) -> float:
    """The rms distance of each value from the line through its neighbours, scaled to white noise.

    Every estimator passes the true signal whole, so of two series the smoother has less error.

    >>> round(scatter(np.array([0.0, 1, 2, 4]), np.array([1.0, 3, 5, 9])), 9)
    0.0
    """
    if len(mjds) < 3:
        return math.nan
    later = (mjds[1:-1] - mjds[:-2]) / (mjds[2:] - mjds[:-2])
    distances = values[1:-1] - (1 - later) * values[:-2] - later * values[2:]
    return float(np.sqrt(np.mean(distances**2 / (1 + later**2 + (1 - later) ** 2))))
