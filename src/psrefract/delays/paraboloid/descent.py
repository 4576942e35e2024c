"""The search for an image's centre: the stationary phase point that lies downhill.

With ψ = r_F² φ_s, the centre is the minimum of V(δ) = δ²/2 + ψ(x + δ). The search is Newton's
method in a trust region. It is written as a state and a step, so that any way of evaluating ψ
can drive it::

    search = begin(ψ(0, 0), scale)
    while unfinished(search, tolerance):
        search = advance(search, ψ(*trial(search)), scale)
    record(search, ...)
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from psrefract.delays.compiled import inlined
from psrefract.delays.field import Derivatives
from psrefract.delays.scales import Channel
from psrefract.units import Floats

_MOST_STEPS = 400


class Centres(NamedTuple):
    """What the search finds. Each array starts with the axes (epochs, channels)."""

    #: ψ on the sight line.
    on_axis: Floats
    #: δ, with a last axis of x and y.
    offset: Floats
    #: ψ(x + δ) − ψ(x).
    change: Floats
    #: ∇∇ψ(x + δ), with a last axis of xx, xy and yy.
    curvature: Floats
    #: How many times ψ was evaluated, or NaN where the search did not converge.
    evaluations: Floats

    @classmethod
    def empty(cls, epochs: int, channels: int) -> "Centres":
        """Arrays for a kernel to fill."""
        tails = [(), (2,), (), (3,), ()]
        return cls(*(np.empty((epochs, channels, *tail)) for tail in tails))


class Search(NamedTuple):
    """The lowest point so far, and the step to try from it."""

    x: float
    y: float
    psi: Derivatives
    step_x: float
    step_y: float
    length: float
    trust: float
    evaluations: int


def accuracy_for(channels: Sequence[Channel]) -> Floats:
    """An error in ∇∇ψ, or in δ/ℓ_r, that moves no delay by 0.001 ns even near a caustic."""
    return np.clip([3e-14 / channel.scattering_time for channel in channels], 1e-10, 1e-6)


@inlined
def begin(psi: Derivatives, scale: float) -> Search:
    """Start on the sight line. The first step is no longer than the screen's finest scale."""
    return _propose(0.0, 0.0, psi, scale, 1)


@inlined
def unfinished(search: Search, tolerance: float) -> bool:
    """Whether another step is needed, and allowed."""
    rounding = 1e-13 * (abs(search.x) + abs(search.y))
    return search.length > tolerance + rounding and search.evaluations < _MOST_STEPS


@inlined
def trial(search: Search) -> tuple[float, float]:
    """The offset at which to evaluate ψ next."""
    return search.x + search.step_x, search.y + search.step_y


@inlined
def advance(search: Search, psi: Derivatives, scale: float) -> Search:
    """Move to the trial point if it is lower, and widen or narrow the trust region."""
    x, y, old, dx, dy, length, trust, evaluations = search
    # Over a very short step, the paraboloid is more accurate than a difference of two heights.
    agreement = 1.0
    if length > 1e-3 * scale:
        geometric = x * dx + y * dy + 0.5 * length**2
        curved = 0.5 * old[3] * dx * dx + old[4] * dx * dy + 0.5 * old[5] * dy * dy
        agreement = (geometric + psi[0] - old[0]) / (geometric + old[1] * dx + old[2] * dy + curved)
    if agreement < 0.1:
        return _propose(x, y, old, length / 4, evaluations + 1)
    if abs(agreement - 1) < 0.25:
        trust = max(trust, 2 * length)
    return _propose(x + dx, y + dy, psi, trust, evaluations + 1)


@inlined
def record(search: Search, on_axis: float, centres: Centres, epoch: int, channel: int) -> None:
    """Store a finished search, with its last small step applied."""
    psi = search.psi
    last = psi[1] * search.step_x + psi[2] * search.step_y
    converged = search.evaluations < _MOST_STEPS and search.length < np.inf
    centres.on_axis[epoch, channel] = on_axis
    centres.offset[epoch, channel, 0], centres.offset[epoch, channel, 1] = trial(search)
    centres.change[epoch, channel] = psi[0] - on_axis + last
    for n in range(3):
        centres.curvature[epoch, channel, n] = psi[3 + n]
    centres.evaluations[epoch, channel] = search.evaluations if converged else np.nan


@inlined
def _propose(x: float, y: float, psi: Derivatives, trust: float, evaluations: int) -> Search:
    """Newton's step, turned downhill where V is not convex, and cut to the trust region."""
    gx, gy = x + psi[1], y + psi[2]
    xx, xy, yy = 1 + psi[3], psi[4], 1 + psi[5]
    if xx <= 0 or xx * yy <= xy * xy:
        lowest = 0.5 * (xx + yy) - math.sqrt(0.25 * (xx - yy) ** 2 + xy * xy)
        xx, yy = xx + 1e-3 - 2 * lowest, yy + 1e-3 - 2 * lowest
        # Exactly on a summit or a saddle there is no slope to follow, so lean a little.
        if abs(gx) + abs(gy) < 1e-4 * trust:
            gx, gy = gx + math.copysign(1e-4 * trust, gx), gy + math.copysign(1e-4 * trust, gy)
    determinant = xx * yy - xy * xy
    dx, dy = (xy * gy - yy * gx) / determinant, (xy * gx - xx * gy) / determinant
    length = math.sqrt(dx * dx + dy * dy)
    if length > trust:
        dx, dy, length = dx * trust / length, dy * trust / length, trust
    return Search(x, y, psi, dx, dy, length, trust, evaluations)
