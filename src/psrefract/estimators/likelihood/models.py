"""The four models of a pulsar's ISM, and the order in which they are searched for."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from psrefract.delays.covariance import KOLMOGOROV, REFERENCE
from psrefract.estimators.likelihood.outliers import outlying_shapes
from psrefract.estimators.likelihood.processes import (
    CHROMATIC,
    DM,
    GUSTS,
    LAG,
    power_law,
    white_noise,
)
from psrefract.estimators.likelihood.restricted import Likelihood
from psrefract.estimators.likelihood.sample import Sample
from psrefract.estimators.likelihood.search import Model, Optimum, Prior, maximise
from psrefract.estimators.likelihood.terms import BANDWIDTH, TIME, Process, Screen, Term, Values
from psrefract.messages import numbered, working
from psrefract.units import DAY, DM_DELAY, MHZ, NS, Flags

STANDARD = "dm_chromatic"
#: ln of the scintillation time in seconds is the sum of these coordinates, plus the constant.
LOG_TIME, LOG_TIME_CONSTANT = {BANDWIDTH: 1.0, TIME: 1.0}, float(np.log(DAY * MHZ / REFERENCE))

#: In days. The likelihood has several maxima, so a screen is searched for from each of these.
_REFRACTIVE_TIMES = (3, 12, 50, 200)
#: A search on more cells than this begins on stretches of about the second number.
_MANY, _STRETCH = 1500, 900
#: Measured scintillation varies from day to day and from paper to paper, by about a factor of two.
_MEASURED_SIGMA = float(np.log(2))
#: The timing disagrees with the measured values if they cost it this much deviance.
_DISAGREEMENT = 9.0


def scintillation_time(values: Values, prefix: str = "") -> float:
    """In seconds: that of the screen whose parameters have this prefix."""
    return values[prefix + BANDWIDTH] * values[prefix + TIME] * math.exp(LOG_TIME_CONSTANT)


@dataclass(frozen=True)
class Scintillation:
    """What has been measured at 1.4 GHz, if anything."""

    bandwidth_mhz: float | None = None
    time_s: float | None = None

    def priors(self, prefix: str = "") -> list[Prior]:
        """The measurements, as priors on the screen whose parameters have this prefix."""
        priors = []
        if self.bandwidth_mhz:
            priors.append(
                Prior({prefix + BANDWIDTH: 1}, np.log(self.bandwidth_mhz), _MEASURED_SIGMA)
            )
        if self.time_s:
            weights = {prefix + name: weight for name, weight in LOG_TIME.items()}
            priors.append(Prior(weights, np.log(self.time_s) - LOG_TIME_CONSTANT, _MEASURED_SIGMA))
        return priors

    def start(self, values: Values, prefix: str = "") -> dict[str, float]:
        """A screen with the measured values, and like that of ``values`` where there are none."""
        bandwidth = self.bandwidth_mhz or values[BANDWIDTH]
        days = self.time_s / bandwidth / np.exp(LOG_TIME_CONSTANT) if self.time_s else values[TIME]
        return {prefix + BANDWIDTH: bandwidth, prefix + TIME: days}


@dataclass(frozen=True)
class Background:
    """What every model has."""

    white: Sequence[Term]
    red: Process
    #: The solar wind's gusts, if the pulsar's position is known.
    wind: Sequence[Process]

    @classmethod
    def of(cls, sample: Sample, receivers: Sequence[str]) -> "Background":
        """The terms that suit a sample."""
        red = power_law("red_noise", float(np.ptp(sample.mjds)), 0)
        return cls(white_noise(sample, receivers), red, [GUSTS] if sample.position else [])

    def model(self, *ism: Process | Screen, priors: Sequence[Prior] = ()) -> Model:
        """A model of these terms and some others."""
        return Model([*self.white, self.red, *self.wind, *ism], priors)

    def chromatic_terms(self, model: Model) -> list[Process | Screen]:
        """Those of a model's terms that a correction takes out."""
        terms = model.terms[len(self.white) + 1 :]
        return [term for term in terms if isinstance(term, Process | Screen)]


