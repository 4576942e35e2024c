"""The solver for a dense covariance, with some columns projected out."""

from functools import cached_property

import numpy as np
from scipy import linalg
from scipy.linalg import blas, lapack

from psrefract.estimators.likelihood.loops import mirror
from psrefract.units import Floats, Integers


def add_product(total: Floats, columns: Floats) -> None:
    """Add columns × columnsᵀ to a matrix, without making a second one."""
    blas.dgemm(1.0, columns, columns, 1.0, total.T, trans_b=True, overwrite_c=True)


class DenseProjectedSolver:
    """Data and their covariance K, with some orthonormal columns projected out.

    It overwrites K, and raises ``LinAlgError`` if what is left of it is not positive.
    """

    def __init__(self, covariance: Floats, free: Floats, data: Floats) -> None:
        # With 1 in the free directions, it has the determinant of the projected K.
        lower = _projected(covariance.T, free, 1.0)
        self._factor, failed = lapack.dpotrf(lower, lower=True, clean=False, overwrite_a=True)
        if failed:
            raise linalg.LinAlgError("the covariance is not positive")
        self._free, self._left = free, data - free @ (free.T @ data)
        #: Py.
        self.weighted = self.apply(self._left)
        #: −2 ln L, less a constant.
        self.deviance = float(
            2 * np.log(self._factor.diagonal()).sum() + self._left @ self.weighted
        )

    def apply(self, columns: Floats) -> Floats:
        """P times some columns. Like ``whitened``, it must come before ``precision``."""
        columns = columns - self._free @ (self._free.T @ columns)
        solved: Floats = linalg.cho_solve((self._factor, True), columns, check_finite=False)
        return solved - self._free @ (self._free.T @ solved)

    def whitened(self) -> tuple[Floats, Floats]:
        """What the earlier data do not predict of each, in its own σ, and its expected square."""
        columns = np.column_stack([self._left, self._free])
        solved = linalg.solve_triangular(self._factor, columns, lower=True, check_finite=False)
        return solved[:, 0], 1 - np.square(solved[:, 1:]).sum(axis=1)

    @cached_property
    def precision(self) -> Floats:
        """P, the inverse of the covariance on what is left."""
        inverse = lapack.dpotri(self._factor, lower=True, overwrite_c=True)[0]
        precision = _projected(inverse, self._free, 0.0).T
        mirror(precision)
        del self._factor
        return precision

    def held_out_deviance(self, groups: Integers) -> float:
        """The sum over groups of −2 ln of each one's probability, given all the others."""
        total = 0.0
        for group in np.unique(groups):
            rows = np.flatnonzero(groups == group)
            powers, axes = np.linalg.eigh(self.precision[np.ix_(rows, rows)])
            # What the free columns fit exactly, such as a lone observation's JUMP, is no test.
            exact = np.count_nonzero(np.linalg.svd(self._free[rows], compute_uv=False) > 1 - 1e-9)
            powers, seen = powers[exact:], self.weighted[rows] @ axes[:, exact:]
            total += float(np.sum(seen**2 / powers - np.log(powers)))
        return total


def _projected(matrix: Floats, free: Floats, rest: float) -> Floats:
    """Overwrite the lower triangle of a symmetric M with (1 − UUᵀ) M (1 − UUᵀ) + rest × UUᵀ."""
    product = blas.dsymm(1.0, matrix, free, lower=True)
    update = product - free @ ((free.T @ product + rest * np.eye(free.shape[1])) / 2)
    lower: Floats = blas.dsyr2k(-1.0, free, update, 1.0, matrix, lower=True, overwrite_c=True)
    return lower
