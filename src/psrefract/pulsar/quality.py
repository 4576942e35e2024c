"""How good a series of t_∞ is, when its truth is not known."""

import math
from dataclasses import dataclass

from psrefract.estimators.series.scatter import scatter, weighted_rms
from psrefract.estimators.series.statistics import timing_terms
from psrefract.pulsar.grid import EpochGrid
from psrefract.pulsar.series import Series
from psrefract.units import DAY, YEAR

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
    def of(cls, grid: EpochGrid, series: Series) -> "Quality":
        """Measure a series that was fitted on this grid."""
        if len(series.epochs) < 2:
            return cls(math.nan, math.nan, math.nan)
        mjds, broad = grid.mjds[series.epochs], grid.broad[series.epochs]
        rows = broad if broad.sum() >= _ENOUGH else slice(None)
        terms = timing_terms((mjds - mjds[0]) * DAY / YEAR) if len(mjds) > _ENOUGH else None
        return cls(
            weighted_rms(series.t_inf, series.errors),
            scatter(mjds[rows], series.t_inf[rows]),
            math.nan if terms is None else weighted_rms(series.t_inf, series.errors, terms),
        )