@dataclass(frozen=True)
class Fitted:
    """The best point of each model."""

    #: With its outliers discounted.
    sample: Sample
    background: Background
    optima: dict[str, Optimum]
    #: A screen with no other process, which is what predicts the flux.
    screen_alone: Optimum
    #: Whether the timing needs a screen other than the one whose scintillation was measured.
    disagrees: bool


def fit_models(sample: Sample, receivers: Sequence[str], measured: Scintillation) -> Fitted:
    """Find the outliers under the standard model, and then fit every model with them discounted."""
    background = Background.of(sample, receivers)
    with working("fitting dm and dm_chromatic"):
        dm, standard = _fit_processes(sample, background)
    with working("looking for outliers"):
        sample, standard = _discount_outliers(sample, standard)
        if sample.outliers.size:  # they may have led the first search astray
            dm, afresh = _fit_processes(sample, background)
            standard = min(standard, afresh, key=_cost)
    parts, known = stretches(sample), standard.values
    dm = maximise(dm.model, dm.values | known, parts)
    with working("fitting dm_screen"):
        starts = (known | _screen_within(known, days) for days in _REFRACTIVE_TIMES)
        free = _best(background.model(DM, Screen()), starts, parts)
        screened, disagrees = _guided(background, free, measured, parts)
    with working("fitting dm_chromatic_screen"):
        weaker = {"chromatic_rms_100_days_ns": known["chromatic_rms_100_days_ns"] / 3}
        fainter = {BANDWIDTH: 5 * screened.values[BANDWIDTH]}
        both = known | screened.values | {"beta": KOLMOGOROV}
        others = [each for each in background.chromatic_terms(screened.model) if _is_second(each)]
        priors = screened.model.priors if others else ()
        model = background.model(DM, CHROMATIC, Screen(free_beta=True), *others, priors=priors)
        everything = _best(model, [both | weaker, both | known | fainter], parts, keep=2)
        # That search may have found better processes, and those are no evidence for a screen.
        standard = min(standard, maximise(standard.model, everything.values, parts), key=_cost)
    with working("fitting a screen alone"):
        starts = (known | _screen_within(dm.values, days) for days in _REFRACTIVE_TIMES)
        alone = _best(background.model(Screen()), starts, parts, keep=1)
    optima = {
        "dm": dm,
        STANDARD: standard,
        "dm_screen": screened,
        "dm_chromatic_screen": everything,
    }
    if len(parts) > 1:
        with working("fitting the whole span"):
            for name, rough in numbered(
                optima.items(), len(optima), "fitting the whole span: model"
            ):
                optima[name] = maximise(rough.model, rough.values, [sample], steps=4)
    return Fitted(sample, background, optima, alone, disagrees)


def _fit_processes(sample: Sample, background: Background) -> tuple[Optimum, Optimum]:
    """``dm`` and the standard model, from nothing."""
    dm = maximise(background.model(DM), _first_values(sample, background), stretches(sample))
    starts = ({**dm.values, **_chromatic(sample, *start)} for start in ((4, 30), (7, 300)))
    return dm, _best(background.model(DM, CHROMATIC), starts, stretches(sample))


def stretches(sample: Sample) -> list[Sample]:
    """The sample, or else stretches of it. A likelihood's cost goes as the cube of its cells."""
    return [sample.take(rows) for rows in _rows_of_stretches(sample)]


