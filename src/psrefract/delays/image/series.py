"""Waves on a tile, as a Chebyshev series in u and v, which run from −1 to 1 across it.

With Bessel functions J, and factors of 2 for each of a and b that is not zero,

    exp i(θ + αu + βv) = exp(iθ) Σ i^(a+b) J_a(α) J_b(β) T_a(u) T_b(v).

So a term sums the waves' cos θ if a + b is even, and their sin θ if it is odd. A series has two
rows, by that parity, and each runs in the order of a + b. Longer waves need fewer of its terms.
"""

from functools import cache

import numpy as np
from numpy.polynomial import chebyshev

from psrefract.delays.compiled import kernel
from psrefract.delays.image.potential import Potential
from psrefract.units import Floats, Integers

#: The length of the rows that a tile hands down to its quarters, and of those that are summed on
#: its nodes. They reach the orders 8 and 14.
TERMS, MOST_TERMS = 25, 64
#: The directions from a tile's centre to those of its quarters.
QUARTERS = np.array([[-1, -1], [-1, 1], [1, -1], [1, 1]])
_ORDERS = [[(n - b, b) for n in range(odd, 16, 2) for b in range(n + 1)] for odd in (0, 1)]
#: a and b, each indexed [parity, term].
_A, _B = np.array([row[:MOST_TERMS] for row in _ORDERS]).transpose(2, 0, 1).copy()


class LongWaves:
    """The series that each tile inherits from the tile of which it is a quarter.

    A tile adds the waves that are long at its own size, and hands the sum down. So a wave is summed
    once for each tile about as wide as itself, and not for every small one. The two rows of an
    inherited series lie end to end.
    """

    def __init__(self, potential: Potential, largest_level: int) -> None:
        self._potential, self._factors = potential, dict[int, Floats]()
        #: The tiles of this level sum all the longest waves. They are large, so that they are few.
        self._top = largest_level + 3

    def inherited(self, level: int, centres: Floats) -> Floats:
        """The series of any tiles of one level."""
        if level == self._top:
            return np.zeros((len(centres), 2 * TERMS))
        side = self._potential.half_size * 2.0 ** (level + 2)
        corners, quarter = np.divmod(centres, side)
        parents, parent = np.unique((corners + 0.5) @ np.array([1, 1j]), return_inverse=True)
        centres = side * np.column_stack([parents.real, parents.imag])
        series = self.handed_down(level + 1, centres, self.inherited(level + 1, centres))
        rows: Integers = 4 * parent + (quarter > side / 2) @ [2, 1]
        return series[rows]

    def handed_down(self, level: int, centres: Floats, inherited: Floats) -> Floats:
        """The series of each tile's four quarters in turn."""
        count = self._potential.count_long_waves
        run = slice(0 if level == self._top else count(level + 1), count(level))
        if level not in self._factors:
            self._factors[level] = wave_series(self._potential, level, run, TERMS)
        even, odd = self._potential.phases(run, centres) @ self._factors[level]
        series: Floats = (inherited + np.hstack([even, odd])) @ _to_quarters()
        return series.reshape(-1, 2 * TERMS)


def wave_series(potential: Potential, level: int, run: slice, terms: int) -> Floats:
    """For a run of waves, the factor of cos θ or sin θ in each term: [parity, wave, term]."""
    angles = potential.wavevectors[:, run] * potential.half_size[:, None] * 2.0**level
    bessels = np.empty((2, _A[:, :terms].max() + 1, angles.shape[1]))
    factors = np.empty((2, terms, angles.shape[1]))
    _expand(angles, potential.amplitudes[run], _A, _B, bessels, factors)
    return factors.mT.copy()


def term_values(places: Floats, terms: int) -> Floats:
    """Each term, ∂/∂u and ∂/∂v at places of shape (2, nodes): [parity, term, 3, node]."""
    a, b, polynomials = _A[:, :terms], _B[:, :terms], np.eye(_A.max() + 1)
    (u, v), (du, dv) = (
        chebyshev.chebval(places, each).swapaxes(0, 1)
        for each in (polynomials, chebyshev.chebder(polynomials))
    )
    return np.stack([u[a] * v[b], du[a] * v[b], u[a] * dv[b]], axis=2)


#: Takes a tile's series to its ∂/∂u and ∂/∂v at the centre.
CENTRAL_SLOPE = term_values(np.zeros((2, 1)), TERMS)[:, :, 1:].reshape(-1, 2)


@cache
def _to_quarters() -> Floats:
    """The matrix that takes a tile's series to those of its four quarters, side by side."""
    a, b, size = _A[:, :TERMS].ravel(), _B[:, :TERMS].ravel(), _A.max() + 1
    halves = {side: np.zeros((size, size)) for side in (-1, 1)}
    for side, matrix in halves.items():
        for n in range(size):
            half = chebyshev.Chebyshev.basis(n)(chebyshev.Chebyshev([side / 2, 1 / 2]))
            matrix[n, : n + 1] = half.coef
    return np.hstack([halves[x][np.ix_(a, a)] * halves[y][np.ix_(b, b)] for x, y in QUARTERS])


@kernel
def _expand(
    angles: Floats, amplitudes: Floats, a: Integers, b: Integers, bessels: Floats, factors: Floats
) -> None:
    """Fill ``bessels[axis, n, wave]`` with J₀ and 2Jₙ, and ``factors`` with their products."""
    for axis in range(2):
        for n in range(bessels.shape[1]):
            row = bessels[axis, n]
            for k in range(len(row)):  # J_n's power series, good to 1e-9 at 7 radians
                total, square = 1.0, angles[axis, k] ** 2 / 4
                for m in range(16, 0, -1):
                    total = 1 - total * square * (1 / (m * (m + n)))
                row[k] = total if n == 0 else 2 * total
            for m in range(1, n + 1):
                for k in range(len(row)):
                    row[k] *= angles[axis, k] * (0.5 / m)
    for parity in range(2):
        for term in range(factors.shape[1]):
            along_u, along_v = bessels[0, a[parity, term]], bessels[1, b[parity, term]]
            sign = (1, -1, -1, 1)[(a[parity, term] + b[parity, term]) % 4]
            for k in range(len(amplitudes)):
                factors[parity, term, k] = sign * amplitudes[k] * along_u[k] * along_v[k]
