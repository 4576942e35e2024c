"""A delay that is random in radio frequency as well as in time, whatever causes it."""

from collections.abc import Iterator, Sequence

import numpy as np

from psrefract.delays.covariance import Quantity
from psrefract.estimators.likelihood import loops
from psrefract.estimators.likelihood.sample import Places, Sample
from psrefract.estimators.likelihood.terms.process import decay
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
        matrix = np.zeros((len(rows.dates), len(columns.dates)))
        sides = _side(values, rows, 1.0), _side(values, columns, 1.0)
        loops.spread_in_band(matrix, _in_time(values, rows, columns), *sides)
        return matrix

    def add(self, total: Floats, values: Values, sample: Sample) -> Slopes:
        """Add its covariance to a total."""
        at = sample.places
        cells, in_time = _side(values, at, sample.errors), _in_time(values, at, at)
        loops.spread_in_band(total, in_time, cells, cells)

        def slopes(precision: Floats, weighted: Floats) -> Iterator[tuple[float, Floats]]:
            logs, times = np.log(at.power(1)), at.mjds[at.dates] / values[_TIME]
            vectors, sums = np.array([weighted, logs * weighted]), np.empty((7, len(sample)))
            loops.gather_in_band(precision, in_time, cells, times, vectors, sums)
            traces, (size, time, width, tilted) = sums[:3].sum(axis=1), sums[3:]
            yield 2 * traces[0], 2 * size
            yield 2 * sums[0] @ logs, logs * size + tilted
            yield traces[1], time
            yield 2 * traces[2], 2 * width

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


def _side(values: Values, at: Places, units: Floats | float) -> loops.Side:
    gains = NS * values[_RMS] * at.power(values[_INDEX]) / units
    return at.dates, gains, np.log(at.frequencies) / values[_WIDTH]


def _in_time(values: Values, rows: Places, columns: Places) -> Floats:
    return decay(rows.mjds, columns.mjds, 2**0.5 * values[_TIME], 2)
