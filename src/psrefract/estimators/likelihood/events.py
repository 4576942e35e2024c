"""The scan for sudden changes of the pulse's profile.

For a shape e, the projected precision P and the data y, fitting the shape lowers the deviance by
z² = (eᵀPy)²/(eᵀPe). So thousands of shapes cost a few products of matrices.
"""

from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from psrefract.estimators.grouping import group_epochs
from psrefract.estimators.likelihood.conditioned import Conditioned
from psrefract.estimators.likelihood.terms.event import DECAYS, INDICES, Event, recovery
from psrefract.units import NS, Floats

#: An event lowers the deviance by more than this. Chance gives up to about 20.
THRESHOLD = 36.0
#: It is chromatic if a free index lowers the deviance by this much more than an index of 0 does.
_CHROMATIC = 12.0
_DECAYS, _INDICES = (10, 30, 100, 300), (-2, -1, 0, 1, 2, 4)
#: In days: observations that are closer than this have no event between them.
_SESSION = 0.5


class Candidate(NamedTuple):
    """One shape, and what the data make of it."""

    #: In deviance.
    gain: float
    mjd: float
    amplitude_ns: float
    decay_days: float
    chromatic_index: float


def strongest_event(conditioned: Conditioned, number: int) -> tuple[Event, float] | None:
    """The event that a model most lacks, and the deviance that it gains, if that is significant."""
    scanned = {index: _scan(conditioned, index) for index in _INDICES}
    if (best := max(scanned.values())).gain < THRESHOLD / 2:
        return None
    best, plain = _refined(conditioned, best, INDICES), _refined(conditioned, scanned[0], (0, 0))
    if best.gain < THRESHOLD:
        return None
    if best.gain - plain.gain > _CHROMATIC:
        return Event(number, *best[1:]), best.gain
    return Event(number, plain.mjd, plain.amplitude_ns, plain.decay_days, None), plain.gain


def _scan(conditioned: Conditioned, index: float) -> Candidate:
    """The best shape with one index. It starts midway between two observing sessions."""
    sample, solver = conditioned.sample, conditioned.solver
    sessions = group_epochs(sample.mjds, _SESSION)
    dates = np.bincount(sessions, sample.mjds) / np.bincount(sessions)
    # The first of the sessions has no gap before it, and the last could show no recovery.
    starts = (dates[:-2] + dates[1:-1]) / 2
    spread = sample.grouped(sessions, sample.places.power(index))
    gathered, seen = spread.T @ (spread.T @ solver.precision).T, spread.T @ solver.weighted
    found = []
    for decay in _DECAYS:
        shapes = recovery(dates[:, None], starts, decay)
        powers, pulls = np.sum(shapes * (gathered @ shapes), axis=0), seen @ shapes
        # A shape that the timing model fits whole would give the ratio of two rounding errors.
        powers = np.maximum(powers, 1e-9 * np.abs(gathered.diagonal()) @ shapes**2 + 1e-300)
        n = np.argmax(pulls**2 / powers)
        amplitude = pulls[n] / powers[n]
        found.append(Candidate(pulls[n] * amplitude, starts[n], amplitude / NS, decay, index))
    return max(found)


def _refined(conditioned: Conditioned, rough: Candidate, indices: tuple[float, float]) -> Candidate:
    sample, solver = conditioned.sample, conditioned.solver
    freedom = len(sample) - sample.free.shape[1]
    chi2 = max(freedom, float(sample.values / sample.errors @ solver.weighted))

    def at(point: Floats) -> Candidate:
        decay, index = float(np.exp(point[0])), float(point[1])
        shape = recovery(sample.mjds, rough.mjd, decay) * sample.places.power(index) / sample.errors
        least = 1e-9 * float(solver.precision.diagonal() @ shape**2)
        power = max(float(shape @ solver.precision @ shape), least)
        amplitude = float(shape @ solver.weighted / power)
        # A large event has inflated the fitted noise, so z² could not pass the degrees of freedom.
        # This is the gain with the noise's size left free. For a small event it is z².
        gain = -freedom * np.log(max(1 - amplitude**2 * power / chi2, 1e-12))
        return Candidate(gain, rough.mjd, amplitude / NS, decay, index)

    start, bounds = [np.log(rough.decay_days), rough.chromatic_index], [np.log(DECAYS), indices]
    found = minimize(lambda x: -at(x).gain, start, bounds=bounds, options={"eps": 1e-4}, tol=1e-4)
    return at(found.x)
