"""Single-epoch fits when channels come and go, and each has a constant offset of its own.

Without its constant, a channel that goes missing takes its offset out of the fit, and t_∞ jumps.
The constants are fitted to all the epochs at once. Where no channel is missing they change nothing.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import linalg

from psrefract.units import Floats


@dataclass(frozen=True)
class EpochFit:
    """The model's coefficients at each epoch, t_∞ first, with shape (epochs, terms)."""

    coefficients: Floats
    #: They include the uncertainty of the constants.
    errors: Floats
    #: The offset of each channel. The part that has the model's shape is in the coefficients.
    constants: Floats


@dataclass(frozen=True)
class GappedModel:
    """A model of arrival times in cells. Each epoch has at least as many as the model has terms.

    Methods take the weight of each cell, 1/σ², which is 0 for an empty one.
    """

    #: With shape (epochs, channels).
    values: Floats
    #: Each term in each cell, with shape (epochs, channels, terms).
    design: Floats
    #: The formal weights.
    weights: Floats

    def fit(self, weights: Floats) -> EpochFit:
        """Fit the constants, and then each epoch."""
        shapes = self._shapes(weights)
        triangle, _ = self._eliminate_epochs(weights, shapes)
        count = shapes.shape[1]
        # The constants are ``spread`` times independent variables of unit variance.
        spread = shapes @ linalg.inv(triangle[:-1, :-1])[:count]
        constants = spread @ triangle[:-1, -1]
        root = np.sqrt(weights)
        q, r = np.linalg.qr(root[..., None] * self._unit_design)
        inverse = np.linalg.solve(r, q.mT) / self._sizes[:, None]
        operator = inverse * root[:, None, :]
        variances = np.square(inverse).sum(axis=-1) + np.square(operator @ spread).sum(axis=-1)
        return EpochFit(np.matvec(operator, self.values - constants), np.sqrt(variances), constants)

    def deviance(self, weights: Floats) -> float:
        """−2 ln of the restricted likelihood: that of what neither model nor constants can fit."""
        triangle, epochs = self._eliminate_epochs(weights, self._formal_shapes)
        static = 2 * np.log(np.abs(triangle.diagonal()[:-1])).sum()
        return float(triangle[-1, -1] ** 2 + static + epochs - np.log(weights[weights > 0]).sum())

    @property
    def redundancy(self) -> int:
        """How many cells are left to judge the fit by, once it has taken its parameters."""
        epochs, channels, terms = self.design.shape
        return max(0, int(np.count_nonzero(self.weights)) - (epochs - 1) * terms - channels)

    def _eliminate_epochs(self, weights: Floats, shapes: Floats) -> tuple[Floats, float]:
        """Integrate out each epoch's coefficients.

        Gives the R of a QR factorisation of [constants, mean coefficients, values] in what is left,
        and the sum of the epochs' log determinants.
        """
        epochs, channels, terms = self.design.shape
        root = np.sqrt(weights)[..., None]
        prior = np.broadcast_to(np.eye(terms) / self._breadth, (epochs, terms, terms))
        q, r = np.linalg.qr(np.concatenate([root * self._unit_design, prior], axis=1))
        offsets = np.broadcast_to(shapes, (epochs, *shapes.shape))
        columns = np.zeros((epochs, channels + terms, shapes.shape[1] + terms + 1))
        columns[:, :channels] = root * np.dstack([offsets, self._unit_design, self.values])
        columns -= q @ (q.mT @ columns)
        _, triangle = linalg.qr(columns.reshape(-1, columns.shape[-1]), mode="raw")
        return triangle, 2 * np.log(np.abs(r.diagonal(axis1=1, axis2=2))).sum()

    def _shapes(self, weights: Floats) -> Floats:
        """A basis of the constants that the model cannot mimic, with shape (channels, shapes)."""
        totals = np.sqrt(weights.sum(axis=0))[:, None]
        typical = np.einsum("ec,ect->ct", weights, self._unit_design) / totals
        basis = np.linalg.qr(typical, mode="complete").Q[:, typical.shape[1] :]
        shapes: Floats = basis / totals
        return shapes

    @cached_property
    def _formal_shapes(self) -> Floats:
        """Likelihoods can be compared only if they share a basis."""
        return self._shapes(self.weights)

    @cached_property
    def _sizes(self) -> Floats:
        sizes: Floats = np.abs(self.design).max(axis=(0, 1))
        return sizes

    @cached_property
    def _unit_design(self) -> Floats:
        return self.design / self._sizes

    @cached_property
    def _breadth(self) -> float:
        """The σ of a broad prior on each coefficient about its mean, used only for the constants.

        It decides the constants that no epoch can: if one receiver replaces another, t_∞ and DM
        should not jump. It counts the whole series as one measurement, because it may be red.
        """
        filled = self.weights > 0
        means = (self.values * filled).sum(axis=0) / filled.sum(axis=0)
        scatter = np.square(self.values - means)[filled] + 1 / self.weights[filled]
        return float(np.sqrt(len(self.values) * scatter.mean()))
