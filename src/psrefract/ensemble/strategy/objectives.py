"""What a strategy can minimise, and how each is measured from the modes of t_∞'s error."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from psrefract.estimators.series.detection import BackgroundSearch
from psrefract.estimators.series.slow import slow_basis
from psrefract.estimators.series.statistics import Sampling
from psrefract.estimators.spectral.modes import TimeModes
from psrefract.units import NS, Floats, Integers

AMPLITUDE = "detectable_amplitude"
#: The objectives that count nothing that a timing model removes.
FOR_A_SEARCH = ("postfit_rms", AMPLITUDE)


class Objective(NamedTuple):
    """How the advice, the figures and the tables name an objective."""

    words: str
    #: The columns with its value: over the realisations that score, and over those that choose.
    column: str
    choosing_column: str = "choosing_rms_ns"


OBJECTIVES = {
    "rms": Objective("rms", "rms_ns_median"),
    "slow_rms": Objective("rms below 1/yr", "slow_rms_ns_median"),
    "postfit_rms": Objective("post-fit rms", "postfit_rms_ns_median"),
    AMPLITUDE: Objective("detectable amplitude", AMPLITUDE, "choosing_amplitude"),
}


def pooled(objective: str, each: Floats) -> Floats:
    """An objective's value over the realisations along the last axis."""
    value: Floats = (
        np.sqrt(np.square(each).mean(axis=-1)) if objective == AMPLITUDE else np.median(each, -1)
    )
    return value


@dataclass(frozen=True)
class Error:
    """What an estimator leaves, as mean squares in s² of the part that an objective counts."""

    #: For each realisation.
    ism: Floats
    white: float

    @property
    def rms(self) -> Floats:
        """For each realisation."""
        return np.sqrt(self.ism + self.white)

    def of(self, realisations: Integers) -> "Error":
        """That of some of the realisations."""
        return Error(self.ism[realisations], self.white)


class Measures:
    """The objectives at some epochs. Every array has the campaign's modes along its first axis."""

    def __init__(self, mjds: Floats, modes: TimeModes) -> None:
        self._search, self._epochs = BackgroundSearch(mjds), len(mjds)
        self._slow = modes.transform(slow_basis(mjds))
        self._timing = modes.transform(Sampling(mjds, burg_order=1).timing_basis)
        self._searched = modes.transform(self._search.modes)
        # A is no mean square, so weights are tuned on one that stands in for it. White noise lets a
        # search use the slowest two or three of its modes, and red noise many more.
        sizes = self._search.sizes
        self._emphasised = self._searched * np.sqrt(sizes / (sizes.sum() or 1))
        spare = self._epochs > self._timing.shape[1]
        #: The share of each mode's power that counts towards each objective.
        self.shares: dict[str, Floats] = {
            "rms": np.append(0, np.ones(self._epochs - 1)),
            "slow_rms": np.square(self._slow).sum(axis=1),
            "postfit_rms": spare * (1 - np.square(self._timing).sum(axis=1)),
            AMPLITUDE: np.square(self._emphasised).sum(axis=1),
        }

    def counted(self, objective: str, amounts: Floats) -> Floats:
        """The part of some modes whose squares an objective sums."""
        if objective == "rms":
            return amounts
        if objective == "postfit_rms":
            fitted = np.tensordot(self._timing.T, amounts, axes=1)
            return amounts - np.tensordot(self._timing, fitted, axes=1)
        basis = self._slow if objective == "slow_rms" else self._emphasised
        return np.tensordot(basis.T, amounts, axes=1)

    def error(self, objective: str, left: Floats, white: Floats) -> Error:
        """From the ISM's error in each realisation, and the variance of the white noise."""
        shares = self.shares[objective]
        if not shares.any():  # a short campaign has nothing below 1/yr, or after a timing fit
            return Error(np.full(left.shape[1], np.nan), np.nan)
        squares = np.square(self.counted(objective, left)).sum(axis=0)
        return Error(squares / self._epochs, float(shares @ white) / self._epochs)

    def amplitudes(self, left: Floats, white: Floats) -> Floats:
        """From the same, each realisation's detectable amplitude. Their rms is the ensemble's."""
        powers = np.square(left.T @ self._searched) + white @ np.square(self._searched)
        return self._search.detectable(powers / NS**2).each
