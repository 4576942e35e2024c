"""The flux that a screen predicts from the timing alone, against the flux that was measured."""

from dataclasses import dataclass

import numpy as np

from psrefract.estimators.grouping import labels
from psrefract.estimators.likelihood.conditioned import Conditioned
from psrefract.estimators.likelihood.optima import Fitted
from psrefract.estimators.likelihood.outliers import OUTLYING
from psrefract.estimators.likelihood.sample import LONG
from psrefract.units import Flags, Floats, Integers

_FEWEST = 20
#: The predictions are moved round by these fractions of the span, to see what chance would give.
_SHIFTS = np.linspace(0.05, 0.95, 300)


@dataclass(frozen=True)
class FluxTest:
    """ln flux for each observation that has one, about its receiver's mean."""

    predicted: Floats
    measured: Floats
    correlation: float
    #: The correlation, over its rms when the predictions are shifted in time.
    sigma: float


def predict_flux(fitted: Fitted) -> FluxTest | None:
    """The test, if enough observations have a flux. No flux takes any part in a fit."""
    optimum, parts = fitted.screen_alone, fitted.sample.stretches(LONG)
    if len(np.unique(fitted.sample.observations[fitted.sample.fluxes > 0])) < _FEWEST:
        return None
    rows = []
    for part in parts:
        logs = Conditioned(optimum.model, optimum.values, part).log_fluxes()
        rows.append(np.array([logs, part.fluxes, part.observations, part.receivers, part.channels]))
    table = np.hstack(rows)
    table = table[:, table[1] > 0]
    logs, fluxes, *keys = table[:, _calibrated(np.log(table[1]), table[-1])]
    observations, receivers, channels = (labels(key.astype(np.int64)) for key in keys)
    # Less each channel's mean first, or the pulsar's spectrum would show when a channel is missing.
    predicted, measured = (
        _means(each - _means(each, channels)[channels], observations)
        for each in (logs, np.log(fluxes))
    )
    if predicted.std() < 1e-12 or measured.std() < 1e-12:
        return None
    receivers = receivers[np.unique(observations, return_index=True)[1]]
    series = [np.flatnonzero(receivers == receiver) for receiver in np.unique(receivers)]
    chance = []
    for shift in _SHIFTS:
        moved = np.empty_like(predicted)
        for each in series:
            moved[each] = np.roll(predicted[each], round(shift * len(each)))
        chance.append(np.corrcoef(moved, measured)[0, 1])
    correlation = float(np.corrcoef(predicted, measured)[0, 1])
    return FluxTest(
        predicted, measured, correlation, correlation / float(np.sqrt(np.mean(np.square(chance))))
    )


def _calibrated(logs: Floats, channels: Floats) -> Flags:
    """Which fluxes are not outliers in their channels. A failed calibration can be far off."""
    kept = np.empty(len(logs), dtype=np.bool_)
    for channel in np.unique(channels):
        distances = np.abs(logs[channels == channel] - np.median(logs[channels == channel]))
        kept[channels == channel] = distances <= OUTLYING * 1.48 * np.median(distances)
    return kept


def _means(values: Floats, groups: Integers) -> Floats:
    means: Floats = np.bincount(groups, values) / np.bincount(groups)
    return means
