"""A thin screen of turbulence, and what scintillation has measured of it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from psrefract.delays.covariance import KOLMOGOROV, REFERENCE, Quantity, Response, ScreenStatistics
from psrefract.estimators.likelihood.sample import Places, Sample
from psrefract.estimators.likelihood.terms.dm import DM_RMS
from psrefract.estimators.likelihood.terms.process import LAG
from psrefract.estimators.likelihood.terms.term import (
    NUDGE,
    Parameter,
    Prior,
    Role,
    Slopes,
    Term,
    Values,
)
from psrefract.units import DAY, DM_DELAY, MHZ, Floats

BANDWIDTH, TIME = "scintillation_bandwidth_mhz", "refractive_time_days"
#: ln of the scintillation time in seconds, less ln of the product of those two.
LOG_TIME_CONSTANT = float(np.log(DAY * MHZ / REFERENCE))
#: In days. The likelihood has several maxima, so a screen is searched for from each of these.
_REFRACTIVE_TIMES = (3, 12, 50, 200)
#: Measured scintillation varies from day to day and from paper to paper, by about a factor of two.
_MEASURED_SIGMA = float(np.log(2))


@dataclass(frozen=True)
class Scintillation:
    """What has been measured at 1.4 GHz. It is false if nothing has."""

    bandwidth_mhz: float | None = None
    time_s: float | None = None

    def __bool__(self) -> bool:
        return bool(self.bandwidth_mhz or self.time_s)


class ScreenProcess(Term):
    """A screen's DM and its refraction together. ``prefix`` tells a second one from the first."""

    role = Role.SCREEN

    def __init__(
        self, prefix: str = "", *, free_beta: bool = False, measured: Scintillation | None = None
    ) -> None:
        self.name, self._measured = f"{prefix}screen", measured or Scintillation()
        # The covariance is of first order, on a straight track. On the image engine's screens,
        # estimates stray from the truth by `model_error` more than the likelihood allows.
        self.bandwidth = Parameter(prefix + BANDWIDTH, 1e-5, 1e3, model_error=0.14)
        self.time = Parameter(prefix + TIME, 0.2, 3000, model_error=0.06)
        beta = Parameter(f"{prefix}beta", 3, 3.95, step=0.1, start=KOLMOGOROV)
        self._beta = beta if free_beta else None
        self.parameters = [self.bandwidth, self.time, *[beta] * free_beta]
        #: The weights of the coordinates in ln of the scintillation time.
        self.log_time = {self.bandwidth.name: 1.0, self.time.name: 1.0}
        self.priors = list(self._priors())

    def statistics(self, values: Values) -> ScreenStatistics:
        """The screen that the values describe."""
        beta = values[self._beta.name] if self._beta else KOLMOGOROV
        return ScreenStatistics(
            values[self.bandwidth.name] * MHZ, values[self.time.name] * DAY, beta
        )

    def scintillation_time(self, values: Values) -> float:
        """In seconds."""
        return values[self.bandwidth.name] * values[self.time.name] * math.exp(LOG_TIME_CONSTANT)

    def add(self, total: Floats, values: Values, sample: Sample) -> Slopes:
        """Add its covariance to a total."""
        screen = self.statistics(values)
        strips = list(_strips(screen, sample))
        for rows, matrix, _ in strips:
            total[rows, : rows.stop] += matrix
            total[: rows.start, rows] += matrix[:, : rows.start].T

        def slopes(precision: Floats, weighted: Floats) -> Iterator[tuple[float, Floats]]:
            def products(parts: Iterable[tuple[slice, Floats]]) -> tuple[float, Floats]:
                trace, vector = 0.0, np.zeros(len(sample))
                for rows, part in parts:
                    below, own = part[:, : rows.start], precision[rows, : rows.stop]
                    trace += 2 * np.vecdot(own, part).sum() - np.sum(own[:, rows] * part[:, rows])
                    vector[rows] += part @ weighted[: rows.stop]
                    vector[: rows.start] += weighted[rows] @ below
                return trace, vector

            trace, vector = products((rows, matrix) for rows, matrix, _ in strips)
            yield (2 - screen.beta) * trace, (2 - screen.beta) * vector
            yield products((rows, slope) for rows, _, slope in strips)
            if self._beta:
                steeper = _strips(self.statistics(self._beta.nudged(values)), sample)
                pairs = zip(steeper, strips, strict=True)
                trace, vector = products((new[0], new[1] - old[1]) for new, old in pairs)
                yield trace / NUDGE, vector / NUDGE

        return slopes

    def starts(self, sample: Sample, known: Values) -> Sequence[Values]:
        """Screens of several refractive times, each of which gives half of the DM's changes."""
        phase = known[DM_RMS] / 2 * 2 * np.pi * DM_DELAY / REFERENCE
        scintillation_days = LAG * phase ** (-2 / (KOLMOGOROV - 2))
        return [
            {self.bandwidth.name: REFERENCE / MHZ * scintillation_days / days, self.time.name: days}
            for days in _REFRACTIVE_TIMES
        ]

    def as_measured(self, values: Values) -> Values:
        """A start at the measured values, and at the first screen's where there are none."""
        bandwidth, seconds = (
            self._measured.bandwidth_mhz or values[BANDWIDTH],
            self._measured.time_s,
        )
        days = seconds / bandwidth / np.exp(LOG_TIME_CONSTANT) if seconds else values[TIME]
        return {self.bandwidth.name: bandwidth, self.time.name: days}

    def weakened(self, values: Values) -> Values:
        """A fifth of its scattering time."""
        return {self.bandwidth.name: 5 * values[self.bandwidth.name]}

    def predict(
        self, values: Values, at: Places, sample: Sample, weighted: Floats, quantity: Quantity
    ) -> Floats:
        """Its likeliest delay, dispersive delay or ln flux at some places, given Py."""
        screen = self.statistics(values)
        seen = _delays(screen, sample)
        wanted = (screen.response(quantity, each.seconds, each.frequencies) for each in at.blocks())
        return np.concatenate([screen.covariance(each, seen) @ weighted for each in wanted])

    def dispersion(self, values: Values, at: Places, others: Places) -> tuple[Floats, Floats]:
        """Its DM's delay: the covariance with itself, and with the whole delay at other places."""
        screen = self.statistics(values)
        phases = np.abs(at.seconds[:, None] - at.seconds) / self.scintillation_time(values)
        gains = REFERENCE / (2 * np.pi * at.frequencies**2)
        across = screen.covariance(
            screen.response("dispersion", at.seconds, at.frequencies),
            screen.response("delay", others.seconds, others.frequencies),
        )
        return -0.5 * phases ** (screen.beta - 2) * np.outer(gains, gains), across

    def in_enterprise(self, values: Values, span_days: float) -> tuple[Term, Values]:
        """Itself, as ``enterprise_signal``."""
        return self, {}

    def enterprise_keys(self, values: Values) -> Values:
        """The arguments of ``enterprise_signal``."""
        return {
            f"{self.name}_log10_bandwidth_mhz": np.log10(values[self.bandwidth.name]),
            f"{self.name}_log10_time_s": np.log10(self.scintillation_time(values)),
            f"{self.name}_beta": self.statistics(values).beta,
        }

    def _priors(self) -> Iterator[Prior]:
        if bandwidth := self._measured.bandwidth_mhz:
            yield Prior({self.bandwidth.name: 1}, np.log(bandwidth), _MEASURED_SIGMA)
        if seconds := self._measured.time_s:
            yield Prior(self.log_time, np.log(seconds) - LOG_TIME_CONSTANT, _MEASURED_SIGMA)


def _delays(screen: ScreenStatistics, sample: Sample) -> Response:
    delays = screen.response("delay", sample.places.seconds, sample.frequencies)
    return delays.scaled(1 / sample.errors)


def _strips(screen: ScreenStatistics, sample: Sample) -> Iterator[tuple[slice, Floats, Floats]]:
    """Strips of rows of the covariance and of its slope, as far as the diagonal."""
    delays = _delays(screen, sample)
    for rows in delays.strips():
        yield rows, *screen.covariance_and_slope(delays[rows], delays[: rows.stop])
