"""Finding the cells and observations that the rest of the data cannot account for."""

import numpy as np
from scipy import sparse

from psrefract.estimators.grouping import labels
from psrefract.estimators.likelihood.restricted import Likelihood
from psrefract.estimators.likelihood.sample import Sample
from psrefract.units import Floats

#: A TOA this many σ from the rest of its cell is an outlier.
OUTLYING = 5

#: No more than this share of the cells is discounted at a time. More are not outliers.
_MOST = 0.03


def outlying_shapes(sample: Sample, likelihood: Likelihood) -> Floats:
    """A column for each outlier, from the worst down: its shape, at a size that discounts it.

    One that stood zσ out then stands 25/z σ out, but at least σ/2 to keep the algebra exact. So a
    marginal one counts in full, and a gross one not at all.
    The shapes that are tried are one cell, an observation's offset, and a DM in one observation
    or one epoch. So a gust of plasma is taken for what it is, and t_∞ at that epoch is kept.
    """
    dm = sample.places.power(2)
    shapes = sparse.hstack(
        [
            sample.grouped(np.arange(len(sample))),
            sample.grouped(labels(sample.observations)),
            sample.grouped(labels(sample.observations), dm),
            sample.grouped(labels(sample.epochs), dm),
        ]
    ).T.tocsr()
    pulls = shapes @ likelihood.precision
    powers, seen = shapes.multiply(pulls).sum(axis=1), shapes @ likelihood.weighted
    floor = 1e-9 * shapes.power(2).sum(axis=1) * likelihood.precision.diagonal().max()
    found = []
    for _ in range(1 + int(_MOST * len(sample))):
        scores = seen**2 / np.maximum(powers, floor)
        worst = int(np.argmax(scores))
        if scores[worst] < OUTLYING**2:
            break
        variance = min((scores[worst] / OUTLYING**2) ** 2 - 1, 4 * scores[worst])
        size = np.sqrt(variance / powers[worst])
        found.append(size * shapes[[worst]].toarray()[0])
        # Take it out, so that its neighbours are judged without it.
        overlaps = shapes @ pulls[worst] / powers[worst]
        seen, powers = seen - overlaps * seen[worst], powers - overlaps**2 * powers[worst]
        pulls = pulls - np.outer(overlaps, pulls[worst])
    return np.array(found).reshape(-1, len(sample)).T
