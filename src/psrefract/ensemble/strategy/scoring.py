"""What each estimator leaves, under each choice of how to observe.

Every estimator is a set of channel weights for each mode of the campaign; a single-epoch fit has
the same weights for all. So the simulated delays are transformed once and serve every choice. The
white noise depends on the choice, so its expected power is added instead of a draw.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from psrefract.ensemble.strategy.choices import Choice
from psrefract.estimators.folds import folds
from psrefract.estimators.per_epoch.tuning import tuned_weights
from psrefract.estimators.per_epoch.weights import IsmError
from psrefract.estimators.series.slow import slow_basis
from psrefract.estimators.spectral.cross_spectrum import Training
from psrefract.estimators.spectral.modes import ModeDiagonalSolver, TimeModes
from psrefract.estimators.spectral.table import ESTIMATORS
from psrefract.study.case import Case
from psrefract.study.geometry import wind_delay
from psrefract.study.training import training_grid
from psrefract.study.white_noise import noise_of
from psrefract.units import Floats


@dataclass(frozen=True)
class Error:
    """What an estimator leaves, as mean squares in s²: in all, or below 1/yr."""

    #: For each realisation that scores.
    ism: Floats
    white: float

    @property
    def rms(self) -> Floats:
        """For each realisation that scores."""
        return np.sqrt(self.ism + self.white)


@dataclass(frozen=True)
class Score:
    """One estimator under one choice."""

    choice: Choice
    model: str
    weighting: str
    ism_error: IsmError | None
    #: The objective's median over the realisations that choose. Only this may decide anything.
    choosing_rms: float
    #: Under the name of each objective, ``rms`` and ``slow_rms``.
    errors: dict[str, Error]
    #: The mean square of each mode but the first, from the ISM and white noise together.
    power: Floats


class Scorer:
    """Scores choices on an ensemble of delays: the even realisations choose, and the odd score."""

    def __init__(self, case: Case, totals: Floats, training: Training | None) -> None:
        """``totals`` is in seconds, with shape (realisations, epochs, channels)."""
        self._case, self._training, self._epochs = case, training, totals.shape[1]
        self._objective = case.settings["strategy"]["objective"]
        self._choosing, self._scored = folds(len(totals))[-1]
        self._modes = TimeModes(case.mjds, training_grid(case))
        # [mode, realisation, channel], without the mean.
        self._amounts = self._modes.transform(totals.transpose(1, 0, 2))
        self._amounts[0] = 0
        self._slow = self._modes.transform(slow_basis(case.mjds))
        #: The share of each mode's power that counts towards each objective.
        self._shares = {
            "rms": np.arange(self._epochs) > 0,
            "slow_rms": np.square(self._slow).sum(axis=1),
        }
        choosing = self._counted(self._objective, self._amounts[:, self._choosing]).transpose(
            1, 0, 2
        )
        self._covariances = choosing.mT @ choosing / self._epochs
        density = case.settings["delays"]["solar_wind_density_cm3"]
        self._wind = self._modes.transform(
            density * wind_delay(case, case.mjds[:, None], case.frequencies)
        )

    def scores(self, choice: Choice) -> Iterator[Score]:
        """Score every one of the study's estimators that the choice has channels enough for."""
        for model, exponents in self._case.settings["models"].items():
            if len(exponents) < len(choice.channels):
                for weighting in self._case.settings["weightings"]:
                    yield self.score_fit(choice, model, exponents, weighting)
        if self._training is not None:
            training, white = self._training.of_channels(choice.channels), self._white(choice)[1]
            for key, estimator in ESTIMATORS.items():
                spectrum = self._modes.spectrum(estimator.assume(training, white))
                weights = ModeDiagonalSolver.best(spectrum, white, self._wind[:, choice.channels])
                yield self._score(choice, *key, weights)

    def score_fit(
        self, choice: Choice, model: str, exponents: list[float], weighting: str
    ) -> Score:
        """Score one single-epoch fit. Any ISM weights are tuned for the objective."""
        channels, (errors, white) = choice.channels, self._white(choice)
        frequencies = self._case.frequencies[channels]
        share = self._shares[self._objective][1:].mean()  # of the white noise
        covariances = self._covariances[:, channels[:, None], channels] + share * white
        weights, ism = tuned_weights(weighting, frequencies, exponents, errors, covariances)
        return self._score(
            choice, model, weighting, ModeDiagonalSolver.fixed(weights, self._epochs), ism
        )

    def _white(self, choice: Choice) -> tuple[Floats, Floats]:
        """The observed channels' own errors, and their covariance with the jitter in it."""
        noise = noise_of(self._case, np.where(choice.exposure > 0, choice.exposure, 1))
        errors = noise.errors[choice.channels]
        return errors, np.diag(errors**2) + choice.jitter_covariance(noise.jitter)

    def _counted(self, objective: str, amounts: Floats) -> Floats:
        """The part of some modes that an objective counts, in an orthonormal basis."""
        return amounts if objective == "rms" else np.tensordot(self._slow.T, amounts, axes=1)

    def _score(
        self,
        choice: Choice,
        model: str,
        weighting: str,
        weights: ModeDiagonalSolver,
        ism: IsmError | None = None,
    ) -> Score:
        left = weights.apply(self._amounts, choice.channels)
        white, errors, choosing = weights.white_power(self._white(choice)[1]), {}, {}
        for objective, shares in self._shares.items():
            squares = np.square(self._counted(objective, left)).sum(axis=0) / self._epochs
            floor = float(shares @ white) / self._epochs
            if not shares.any():  # a short campaign has nothing below 1/yr
                squares, floor = np.nan * squares, np.nan
            errors[objective] = Error(squares[self._scored], floor)
            choosing[objective] = float(np.median(np.sqrt(squares[self._choosing] + floor)))
        power = white + np.square(left[:, self._scored]).mean(axis=1)
        return Score(choice, model, weighting, ism, choosing[self._objective], errors, power[1:])
