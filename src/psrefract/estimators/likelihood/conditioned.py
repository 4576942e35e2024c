"""A model at one point, given the data: its likelihood, its predictions and their errors."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from psrefract.delays.covariance import Quantity
from psrefract.estimators.likelihood.correction import Correction, correct
from psrefract.estimators.likelihood.model import Model
from psrefract.estimators.likelihood.sample import Places, Sample
from psrefract.estimators.likelihood.solver import DenseProjectedSolver
from psrefract.estimators.likelihood.terms.term import REMOVED, Slopes, Values
from psrefract.estimators.per_epoch.weights import PIVOT
from psrefract.units import DISPERSION, Floats


class FitChecks(NamedTuple):
    """How well a model describes the data."""

    #: The sum over observations of the deviance of each, given all those at other times.
    held_out_deviance: float
    #: For each cell: its whitened residual, and that one's share of a degree of freedom.
    whitened: Floats
    freedom: Floats
    #: Py, with the achromatic terms and the timing model in place of a free t_∞.
    weighted: Floats


@dataclass(frozen=True)
class Conditioned:
    """Each answer is worked out when it is first asked for. Times are in seconds.

    The likelihood is the restricted one: that of what the constants and the timing model cannot
    fit. The delays are predicted with t_∞ free at every epoch, so that none of an achromatic signal
    goes into them. ``solver``, and the answers that share it, leave a large matrix behind.
    """

    model: Model
    values: Values
    sample: Sample

    @property
    def solver(self) -> DenseProjectedSolver:
        """The factorised covariance. Asking for it raises ``LinAlgError`` if it is not positive."""
        return self._solved[0]

    @property
    def deviance(self) -> float:
        """−2 ln L, less a constant."""
        return self.solver.deviance

    def derivatives(self) -> tuple[Floats, Floats]:
        """The deviance's gradient, and the average information, which stands in for its Hessian."""
        solver, of_terms = self._solved
        precision, weighted = solver.precision, solver.weighted
        pairs = [pair for slopes in of_terms for pair in slopes(precision, weighted)]
        traces, vectors = (np.array(column) for column in zip(*pairs, strict=True))
        return traces - vectors @ weighted, vectors @ precision @ vectors.T

    def checks(self) -> FitChecks:
        """How well it describes the data. It must come before ``derivatives``."""
        solver = self.solver
        freedom, held_out = solver.freedom, solver.held_out_deviance(self.sample.instants)
        return FitChecks(held_out, solver.whitened, freedom, solver.weighted)

    @cached_property
    def correction(self) -> Correction:
        """t_∞ at every epoch, with its errors."""
        return correct(self.model, self.values, self.sample)

    def delays(self, at: Places) -> Floats:
        """The likeliest chromatic delay at some places, with the steady solar wind's."""
        return self._with_wind("delay", at)

    def columns(self) -> tuple[Floats, Floats]:
        """The likeliest electron column at each epoch, about its mean, and its errors."""
        delays, per_second = (
            self._with_wind("dispersion", self.sample.pivots),
            PIVOT**2 / DISPERSION,
        )
        return (delays - delays.mean()) * per_second, self.correction.dispersion_errors * per_second

    def log_fluxes(self) -> Floats:
        """The likeliest ln flux of each cell, from the timing alone."""
        at = self.sample.places
        return sum(self._parts("flux", at, self._solve()[0].weighted), np.zeros(len(at.dates)))

    def _with_wind(self, quantity: Quantity, at: Places) -> Floats:
        wind = self.correction.wind * at.wind
        return sum(self._parts(quantity, at, self.correction.weighted), wind)

    def _parts(self, quantity: Quantity, at: Places, weighted: Floats) -> list[Floats]:
        terms = self.model.only(*REMOVED).terms
        return [term.predict(self.values, at, self.sample, weighted, quantity) for term in terms]

    @cached_property
    def _solved(self) -> tuple[DenseProjectedSolver, list[Slopes]]:
        return self._solve()

    def _solve(self) -> tuple[DenseProjectedSolver, list[Slopes]]:
        sample = self.sample
        covariance, slopes = self.model.covariance(self.values, sample)
        return DenseProjectedSolver(covariance, sample.free, sample.values / sample.errors), slopes
