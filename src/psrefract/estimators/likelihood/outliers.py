"""Finding the cells and observations that the rest of the data cannot account for."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from psrefract.estimators.grouping import labels
from psrefract.estimators.likelihood.conditioned import Conditioned
from psrefract.estimators.likelihood.sample import LONG, Sample
from psrefract.estimators.likelihood.search import Optimum, maximise
from psrefract.estimators.likelihood.terms.term import Role, Values
from psrefract.units import NS, Floats

#: A TOA this many σ from the rest of its cell is an outlier.
OUTLYING = 5

#: No more than this share of the cells is discounted at a time. More are not outliers.
_MOST = 0.03


def discount_outliers(sample: Sample, optimum: Optimum) -> tuple[Sample, Optimum]:
    """The sample with its outliers under a model discounted, and that model's new optimum.

    Each round, the noise is less inflated by the outliers, so they stand out further.
    """
    discounted, values = sample, _with_usual_noise(sample, optimum)
    for _round in range(8):
        columns = [sample.outliers]
        for rows in sample.rows_of_stretches(LONG):
            shapes = _outlying_shapes(Conditioned(optimum.model, values, sample.take(rows)))
            columns.append(np.zeros((len(sample), shapes.shape[1])))
            columns[-1][rows] = shapes
        if not (outliers := np.hstack(columns)).size and discounted is sample:
            break
        discounted, before = replace(sample, outliers=outliers), optimum.deviance
        optimum = maximise(optimum.model, optimum.values, discounted.stretches(LONG))
        values = optimum.values
        if abs(optimum.deviance - before) < 1:
            break
    return discounted, optimum


def _with_usual_noise(sample: Sample, optimum: Optimum) -> Values:
    """A receiver with few observations hides a gross outlier in a noise far above the others'."""
    values, white = optimum.values, optimum.model.only(Role.WHITE)
    noises = {
        each.name: values[each.name] for each in white.parameters if each.name.endswith("_ns")
    }
    usual = max(np.median(sample.errors) / NS, np.median(list(noises.values())))
    return values | {name: 3 * usual for name, x in noises.items() if x > 10 * usual}


def _outlying_shapes(conditioned: Conditioned) -> Floats:
    """A column for each outlier, from the worst down: its shape, at a size that discounts it.

    One that stood zσ out then stands 25/z σ out, but at least σ/2 to keep the algebra exact. So a
    marginal one counts in full, and a gross one not at all.
    The shapes that are tried are one cell, an observation's offset, and a DM in one observation
    or one epoch. So a gust of plasma is taken for what it is, and t_∞ at that epoch is kept.
    """
    sample, solver = conditioned.sample, conditioned.solver
    dm = sample.places.power(2)
    shapes = sparse.hstack(
        [
            sample.grouped(np.arange(len(sample))),
            sample.grouped(labels(sample.observations)),
            sample.grouped(labels(sample.observations), dm),
            sample.grouped(labels(sample.epochs), dm),
        ]
    ).T.tocsr()
    pulls = shapes @ solver.precision
    powers, seen = shapes.multiply(pulls).sum(axis=1), shapes @ solver.weighted
    floor = 1e-9 * shapes.power(2).sum(axis=1) * solver.precision.diagonal().max()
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
