"""What each estimator leaves, under each choice of how to observe.

Every estimator is a set of channel weights for each mode of the campaign; a single-epoch fit has
the same weights for all. So the simulated delays are transformed once and serve every choice. The
white noise depends on the choice, so its expected power is added instead of a draw.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.linalg import block_diag

from psrefract.ensemble.strategy.choices import Choice
from psrefract.ensemble.strategy.objectives import AMPLITUDE, OBJECTIVES, Error, Measures, pooled
from psrefract.estimators.folds import folds
from psrefract.estimators.per_epoch.tuning import tuned_weights
from psrefract.estimators.per_epoch.weights import IsmError
from psrefract.estimators.spectral.cross_spectrum import Training
from psrefract.estimators.spectral.modes import ModeDiagonalSolver, TimeModes
from psrefract.estimators.spectral.table import estimators_for
from psrefract.study.case import Case
from psrefract.study.fluxes import flux_errors
from psrefract.study.geometry import wind_delay
from psrefract.study.training import training_grid
from psrefract.study.white_noise import noise_of, radiometer_errors, with_scintles
from psrefract.units import Floats


@dataclass(frozen=True)
class Score:
    """One estimator under one choice."""

    choice: Choice
    model: str
    weighting: str
    ism_error: IsmError | None
    objective: str
    #: The objective in each realisation that chooses. Only these may decide anything.
    choosing_values: Floats
    #: Of the realisations that score, under the name of each objective that is an rms.
    errors: dict[str, Error]
    #: Their detectable amplitudes, and that of the white noise alone.
    amplitudes: Floats
    white_amplitude: float
    #: The mean square of each mode but the first, from the ISM and white noise together.
    power: Floats

    @cached_property
    def choosing(self) -> float:
        """The objective over the realisations that choose."""
        return float(pooled(self.objective, self.choosing_values))

    @property
    def scored_values(self) -> Floats:
        """The objective in each realisation that scores."""
        return self.amplitudes if self.objective == AMPLITUDE else self.errors[self.objective].rms

    @cached_property
    def scored(self) -> float:
        """The objective over the realisations that score."""
        return float(pooled(self.objective, self.scored_values))


class Scorer:
    """Scores choices on an ensemble of delays: the even realisations choose, and the odd score."""

    def __init__(self, case: Case, measured: Floats, training: Training | None) -> None:
        """``measured`` has the shape (realisations, epochs, measurements), and is in seconds.

        The measurements are the channels' delays, and then any readings of their fluxes.
        """
        self._case, self._training, self._epochs = case, training, measured.shape[1]
        self._objective = case.settings["strategy"]["objective"]
        self._choosing, self._scored = folds(len(measured))[-1]
        self._modes = TimeModes(case.mjds, training_grid(case))
        # [mode, realisation, measurement], without the mean.
        self._amounts = self._modes.transform(measured.transpose(1, 0, 2))
        self._amounts[0] = 0
        self._measures = Measures(case.mjds, self._modes)
        choosing = self._measures.counted(self._objective, self._amounts[:, self._choosing])
        self._covariances = choosing.transpose(1, 2, 0) @ choosing.transpose(1, 0, 2) / self._epochs
        if self._objective == AMPLITUDE:  # which is a property of the ensemble's mean
            self._covariances = self._covariances.mean(axis=0, keepdims=True)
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
        yield from self.score_trained(choice)

    def score_trained(self, choice: Choice, weighting: str | None = None) -> Iterator[Score]:
        """Score the estimators that use neighbouring epochs, or those of them with a weighting."""
        if self._training is None:
            return
        channels, timing = choice.channels, self._white(choice)[1]
        training = self._training.of_channels(channels)
        for key, estimator in estimators_for(training).items():
            if weighting not in (None, key[1]):
                continue
            spectrum = self._modes.spectrum(estimator.assume(training, timing))
            columns, white = channels, timing
            if spectrum.with_flux:
                columns = np.append(channels, len(self._case.frequencies) + channels)
                errors = flux_errors(self._case, choice.exposure)[channels]
                white = block_diag(timing, np.diag(errors**2))
            weights = ModeDiagonalSolver.best(spectrum, white, self._wind[:, channels])
            left = weights.apply(self._amounts, columns)
            yield self._score(choice, key, left, weights.white_power(white))

    def score_fit(
        self, choice: Choice, model: str, exponents: list[float], weighting: str
    ) -> Score:
        """Score one single-epoch fit. Any ISM weights are tuned for the objective."""
        channels, (errors, white) = choice.channels, self._white(choice)
        frequencies = self._case.frequencies[channels]
        share = self._measures.shares[self._objective][1:].mean()  # of the white noise
        covariances = self._covariances[:, channels[:, None], channels] + share * white
        # A fit with as many terms as channels is exact, so a tuned σ_ISM would be rounding error.
        tuning = weighting if len(exponents) + 1 < len(channels) else "formal"
        weights, ism = tuned_weights(tuning, frequencies, exponents, errors, covariances)
        fit = ModeDiagonalSolver.fixed(weights, self._epochs)
        left = fit.apply(self._amounts, channels)
        return self._score(choice, (model, weighting), left, fit.white_power(white), ism)

    def _white(self, choice: Choice) -> tuple[Floats, Floats]:
        """The observed channels' own errors, and their covariance with the jitter in it."""
        noise = noise_of(self._case)
        if not choice.names:
            errors = noise.errors[choice.channels]
            return errors, np.diag(errors**2) + noise.jitter**2
        own = np.array([radiometer_errors(self._case, name) for name in choice.names])
        errors = noise.errors.copy()
        errors[choice.channels], jitter = choice.combined(own, noise.jitter)
        errors = with_scintles(self._case, errors, choice.exposure)[choice.channels]
        return errors, np.diag(errors**2) + jitter

    def _score(
        self,
        choice: Choice,
        key: tuple[str, str],
        left: Floats,
        white: Floats,
        ism: IsmError | None = None,
    ) -> Score:
        """From each mode's ISM error in each realisation, and its variance from white noise."""
        measures = self._measures
        errors = {
            name: measures.error(name, left, white) for name in OBJECTIVES if name != AMPLITUDE
        }
        if self._objective == AMPLITUDE:
            choosing = measures.amplitudes(left[:, self._choosing], white)
        else:
            choosing = errors[self._objective].rms[self._choosing]
        return Score(
            choice,
            *key,
            ism,
            self._objective,
            choosing,
            errors={name: error.of(self._scored) for name, error in errors.items()},
            amplitudes=measures.amplitudes(left[:, self._scored], white),
            white_amplitude=float(measures.amplitudes(np.zeros((self._epochs, 1)), white)[0]),
            power=(white + np.square(left[:, self._scored]).mean(axis=1))[1:],
        )
