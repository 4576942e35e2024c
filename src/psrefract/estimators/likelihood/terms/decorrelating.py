"""A delay that is random in radio frequency as well as in time, whatever causes it."""

from collections.abc import Iterator, Sequence

import numpy as np

from psrefract.delays.covariance import Quantity
from psrefract.estimators.likelihood.sample import Places, Sample
from psrefract.estimators.likelihood.terms.process import lags
from psrefract.estimators.likelihood.terms.term import (
    NS_RANGE,
    Parameter,
    Role,
    Slopes,
    Term,
    Values,
)
from psrefract.units import NS, Floats

_RMS, _INDEX, _TIME, _WIDTH = (
    f"decorrelating_{name}" for name in ("rms_ns", "index", "time_days", "width")
)
#: In days. The likelihood has several maxima, so the search starts from each of these.
_TIMES = (3, 15, 70)


class Decorrelating(Term):
    """C = a² (ν₁ν₂/ν₀²)^−x exp(−lag²/2T²) / (1 + ln²(ν₁/ν₂)/L²), with ν₀ = 1.4 GHz."""

    name, role = "decorrelating", Role.DECORRELATING
    # With a smaller x or a larger L it could turn achromatic, and absorb a gravitational wave.
    parameters = (
        Parameter(_RMS, *NS_RANGE),
        Parameter(_INDEX, 1, 8, step=1, start=3),
        Parameter(_TIME, 1, 3000),
        Parameter(_WIDTH, 0.05, 3, start=0.4),
    )

    def covariance(self, values: Values, rows: Places, columns: Places) -> Floats:
        """That of the delays at two sets of places, in s²."""
        return self._scaled(values, rows, columns, 1.0, 1.0)[0]

    def add(self, total: Floats, values: Values, sample: Sample) -> Slopes:
        """Add its covariance to a total."""
        at, gains = sample.places, 1 / sample.errors
        matrix, in_frequency = self._scaled(values, at, at, gains, gains)
        total += matrix

        def slopes(precision: Floats, weighted: Floats) -> Iterator[tuple[float, Floats]]:
            traces, vector = np.vecdot(precision, matrix), matrix @ weighted
            yield 2 * traces.sum(), 2 * vector
            logs = np.log(at.power(1))
            yield 2 * traces @ logs, logs * vector + matrix @ (logs * weighted)
            times = (sample.mjds - sample.mjds.mean()) / values[_TIME]
            for factor in (np.subtract.outer(times, times) ** 2, 2 * (1 - in_frequency)):
                factor *= matrix
                yield float(np.vdot(precision, factor)), factor @ weighted

        return slopes

    def starts(self, sample: Sample, known: Values) -> Sequence[Values]:
        """Several times, at about the size of the errors where it shows best."""
        size = np.percentile(sample.errors / sample.places.power(3), 20) / NS
        return [{_RMS: 1.5 * size, _TIME: days} for days in _TIMES]

    def predict(
        self, values: Values, at: Places, sample: Sample, weighted: Floats, quantity: Quantity
    ) -> Floats:
        """Its likeliest delay. It has no part in the DM or the flux."""
        if quantity != "delay":
            return np.zeros(len(at.dates))
        seen = weighted / sample.errors
        return np.concatenate(
            [self.covariance(values, b, sample.places) @ seen for b in at.blocks()]
        )

    def in_enterprise(self, values: Values, span_days: float) -> tuple[Term, Values]:
        """Itself, as a part of ``enterprise_model``."""
        return self, {}

    def enterprise_keys(self, values: Values) -> Values:
        """Its parameters, with the logarithm of each that is a scale."""
        return {
            "decorrelating_log10_rms_ns": np.log10(values[_RMS]),
            "decorrelating_index": values[_INDEX],
            "decorrelating_log10_time_days": np.log10(values[_TIME]),
            "decorrelating_log10_width": np.log10(values[_WIDTH]),
        }

    def _scaled(
        self,
        values: Values,
        rows: Places,
        columns: Places,
        left: Floats | float,
        right: Floats | float,
    ) -> tuple[Floats, Floats]:
        """The covariance, with gains on its rows and columns, and the correlation in frequency."""
        logs = (np.log(each.frequencies) / values[_WIDTH] for each in (rows, columns))
        in_frequency = np.subtract.outer(*logs)
        in_frequency *= in_frequency
        in_frequency += 1
        np.reciprocal(in_frequency, out=in_frequency)
        # Past e⁻⁵⁰ it is as good as zero, and far smaller numbers slow the arithmetic down.
        in_time = np.exp(
            -np.minimum(0.5 * (lags(rows.mjds, columns.mjds) / values[_TIME]) ** 2, 50)
        )
        matrix = in_time[:, columns.dates][rows.dates]
        matrix *= in_frequency
        matrix *= (NS * values[_RMS] * left * rows.power(values[_INDEX]))[:, None]
        matrix *= NS * values[_RMS] * right * columns.power(values[_INDEX])
        return matrix, in_frequency
