"""Single-epoch fits when channels come and go, and each has a constant offset of its own.

Without its constant, a channel that goes missing takes its offset out of the fit, and t_∞ jumps.
The constants are fitted to all the epochs at once. Where no channel is missing they change nothing.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from psrefract.estimators.per_epoch.offsets import fit_offsets, r_factor
from psrefract.units import Floats, Integers

#: A prior this many times broader than ``_rms_change`` is flat, to a likelihood.
_FLAT = 1e4


@dataclass(frozen=True)
class EpochFit:
    """The model's coefficients at each epoch, t_∞ first, with shape (epochs, terms)."""

    coefficients: Floats
    #: They include the uncertainty of the constants.
    errors: Floats


@dataclass(frozen=True)
class EpochBlockSolver:
    """Least squares where the covariance has a block for each epoch, so that each is solved alone.

    A slot is one channel of one epoch. Each epoch fills at least as many as the model has terms.
    """

    #: With shape (epochs, channels).
    values: Floats
    #: Each term in each slot, with shape (epochs, channels, terms).
    design: Floats
    #: 1/σ² of each slot's white noise, which is 0 for an empty slot.
    weights: Floats
    #: The date of each epoch, in order. They are taken to be evenly spaced if it is not given.
    mjds: Floats | None = None

    def fit(self, extra: Floats | float = 0.0, covariance: Floats | None = None) -> EpochFit:
        """Fit the constants and the epochs, with the weights 1/(σ² + each channel's ``extra``).

        The errors are those of the white noise, and of any channel ``covariance`` beside it.
        """
        root = np.sqrt(self.weights / (1 + self.weights * extra))
        q, r = np.linalg.qr(root[..., None] * self._unit_design)
        inverse = np.linalg.inv(r) / self._sizes[:, None]
        operator = inverse @ q.mT * root[:, None, :]
        shapes = self._shapes(root**2)
        columns = np.dstack([np.broadcast_to(shapes, (len(q), *shapes.shape)), self.values])
        misfits = root[..., None] * columns
        misfits -= q @ (q.mT @ misfits)
        estimates = operator @ columns
        gaps = np.ones(len(q) - 1) if self.mjds is None else np.diff(self.mjds)
        fastest = self._rms_change / self._sizes
        amounts, spread = fit_offsets(r_factor(misfits), estimates, inverse, gaps, fastest)
        coefficients = estimates[..., -1] - estimates[..., :-1] @ amounts
        # Only changes have a meaning, so what the constants do to every epoch alike is no error.
        moves = estimates[..., :-1] @ spread
        precision = np.square(inverse).sum(axis=-1, keepdims=True) ** -1
        moves -= (precision * moves).sum(axis=0) / precision.sum(axis=0)
        white = np.divide(1, self.weights, out=np.zeros_like(root), where=self.weights > 0)
        variances = np.vecdot(operator**2, white[:, None]) + np.square(moves).sum(axis=-1)
        if covariance is not None:
            variances += np.vecdot(operator @ covariance, operator)
        return EpochFit(coefficients, np.sqrt(variances))

    def deviance(self, covariance: Floats) -> float:
        """−2 ln of the restricted likelihood, that of what neither model nor constants can fit.

        The noise is white, plus this channel covariance. A constant is left out.
        """
        seen = self._seen
        root = np.sqrt(np.take_along_axis(self.weights, seen, axis=1))
        shared = covariance[seen[:, :, None], seen[:, None, :]]
        noise = np.eye(seen.shape[1]) + root[:, :, None] * shared * root[:, None, :]
        factor = np.linalg.cholesky(noise).astype(np.float64, copy=False)
        columns = np.linalg.solve(factor, self._whitened_columns).astype(np.float64, copy=False)
        whitened = columns[..., -1 - self.design.shape[-1] : -1]
        upper, epochs = _eliminate_epochs(whitened, columns, _FLAT * self._rms_change)
        determinants = _log_determinant(factor) + epochs + _log_determinant(upper[:-1, :-1])
        return float(upper[-1, -1] ** 2 + determinants)

    @property
    def redundancy(self) -> int:
        """How many slots are left to judge the fit by, once it has taken its parameters."""
        epochs, channels, terms = self.design.shape
        return max(0, int(np.count_nonzero(self.weights)) - (epochs - 1) * terms - channels)

    def _shapes(self, weights: Floats) -> Floats:
        """A basis of the constants that the model cannot mimic, with shape (channels, shapes)."""
        totals = np.sqrt(weights.sum(axis=0))[:, None]
        typical = np.einsum("ec,ect->ct", weights, self._unit_design) / totals
        basis = np.linalg.qr(typical, mode="complete").Q[:, typical.shape[1] :]
        shapes: Floats = basis / totals
        return shapes

    @cached_property
    def _whitened_columns(self) -> Floats:
        """What all the epochs share (the constants and the mean coefficients), then the values."""
        shapes = self._shapes(self.weights)
        offsets = np.broadcast_to(shapes, (len(self.values), *shapes.shape))
        columns = np.dstack([offsets, self._unit_design, self.values])
        whitened: Floats = np.sqrt(self.weights)[..., None] * columns
        return np.take_along_axis(whitened, self._seen[..., None], axis=1)

    @cached_property
    def _seen(self) -> Integers:
        """Each epoch's filled channels, padded with empty ones. An array has far more in all."""
        filled = self.weights > 0
        return np.argsort(~filled, axis=1, kind="stable")[:, : filled.sum(axis=1).max()]

    @cached_property
    def _sizes(self) -> Floats:
        sizes: Floats = np.abs(self.design).max(axis=(0, 1))
        return sizes

    @cached_property
    def _unit_design(self) -> Floats:
        return self.design / self._sizes

    @cached_property
    def _rms_change(self) -> float:
        """The rms change of a slot, which no coefficient's can far exceed."""
        filled = self.weights > 0
        means = (self.values * filled).sum(axis=0) / filled.sum(axis=0)
        scatter = np.square(self.values - means)[filled] + 1 / self.weights[filled]
        return float(np.sqrt(scatter.mean()))


def usual_errors(weights: Floats) -> Floats:
    """Each channel's median error, from the weights of slots, which are 0 where they are empty."""
    return np.array([np.median(channel[channel > 0]) ** -0.5 for channel in weights.T])


def _eliminate_epochs(design: Floats, columns: Floats, prior_width: float) -> tuple[Floats, float]:
    """Integrate out each epoch's coefficients, for a whitened design and a prior of that σ.

    Gives the R of a QR factorisation of what is left of the columns, and the log determinant of
    the epochs' normal equations.
    """
    epochs, _, terms = design.shape
    prior = np.broadcast_to(np.eye(terms) / prior_width, (epochs, terms, terms))
    q, r = np.linalg.qr(np.concatenate([design, prior], axis=1))
    left = np.pad(columns, ((0, 0), (0, terms), (0, 0)))
    left -= q @ (q.mT @ left)
    return r_factor(left), _log_determinant(r)


def _log_determinant(triangles: Floats) -> float:
    """The logarithm of det RᵀR, summed over any leading axes."""
    return float(2 * np.log(np.abs(triangles.diagonal(axis1=-2, axis2=-1))).sum())
