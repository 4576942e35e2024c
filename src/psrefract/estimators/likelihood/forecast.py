"""The background that one pulsar could see, from its fitted noise, and under other campaigns.

P is the precision of the noise, with the timing model and the constants projected out. S is the
covariance of a background of unit amplitude. The pulsar would see the amplitude
A = (½ tr (PS)²)^(−1/4) with a signal-to-noise ratio of 1. The achromatic terms are left out of the
noise, since they may be the background itself.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import minimize

from psrefract.estimators.likelihood.conditioned import Conditioned
from psrefract.estimators.likelihood.model import Model
from psrefract.estimators.likelihood.sample import Sample
from psrefract.estimators.likelihood.solver import DenseProjectedSolver
from psrefract.estimators.likelihood.terms.power_law import FourierPowerLaw
from psrefract.estimators.likelihood.terms.term import REMOVED
from psrefract.estimators.likelihood.terms.white import Noise
from psrefract.estimators.series.background import GAMMA
from psrefract.units import Floats

#: The amplitude that the algebra is scaled to.
_UNIT = 1e-15
#: In its logarithm: how far a receiver's time may be cut or stretched.
_MOST_CHANGE = 4.0


class Outlook(NamedTuple):
    """What one campaign could see."""

    #: The strain at 1/yr.
    amplitude: float
    #: Each receiver's share of the time.
    shares: Floats


def forecast(conditioned: Conditioned) -> dict[str, Outlook]:
    """The outlook under each choice. The parameters are kept, and the cells are changed."""
    sample, values = conditioned.sample, conditioned.values
    noises = [term for term in conditioned.model.terms if isinstance(term, Noise)]
    averaging, steady = (
        sum((n.matrix(values, sample) for n in noises if n.averages_down is kind), start=0.0)
        for kind in (True, False)
    )
    ism, today = conditioned.model.only(*REMOVED), _shares_of_time(sample)

    def campaign(model: Model, cells: Sample) -> _Campaign:
        return _Campaign(cells, _added(model.covariance(values, cells)[0], steady), averaging)

    unchanged = np.ones(len(today))
    without_ism = campaign(Model([]), sample).amplitude(unchanged)
    same_day = campaign(ism, _on_one_date(sample)).amplitude(unchanged)
    observed = campaign(ism, sample)
    return {
        "as_observed": Outlook(observed.amplitude(unchanged), today),
        "no_ism": Outlook(without_ism, today),
        "double_time": Outlook(observed.amplitude(2 * unchanged), today),
        "same_day": Outlook(same_day, today),
        "best_split": observed.best_split(today),
    }


class _Campaign:
    """Some cells, the noise that more time does not lessen, and the noise that it does."""

    def __init__(self, sample: Sample, fixed: Floats, averaging: sparse.csr_array) -> None:
        self._sample, self._fixed, self._averaging = sample, fixed, averaging
        background = FourierPowerLaw("background", float(np.ptp(sample.mjds)), 0)
        self._waves = _UNIT * background.waves(sample.mjds, GAMMA) / sample.errors[:, None]

    def amplitude(self, times: Floats) -> float:
        """A, if each receiver had that many times its time."""
        return float(_UNIT * np.exp(self._log_amplitude(times)[0]))

    def best_split(self, today: Floats) -> Outlook:
        """The shares of today's total time that make A least."""

        def cost(logs: Floats) -> tuple[float, Floats]:
            times = np.exp(logs) / (today @ np.exp(logs))
            value, slopes = self._log_amplitude(times)
            return value, slopes - slopes.sum() * today * times

        # With shares s, ln A curves by about s in each ln time. So the steps are scaled by √s.
        scales = np.sqrt(today) / 3

        def scaled(point: Floats) -> tuple[float, Floats]:
            value, slopes = cost(point / scales)
            return value, slopes / scales

        bounds, options = (
            np.outer(scales, [-_MOST_CHANGE, _MOST_CHANGE]),
            {"gtol": 0.01, "ftol": 3e-4},
        )
        found = minimize(scaled, 0 * today, jac=True, bounds=bounds, options=options)
        shares = today * np.exp(found.x / scales)
        return Outlook(float(_UNIT * np.exp(found.fun)), shares / shares.sum())

    def _log_amplitude(self, times: Floats) -> tuple[float, Floats]:
        """ln(A/unit), and its slope in the logarithm of each receiver's time."""
        sample = self._sample
        gains = sparse.diags_array(times[sample.receivers] ** -0.5)
        noise = gains @ self._averaging @ gains
        solver = DenseProjectedSolver(_added(self._fixed.copy(), noise), sample.free, sample.errors)
        weighted = solver.finish(solver.whiten(self._waves))
        seen = self._waves.T @ weighted
        information = np.vdot(seen, seen) / 2
        slopes = np.bincount(sample.receivers, np.vecdot(weighted @ seen, noise @ weighted))
        return float(-np.log(information) / 4), -slopes / (4 * information)


def _added(total: Floats, noise: sparse.csr_array) -> Floats:
    pairs = sparse.coo_array(noise)
    total[pairs.row, pairs.col] += pairs.data
    return total


def _shares_of_time(sample: Sample) -> Floats:
    """TOAs do not say how long an observation took, so each is taken to be as long as the next."""
    firsts = np.unique(sample.observations, return_index=True)[1]
    return np.bincount(sample.receivers[firsts]) / len(firsts)


def _on_one_date(sample: Sample) -> Sample:
    """Each epoch's cells at one date. The timing model gains a spin-down at the new dates."""
    mjds = sample.epoch_mjds
    spin = np.vander(mjds - mjds.mean(), 3)
    return replace(sample, mjds=mjds, design=np.hstack([sample.design, spin]))
