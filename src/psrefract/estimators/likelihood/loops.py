"""Compiled passes over a matrix of cells by cells.

NumPy would make a temporary of that size for each operation, and together those would cost more
than the factorisation does.
"""

from typing import TypeAlias

from psrefract.delays.compiled import kernel
from psrefract.units import Floats, Integers

#: Some cells' dates, their gains, and their places in frequency.
Side: TypeAlias = tuple[Integers, Floats, Floats]

#: The side of a tile that stays in the cache while it is transposed.
_TILE = 32


@kernel
def mirror(matrix: Floats) -> None:
    """Copy the upper triangle into the lower."""
    for top in range(0, len(matrix), _TILE):
        for left in range(0, top + 1, _TILE):
            for i in range(top, min(top + _TILE, len(matrix))):
                for j in range(left, min(left + _TILE, i)):
                    matrix[i, j] = matrix[j, i]


@kernel
def spread(total: Floats, in_time: Floats, dates: Integers, gains: Floats) -> None:
    """Add a covariance between dates to that of the cells, each of which has a date and a gain."""
    for i in range(len(dates)):
        row, times, gain = total[i], in_time[dates[i]], gains[i]
        for j in range(len(dates)):
            row[j] += gain * gains[j] * times[abs(dates[j])]  # abs spares a test of the sign


@kernel
def gather(
    precision: Floats, in_time: Floats, dates: Integers, gains: Floats, sums: Floats, rows: Floats
) -> None:
    """The slopes of tr(PK), for the K of ``spread``.

    Those in ``in_time`` are added to ``sums``, and half of those in ``gains`` go into ``rows``.
    """
    for i in range(len(dates)):
        row, times, own, total = precision[i], in_time[dates[i]], sums[dates[i]], 0.0
        for j in range(len(dates)):
            total += row[j] * gains[j] * times[abs(dates[j])]
        rows[i] = total
        for j in range(len(dates)):
            own[abs(dates[j])] += gains[i] * row[j] * gains[j]


@kernel
def spread_in_band(total: Floats, in_time: Floats, rows: Side, columns: Side) -> None:
    """Like ``spread``, over 1 + the squared distance in frequency."""
    dates, gains, places = columns
    for i in range(len(total)):
        row, times, gain, place = total[i], in_time[rows[0][i]], rows[1][i], rows[2][i]
        for j in range(len(dates)):
            row[j] += gain * gains[j] * times[abs(dates[j])] / (1 + (place - places[j]) ** 2)


@kernel
def gather_in_band(
    precision: Floats,
    in_time: Floats,
    cells: Side,
    lags: Floats,
    vectors: Floats,
    sums: Floats,
) -> None:
    """Sums along each row of the K of ``spread_in_band``, as seven rows of ``sums``.

    Let A be K times the squared difference of ``lags``, and B be K times 1 less the correlation in
    frequency. The rows are K, A and B times P; the same three times the first of ``vectors``; and K
    times the second.
    """
    dates, gains, places = cells
    first, second = vectors[0], vectors[1]
    for i in range(len(dates)):
        row, times = precision[i], in_time[dates[i]]
        kp = ap = bp = kv = av = bv = kw = 0.0
        for j in range(len(dates)):
            near = 1 / (1 + (places[i] - places[j]) ** 2)
            k = gains[i] * gains[j] * times[abs(dates[j])] * near
            a, b = k * (lags[i] - lags[j]) ** 2, k * (1 - near)
            kp, ap, bp = kp + k * row[j], ap + a * row[j], bp + b * row[j]
            kv, av, bv = kv + k * first[j], av + a * first[j], bv + b * first[j]
            kw += k * second[j]
        for n, value in enumerate((kp, ap, bp, kv, av, bv, kw)):
            sums[n, i] = value
