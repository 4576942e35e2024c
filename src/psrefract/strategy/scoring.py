"""What each estimator leaves, under each choice of how to observe.

Every estimator is a set of channel weights for each cosine coefficient; a single-epoch fit has the
same weights for all. So the simulated delays are transformed once and serve every choice. The white
noise depends on the choice, so its expected power is added instead of a draw.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from psrefract.mitigation.cross_spectrum import Training, cosine_transform
from psrefract.mitigation.estimators import ESTIMATORS
from psrefract.mitigation.fits import IsmError
from psrefract.mitigation.folds import folds
from psrefract.mitigation.tuning import tuned_weights
from psrefract.strategy.choices import Choice
from psrefract.study.case import Case
from psrefract.study.white_noise import noise_of
from psrefract.units import Floats


@dataclass(frozen=True)
class Score:
    """One estimator under one choice. All in seconds."""

    choice: Choice
    model: str
    weighting: str
    ism_error: IsmError | None
    #: The median rms of the realisations that choose. Only this may decide anything.
    choosing_rms: float
    #: The rms of each of the other realisations.
    rms: Floats
    #: The mean square of each cosine coefficient but the first, from the ISM and from white noise.
    ism_power: Floats
    white_power: Floats


class Scorer:
    """Scores choices on an ensemble of delays: the even realisations choose, and the odd score."""

    def __init__(self, case: Case, totals: Floats, training: Training | None) -> None:
        """``totals`` is in seconds, with shape (realisations, epochs, channels)."""
        self._case, self._training, self._epochs = case, training, totals.shape[1]
        self._choosing, self._scored = folds(len(totals))[-1]
        # [coefficient, realisation, channel], without the mean.
        self._coefficients = cosine_transform(totals.transpose(1, 0, 2))[1:]
        choosing = self._coefficients[:, self._choosing].transpose(1, 0, 2)
        self._covariances = choosing.mT @ choosing / self._epochs

    def scores(self, choice: Choice) -> Iterator[Score]:
        """Score every one of the study's estimators that the choice has channels enough for."""
        for model, exponents in self._case.settings["models"].items():
            if len(exponents) < len(choice.channels):
                for weighting in self._case.settings["weightings"]:
                    yield self.score_fit(choice, model, exponents, weighting)
        if self._training is not None:
            training, white = self._training.of_channels(choice.channels), self._white(choice)[1]
            for (model, weighting), estimator in ESTIMATORS.items():
                spectrum = estimator.assume(training, white)
                weights = spectrum.weights(white)[spectrum.band_of[1:]]
                yield self._score(choice, model, weighting, weights)

    def score_fit(
        self, choice: Choice, model: str, exponents: list[float], weighting: str
    ) -> Score:
        """Score one single-epoch fit."""
        channels, (errors, white) = choice.channels, self._white(choice)
        frequencies = self._case.frequencies[channels]
        covariances = self._covariances[:, channels[:, None], channels] + white
        weights, ism = tuned_weights(weighting, frequencies, exponents, errors, covariances)
        return self._score(choice, model, weighting, np.tile(weights, (self._epochs - 1, 1)), ism)

    def _white(self, choice: Choice) -> tuple[Floats, Floats]:
        """The observed channels' own errors, and their covariance with the jitter in it."""
        noise = noise_of(self._case, np.where(choice.exposure > 0, choice.exposure, 1))
        errors = noise.errors[choice.channels]
        return errors, np.diag(errors**2) + choice.jitter_covariance(noise.jitter)

    def _score(
        self,
        choice: Choice,
        model: str,
        weighting: str,
        weights: Floats,
        ism: IsmError | None = None,
    ) -> Score:
        padded = np.zeros((len(weights), len(self._case.frequencies), 1))
        padded[:, choice.channels, 0] = weights
        ism_power = (self._coefficients @ padded)[..., 0] ** 2
        white_power = np.vecdot(weights @ self._white(choice)[1], weights)
        rms = np.sqrt((ism_power.sum(axis=0) + white_power.sum()) / self._epochs)
        choosing_rms, mean_power = (
            float(np.median(rms[self._choosing])),
            ism_power[:, self._scored].mean(axis=1),
        )
        return Score(
            choice, model, weighting, ism, choosing_rms, rms[self._scored], mean_power, white_power
        )
