"""The single-epoch fits of real data."""

from collections.abc import Iterator, Sequence

import numpy as np

from psrefract.estimators.per_epoch.gapped import EpochBlockSolver
from psrefract.estimators.per_epoch.reml import weighted_fit
from psrefract.estimators.per_epoch.weights import PIVOT, design_matrix
from psrefract.messages import working
from psrefract.pulsar.grid import EpochGrid
from psrefract.pulsar.series import Series
from psrefract.units import DISPERSION


def fit_model(
    grid: EpochGrid, name: str, exponents: Sequence[float], weightings: Sequence[str]
) -> Iterator[Series]:
    """One model's series under each weighting."""
    terms = len(exponents) + 1
    epochs = np.flatnonzero(grid.distinct >= terms)
    if not len(epochs):
        yield from (Series(name, w, terms, epochs, np.empty(0), np.empty(0)) for w in weightings)
        return
    channels = np.flatnonzero(grid.filled[epochs].any(axis=0))
    used, frequencies = np.ix_(epochs, channels), grid.frequencies[channels]
    # A slot's mean of ν^−X, not ν^−X at its mean frequency: the model then holds exactly in a bin.
    design = [grid.mean(term) for term in design_matrix(grid.residuals.frequencies, exponents).T]
    model = EpochBlockSolver(
        grid.values[used], np.dstack(design)[used], grid.weights[used], grid.mjds[epochs]
    )
    for weighting in weightings:
        with working(f"fitting {name} with {weighting} weights"):
            fit, ism = weighted_fit(weighting, model, frequencies, exponents)
        columns = None
        if 2 in exponents:
            columns = fit.coefficients[:, 1 + list(exponents).index(2)] * PIVOT**2 / DISPERSION
        t_inf, errors = fit.coefficients[:, 0], fit.errors[:, 0]
        yield Series(name, weighting, terms, epochs, t_inf, errors, columns, ism)
