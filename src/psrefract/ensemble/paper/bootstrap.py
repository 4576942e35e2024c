"""Statistics of an ensemble that carry their own uncertainty.

An estimate is an array. Its first element is the statistic of the ensemble, and the rest are the
same statistic of ensembles drawn from it with replacement. So any arithmetic on estimates is an
estimate too::

    interval(median(square_law) / median(kolmogorov))

Ensembles of one size are always drawn alike, which keeps two statistics of a realisation paired.
"""

from functools import cache
from typing import NamedTuple, TypeAlias

import numpy as np

from psrefract.units import Floats, Integers

Estimate: TypeAlias = Floats

_DRAWS = 1000


class Interval(NamedTuple):
    """A value and its 95% confidence interval. All are NaN if it could not be measured."""

    value: float
    low: float
    high: float


def median(values: Floats) -> Estimate:
    """The median over the realisations, which lie along the first axis."""
    # Sorting is vectorised, and so takes a fraction of the time that np.median does. NaN goes last.
    ordered, count = np.sort(values[_draws(len(values))], axis=1), len(values)
    middle = (ordered[:, (count - 1) // 2] + ordered[:, count // 2]) / 2
    return np.where(np.isnan(ordered[:, -1]), np.nan, middle)


def scatter(values: Floats) -> Estimate:
    """The standard deviation over the realisations."""
    return np.asarray(np.std(values[_draws(len(values))], axis=1))


def interval(estimate: Estimate) -> Interval:
    """An estimate's value, and the 2.5th and 97.5th percentiles of its draws."""
    draws = estimate[1:][np.isfinite(estimate[1:])]
    if not np.isfinite(estimate[0]) or not len(draws):
        return Interval(np.nan, np.nan, np.nan)
    return Interval(float(estimate[0]), *map(float, np.percentile(draws, [2.5, 97.5])))


@cache
def _draws(count: int) -> Integers:
    drawn = np.random.default_rng(count).integers(count, size=(_DRAWS, count))
    return np.vstack([np.arange(count), drawn])
