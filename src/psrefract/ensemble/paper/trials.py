"""Simulations that the claims need beyond the study's stored results."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np

from psrefract.delays.screens.screen import Screen
from psrefract.delays.terms import Delays
from psrefract.ensemble.figures.reading import Statistics
from psrefract.estimators.folds import folds
from psrefract.estimators.per_epoch.tuning import tuned_weights
from psrefract.estimators.per_epoch.weights import rms_left
from psrefract.study.case import Case
from psrefract.study.geometry import speed_of
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through, total_of
from psrefract.study.white_noise import noise_of
from psrefract.units import KM, NS, Floats


@dataclass(frozen=True)
class Simulation:
    """One realisation of a case: the workflow's own, if the case is the study's. Times are in s."""

    case: Case
    realisation: int
    #: The same realisation in these channels and more, if that is to be simulated anyway.
    wider: "Simulation | None" = None

    @cached_property
    def screen(self) -> Screen:
        """The screen's waves."""
        return screen_of(self.case, self.realisation)

    @cached_property
    def delays(self) -> Delays:
        """The terms, by the study's engine."""
        if self.wider:
            channels = np.searchsorted(self.wider.case.frequencies, self.case.frequencies)
            return self.wider.delays.of_channels(channels)
        return delays_through(self.case, self.screen)

    @cached_property
    def total(self) -> Floats:
        """The ISM's share of the arrival times."""
        return total_of(self.case, self.delays)

    @cached_property
    def noise(self) -> Floats:
        """The white noise's share."""
        random = self.case.random("noise", self.realisation)
        return noise_of(self.case).draw(len(self.case.mjds), random)


Measure: TypeAlias = Callable[[Simulation], Statistics]


def measure(case: Case, count: int, *measures: Measure) -> Statistics:
    """Statistics of the first realisations. Only one is in memory at a time."""
    return measure_bands(count, (case, measures))[0]


def measure_bands(count: int, *bands: tuple[Case, Sequence[Measure]]) -> list[Statistics]:
    """The same for each of some cases that differ only in their channels and their white noise.

    Much of an engine's work serves every channel, so they are simulated together.
    """
    every = sorted({ghz for case, _ in bands for ghz in case.pulsar["frequencies_ghz"]})
    whole, tables = variant(bands[0][0], every), [list[Statistics]() for _ in bands]
    for realisation in range(count):
        wider = Simulation(whole, realisation)
        for (case, measures), rows in zip(bands, tables, strict=True):
            trial = Simulation(case, realisation, wider)
            rows.append({name: value for each in measures for name, value in each(trial).items()})
    return [{name: np.array([row[name] for row in rows]) for name in rows[0]} for rows in tables]


def variant(case: Case, frequencies_ghz: Sequence[float], **keys: Any) -> Case:
    """A case with other channels, whose noise is the radiometer's, and any other pulsar keys.

    The speed stays as it was, even if the study gave it as a scintillation time.
    """
    dropped = ("toa_errors_ns", "scintillation_time_s")
    pulsar = {key: value for key, value in case.pulsar.items() if key not in dropped}
    pulsar |= {"effective_velocity_km_s": speed_of(case) / KM, "frequencies_ghz": frequencies_ghz}
    return Case(case.settings | {"pulsar": pulsar | keys})


def covariances(trial: Simulation) -> Statistics:
    """The channel covariances of the arrival times, and of their two shares."""
    shares = {"arrivals": trial.total + trial.noise, "ism": trial.total, "white": trial.noise}
    return {name: np.cov(times, rowvar=False, bias=True) for name, times in shares.items()}


def fit_rms(
    case: Case, measured: Statistics, exponents: Sequence[float], weighting: str, skip: int = 0
) -> Statistics:
    """The rms of t_∞ in ns, and of its two shares, from each realisation's ``covariances``.

    The lowest ``skip`` channels are left out. ISM weights are cross-validated as the study's are.
    """
    frequencies, errors = case.frequencies[skip:], noise_of(case).errors[skip:]
    shares = {name: measured[name][:, skip:, skip:] for name in ("arrivals", "ism", "white")}
    rms = {name: np.empty(len(share)) for name, share in shares.items()}
    for choosing, scored in folds(len(shares["arrivals"])):
        tuning = shares["arrivals"][choosing]
        weights, _ = tuned_weights(weighting, frequencies, exponents, errors, tuning)
        for name, share in shares.items():
            rms[name][scored] = rms_left(weights, share[scored]) / NS
    return rms
