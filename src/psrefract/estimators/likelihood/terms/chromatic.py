"""The chromatic process with which timing arrays model scattering."""

from collections.abc import Sequence

import numpy as np

from psrefract.estimators.likelihood.sample import Places, Sample
from psrefract.estimators.likelihood.terms.power_law import FourierPowerLaw
from psrefract.estimators.likelihood.terms.process import LAG, Process, decay
from psrefract.estimators.likelihood.terms.term import NS_RANGE, Parameter, Role, Term, Values
from psrefract.units import NS, Floats

_RMS, _INDEX, _TIME = "chromatic_rms_100_days_ns", "chromatic_index", "chromatic_time_days"


class Chromatic(Process):
    """A delay that goes as a free power of the radio frequency, steeper than DM's."""

    name, role = "chromatic", Role.CHROMATIC
    parameters = (
        Parameter(_RMS, *NS_RANGE),
        Parameter(_INDEX, 2.5, 10, step=1),
        Parameter(_TIME, 1, 1e4),
        Parameter("chromatic_smoothness", 0.3, 2, step=0.4, start=1.2),
    )

    def shape(self, values: Values, at: Places) -> Floats:
        """Its rms change in 100 days."""
        return NS * values[_RMS] * at.power(values[_INDEX])

    def in_time(self, values: Values, rows: Floats, columns: Floats) -> Floats:
        """exp(−|lag/T|^η), scaled so that its rms change in 100 days is 1."""
        days, smoothness = values[_TIME], values["chromatic_smoothness"]
        correlation = decay(rows, columns, days, smoothness)
        correlation *= -0.5 / np.expm1(-((LAG / days) ** smoothness))
        return correlation

    def starts(self, sample: Sample, known: Values) -> Sequence[Values]:
        """A fast one and a slow, steep one. Each is a few errors in size where it shows best."""
        return [
            {
                _RMS: 3 * np.percentile(sample.errors / sample.places.power(index), 20) / NS,
                _INDEX: index,
                _TIME: days,
            }
            for index, days in ((4, 30), (7, 300))
        ]

    def weakened(self, values: Values) -> Values:
        """A third of its size."""
        return {_RMS: values[_RMS] / 3}

    def in_enterprise(self, values: Values, span_days: float) -> tuple[Term, Values]:
        """The power law ``chrom_gp``."""
        return FourierPowerLaw("chrom_gp", span_days, Parameter("chrom_gp_idx", 2.5, 10, step=1)), {
            "chrom_gp_log10_A": np.log10(values[_RMS]) - 16,
            "chrom_gp_gamma": 2,
            "chrom_gp_idx": values[_INDEX],
        }
