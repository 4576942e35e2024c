"""What each estimator leaves, under each choice of how to observe.

Every estimator is a set of channel weights for each cosine coefficient; a single-epoch fit has the
same weights for all. So the simulated delays are transformed once and serve every choice. The white
noise depends on the choice, so its expected power is added instead of a draw.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from psrefract.mitigation.fits import IsmError, t_inf_weights
from psrefract.mitigation.folds import folds
from psrefract.mitigation.joint import CrossSpectrum, cosine_transform
from psrefract.mitigation.tuning import tune_ism_error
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
    merit: float
    #: The rms of each of the other realisations.
    rms: Floats
    #: The mean square of each cosine coefficient but the first, from the ISM and from white noise.
    ism_power: Floats
    white_power: Floats


class Judge:
    """Scores choices on an ensemble of delays: the even realisations choose, and the odd score."""

    def __init__(self, case: Case, totals: Floats, spectrum: CrossSpectrum | None) -> None:
        """``totals`` is in seconds, with shape (realisations, epochs, channels)."""
        self._case, self._spectrum, self._epochs = case, spectrum, totals.shape[1]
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
        if self._spectrum is not None:
            kept = self._spectrum.covariances[:, choice.channels[:, None], choice.channels]
            weights = CrossSpectrum(self._spectrum.edges, kept).weights(self._white(choice)[1])
            yield self._score(choice, "joint", "covariance", weights[self._spectrum.band_of[1:]])

    def score_fit(
        self, choice: Choice, model: str, exponents: list[float], weighting: str
    ) -> Score:
        """Score one single-epoch fit."""
        channels, (errors, white) = choice.channels, self._white(choice)
        frequencies, variances, ism = self._case.frequencies[channels], errors**2, None
        if weighting == "ism":
            covariances = self._covariances[:, channels[:, None], channels] + white
            ism = tune_ism_error(frequencies, exponents, errors, covariances)
            variances += ism.variances(frequencies)
        weights = np.tile(t_inf_weights(frequencies, exponents, variances), (self._epochs - 1, 1))
        return self._score(choice, model, weighting, weights, ism)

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
        merit, mean_power = (
            float(np.median(rms[self._choosing])),
            ism_power[:, self._scored].mean(axis=1),
        )
        return Score(
            choice, model, weighting, ism, merit, rms[self._scored], mean_power, white_power
        )
