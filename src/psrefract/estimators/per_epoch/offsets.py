"""The constant offset of each channel, from the epochs in which channels are seen together.

Such an epoch ties its channels. Where none does, as when one receiver replaces another, the data's
own levels are kept if the fitted series run on smoothly with them. If they do not, the offsets are
those that leave no step. The same goes for a feeble tie, such as the wandering of a bin's
frequency, which any misfit would turn into a large step.
"""

import numpy as np
from scipy import linalg, special

from psrefract.units import Floats

#: A tie is firm if it brings this share of what ties and smoothness together say of an offset.
_FIRM = 0.1
#: A step is real if a smooth series would show one as large this seldom.
_CHANCE = 0.01


def fit_offsets(
    ties: Floats, estimates: Floats, noise: Floats, gaps: Floats, fastest: Floats
) -> tuple[Floats, Floats]:
    """The amount of each pattern of offsets, and a square root of the covariance of those amounts.

    The last column of ``ties`` and of ``estimates`` is for the data, and the rest for the patterns.
    ``ties`` is what the epochs' fits leave, and ``estimates`` has the coefficients that they give.
    ``noise`` is a square root of the coefficients' covariance. Each coefficient is taken for a
    random walk across the ``gaps`` between epochs, with steps no larger than ``fastest``.
    """
    steps, count = np.diff(estimates, axis=0), ties.shape[1] - 1
    if not len(steps) or not count:
        return np.zeros(count), np.zeros((count, 0))
    root_gaps, rates = np.sqrt(gaps / np.median(gaps))[:, None], fastest
    for _fit in range(2):  # the first shows how fast the walks are
        scatter = np.dstack([noise[1:], noise[:-1], root_gaps[..., None] * np.diag(rates)])
        roots = np.asarray(np.linalg.qr(scatter.mT, mode="r")).mT
        both = np.vstack([ties, r_factor(np.linalg.solve(roots, steps).astype(np.float64))])
        amounts = linalg.lstsq(both[:, :-1], both[:, -1], cond=1e-10)[0]
        changes = steps[..., -1] - steps[..., :-1] @ amounts
        rates = 2 * np.median(np.abs(changes) / root_gaps, axis=0)
    # Mixtures of the patterns that are independent, both in the ties and in the walks.
    basis = linalg.orth(both[:, :-1], rcond=1e-10)
    shares, turn = np.linalg.eigh(basis[: len(ties)].T @ basis[: len(ties)])
    effects, firm = basis @ turn, shares > _FIRM
    mixtures = linalg.lstsq(both[:, :-1], effects, cond=1e-10)[0]
    tied = mixtures[:, firm] @ (ties[:, -1] @ effects[: len(ties), firm] / shares[firm])
    smooth = both[:, -1] @ effects[:, ~firm]
    least = np.linalg.lstsq(mixtures[:, ~firm], -tied)[0]
    stepped = np.square(smooth - least).sum() > special.chdtri(len(least), _CHANCE)
    amounts = tied + mixtures[:, ~firm] @ (smooth if stepped else least)
    return amounts, mixtures[:, firm] / np.sqrt(shares[firm])


def r_factor(columns: Floats) -> Floats:
    """The R of a QR factorisation of all the epochs' rows together."""
    rows = columns.reshape(-1, columns.shape[-1])
    upper: Floats = linalg.qr(rows, mode="raw", check_finite=False)[1]
    return upper
