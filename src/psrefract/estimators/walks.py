"""Least squares beside random walks in time, each with its own power of the radio frequency."""

from collections.abc import Sequence

import numpy as np
from scipy import linalg

from psrefract.estimators.grouping import group_epochs
from psrefract.estimators.per_epoch.weights import PIVOT
from psrefract.units import Floats

_MOST_STEPS, _STEPS_IN_BAND, _ROUNDS = 150, 30, 25


class LowRankSolver:
    """Least squares for many TOAs, whose covariance is white noise plus a few random walks.

    There is a walk for each exponent, with a size that the data decide.
    One more walk runs across the band and is steady in time. It stands for the mean scattering and
    the pulse's change of shape, where the timing model has no parameter for them.
    """

    def __init__(
        self,
        mjds: Floats,
        frequencies: Floats,
        errors: Floats,
        exponents: Sequence[float] = (0, 2, 4),
    ) -> None:
        in_time = _ramps(mjds, max(0.5, float(np.ptp(mjds)) / _MOST_STEPS))
        shapes = [in_time * (frequencies[:, None] / PIVOT) ** -power for power in exponents]
        chromatic = [power != 0 for power in exponents]
        logs = -np.log(frequencies / PIVOT)
        if any(chromatic) and np.ptp(logs) > 0.1:
            shapes.append(_ramps(logs, float(np.ptp(logs)) / _STEPS_IN_BAND))
            chromatic.append(True)
        counts = [shape.shape[1] for shape in shapes]
        self._errors = errors
        self._basis = np.column_stack([np.empty((len(mjds), 0)), *shapes]) / errors[:, None]
        self._gram = self._basis.T @ self._basis
        self._walk = np.repeat(np.arange(len(shapes)), counts)
        self._chromatic = np.repeat(chromatic, counts)
        #: The variance of each walk's steps, in units of the white noise's.
        self._variances = np.full(len(shapes), np.median(errors) ** 2)
        self._white = 1.0
        self._factorise()

    def tune(self, design: Floats, values: Floats) -> None:
        """Find the likeliest sizes of the noises, by MacKay's updates, with the design free."""
        free = linalg.orth(self._unit(design)[0], rcond=1e-10)
        whitened = values / self._errors
        whitened = whitened - free @ (free.T @ whitened)
        overlap = free.T @ self._basis
        gram, seen = self._gram - overlap.T @ overlap, self._basis.T @ whitened
        largest = 1e10 / np.bincount(self._walk, self._gram.diagonal())  # or digits are lost
        for _ in range(_ROUNDS if len(self._walk) else 0):
            sizes = np.sqrt(self._variances[self._walk])
            inverse = linalg.inv(np.eye(len(sizes)) + sizes[:, None] * gram * sizes)
            heights = sizes * (inverse @ (sizes * seen))
            measured = np.bincount(self._walk, 1 - inverse.diagonal())
            spare = max(1, len(values) - free.shape[1] - measured.sum())
            misfit = whitened @ whitened - 2 * heights @ seen + heights @ gram @ heights
            self._white = max(1.0, misfit / spare)
            powers = np.bincount(self._walk, heights**2) / np.maximum(measured, 1e-9)
            self._variances = np.clip(powers / self._white, 1e-14 * largest, largest)
        self._factorise()

    def solve(self, design: Floats, values: Floats, damping: float) -> Floats:
        """The coefficients of the design's columns. ``damping`` holds back ill-known ones."""
        unit, sizes = self._unit(design)
        stacked = self._decorrelated(np.column_stack([unit, values / self._errors]))
        columns = np.vstack([stacked[:, :-1], np.sqrt(damping) * np.eye(len(sizes))])
        target = np.append(stacked[:, -1], np.zeros(len(sizes)))
        coefficients: Floats = np.linalg.lstsq(columns, target)[0] / sizes
        return coefficients

    def misfit(self, values: Floats) -> float:
        """χ² of some residuals, about their mean."""
        return float(np.square(self._decorrelated(self._centred(values))).sum() / self._white)

    def chromatic_delays(self, values: Floats) -> Floats:
        """The likeliest sum of the chromatic walks in some residuals."""
        heights = self._sizes * self._heights(self._centred(values))[:, 0] * self._chromatic
        delays: Floats = self._errors * (self._basis @ heights)
        return delays

    def _centred(self, values: Floats) -> Floats:
        mean = self.solve(np.ones((len(values), 1)), values, 0)
        return ((values - mean) / self._errors)[:, None]

    def _decorrelated(self, whitened: Floats) -> Floats:
        """Columns whose plain sums of squares are χ²: what the walks leave, and their steps."""
        heights = self._heights(whitened)
        return np.vstack([whitened - self._basis @ (self._sizes[:, None] * heights), heights])

    def _heights(self, whitened: Floats) -> Floats:
        seen = self._sizes[:, None] * (self._basis.T @ whitened)
        heights: Floats = linalg.cho_solve(self._factor, seen) if len(seen) else seen
        return heights

    def _factorise(self) -> None:
        self._sizes = np.sqrt(self._variances[self._walk])
        normal = np.eye(len(self._sizes)) + self._sizes[:, None] * self._gram * self._sizes
        self._factor = linalg.cho_factor(normal) if len(normal) else None

    def _unit(self, design: Floats) -> tuple[Floats, Floats]:
        whitened = design / self._errors[:, None]
        sizes = np.linalg.norm(whitened, axis=0)
        return whitened / sizes, sizes


def _ramps(places: Floats, step: float) -> Floats:
    """A walk is a sum of ramps, one from each node to the next, with independent heights."""
    groups = group_epochs(places, step)
    nodes = np.bincount(groups, places) / np.bincount(groups)
    gaps = np.diff(nodes)
    ramps: Floats = np.clip((places[:, None] - nodes[:-1]) / gaps, 0, 1) * np.sqrt(gaps)
    return ramps
