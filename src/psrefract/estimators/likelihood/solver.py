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
        self._free = free
        #: What the earlier data do not predict of each, in its own σ.
        self.whitened = self.whiten(data)
        #: Py.
        self.weighted = self.finish(self.whitened)
        #: −2 ln L, less a constant.
        self.deviance = float(
            2 * np.log(self._factor.diagonal()).sum() + self.whitened @ self.whitened
        )

    def whiten(self, columns: Floats) -> Floats:
        """W times some columns, where P = WᵀW. Like ``finish``, it must precede ``precision``."""
        return self._divided(self._without_free(columns), "N")

    def finish(self, whitened: Floats) -> Floats:
        """Wᵀ times some columns. After ``whiten``, that makes P."""
        return self._without_free(self._divided(whitened, "T"))

    @cached_property
    def freedom(self) -> Floats:
        """The expected square of each whitened value. It too must precede ``precision``."""
        shares: Floats = 1 - np.square(self._divided(self._free, "N")).sum(axis=1)
        return shares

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
        order, total = np.argsort(groups, kind="stable"), 0.0
        sizes = np.bincount(groups)[groups[order]]
        for size in np.unique(sizes):
            rows = order[sizes == size].reshape(-1, size)
            powers, axes = np.linalg.eigh(self.precision[rows[:, :, None], rows[:, None]])
            # What the free columns fit exactly, such as a lone observation's JUMP, is no test.
            exact = (np.linalg.svd(self._free[rows], compute_uv=False) > 1 - 1e-9).sum(axis=1)
            tested = np.arange(size) >= exact[:, None]
            seen = np.einsum("gi,gij->gj", self.weighted[rows], axes)[tested]
            total += float(np.sum(seen**2 / powers[tested] - np.log(powers[tested])))
        return total

    def _without_free(self, columns: Floats) -> Floats:
        return columns - self._free @ (self._free.T @ columns)

    def _divided(self, columns: Floats, transposed: str) -> Floats:
        solved: Floats = linalg.solve_triangular(
            self._factor, columns, transposed, lower=True, check_finite=False
        )
        return solved


def _projected(matrix: Floats, free: Floats, rest: float) -> Floats:
    """Overwrite the lower triangle of a symmetric M with (1 − UUᵀ) M (1 − UUᵀ) + rest × UUᵀ."""
    product = blas.dsymm(1.0, matrix, free, lower=True)
    update = product - free @ ((free.T @ product + rest * np.eye(free.shape[1])) / 2)
    lower: Floats = blas.dsyr2k(-1.0, free, update, 1.0, matrix, lower=True, overwrite_c=True)
    return lower