def _rows_of_stretches(sample: Sample) -> list[Flags]:
    count = 1 if len(sample) <= _MANY else round(len(sample) / _STRETCH)
    earlier = np.searchsorted(np.sort(sample.epochs), sample.epochs)
    return [earlier * count // len(sample) == number for number in range(count)]


def _best(
    model: Model, starts: Iterable[Values], parts: Sequence[Sample], keep: int = 2
) -> Optimum:
    """Take a few steps from each start, and go on from the most promising."""
    trials = sorted((maximise(model, start, parts, steps=6) for start in starts), key=_cost)
    return min((maximise(model, trial.values, parts) for trial in trials[:keep]), key=_cost)


def _cost(optimum: Optimum) -> float:
    return optimum.cost


def _guided(
    background: Background, free: Optimum, measured: Scintillation, parts: Sequence[Sample]
) -> tuple[Optimum, bool]:
    """``dm_screen`` in the light of the measured scintillation, and whether the two disagree.

    If they do, the sight line has more than one screen, and the measured one is fitted as a second.
    """
    if not measured.priors():
        return free, False
    model = background.model(DM, Screen(), priors=measured.priors())
    guided = _best(model, [free.values, free.values | measured.start(free.values)], parts)
    if guided.cost - free.cost < _DISAGREEMENT:
        return guided, False
    model = background.model(DM, Screen(), Screen("second_"), priors=measured.priors("second_"))
    return maximise(model, free.values | measured.start(free.values, "second_"), parts), True


def _is_second(term: Term) -> bool:
    return isinstance(term, Screen) and bool(term.prefix)


def _discount_outliers(sample: Sample, standard: Optimum) -> tuple[Sample, Optimum]:
    """Each round, the noise is less inflated by the outliers, so they stand out further."""
    discounted, values = sample, _with_usual_noise(sample, standard.values)
    for _round in range(8):
        columns = [sample.outliers]
        for rows in _rows_of_stretches(sample):
            part = sample.take(rows)
            shapes = outlying_shapes(part, Likelihood(standard.model.terms, values, part))
            columns.append(np.zeros((len(sample), shapes.shape[1])))
            columns[-1][rows] = shapes
        if not (outliers := np.hstack(columns)).size and discounted is sample:
            break
        discounted, before = replace(sample, outliers=outliers), standard.deviance
        standard = maximise(standard.model, standard.values, stretches(discounted))
        values = standard.values
        if abs(standard.deviance - before) < 1:
            break
    return discounted, standard


def _with_usual_noise(sample: Sample, values: Values) -> Values:
    """A receiver with few observations hides a gross outlier in a noise far above the others'."""
    noises = {name: x for name, x in values.items() if name.startswith(("equad", "ecorr", "jitt"))}
    usual = max(np.median(sample.errors) / NS, np.median(list(noises.values())))
    return {**values, **{name: 3 * usual for name, x in noises.items() if x > 10 * usual}}


def _first_values(sample: Sample, background: Background) -> Values:
    error = float(np.median(sample.errors))
    white = {p.name: error / NS for term in background.white for p in term.parameters}
    dms = sample.values * sample.frequencies**2 / DM_DELAY
    ranges = [np.percentile(dms[sample.channels == c], [16, 84]) for c in set(sample.channels)]
    return white | {
        "efac": 1,
        "twin_own_efac": 0.7,
        "twin_shared_efac": 0.7,
        "red_noise_log10_A": np.log10(error) - 7,
        "red_noise_gamma": 3,
        "wind_gusts_cm3": 1,
        "dm_rms_100_days_pc_cm3": max(np.median(np.diff(ranges)) / 6, 1e-6),
        "dm_index": 1.3,
    }


def _chromatic(sample: Sample, index: float, days: float) -> Values:
    """A chromatic process that is a few errors in size where the errors are least beside it."""
    size = 3 * np.percentile(sample.errors / sample.places.power(index), 20) / NS
    names = (parameter.name for parameter in CHROMATIC.parameters)
    return dict(zip(names, (size, index, days, 1.2), strict=True))


def _screen_within(values: Values, days: float) -> dict[str, float]:
    """A screen with this refractive time, which gives about half of the DM's changes."""
    phase = values["dm_rms_100_days_pc_cm3"] / 2 * 2 * np.pi * DM_DELAY / REFERENCE
    scintillation_days = LAG * phase ** (-2 / (KOLMOGOROV - 2))
    return {BANDWIDTH: REFERENCE / MHZ * scintillation_days / days, TIME: days}
