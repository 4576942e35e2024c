"""Power laws in enterprise's conventions: the red noise, and its forms of the other processes."""

from collections.abc import Sequence

import numpy as np

from psrefract.delays.noise import power_law_spectrum
from psrefract.estimators.likelihood.sample import Places, Sample
from psrefract.estimators.likelihood.terms.process import Process
from psrefract.estimators.likelihood.terms.term import Parameter, Role, Term, Values
from psrefract.units import DAY, YEAR, Floats

#: How many harmonics of the span are summed. These are the usual numbers in timing arrays.
RED_HARMONICS, CHROMATIC_HARMONICS = 30, 100


class FourierPowerLaw(Process):
    """A power law in fluctuation frequency, whose size goes as (ν/1.4 GHz)^−index."""

    def __init__(self, name: str, span_days: float, index: float | Parameter) -> None:
        self.name, self._index = name, index
        self.role = Role.ACHROMATIC if index == 0 else Role.CHROMATIC
        self.parameters = [
            Parameter(f"{name}_log10_A", -18, -9, step=0.4),
            Parameter(f"{name}_gamma", 0, 7, step=1, start=3),
            *([index] if isinstance(index, Parameter) else []),
        ]
        harmonics = RED_HARMONICS if index == 0 else CHROMATIC_HARMONICS
        self._per_day = np.arange(1, harmonics + 1) / span_days

    def shape(self, values: Values, at: Places) -> Floats:
        """A × (ν/1.4 GHz)^−index."""
        index = values[self._index.name] if isinstance(self._index, Parameter) else self._index
        scaled: Floats = 10 ** values[f"{self.name}_log10_A"] * at.power(index)
        return scaled

    def in_time(self, values: Values, rows: Floats, columns: Floats) -> Floats:
        """The sum over the harmonics, for A = 1."""
        per_year = self._per_day * YEAR / DAY
        variances = power_law_spectrum(per_year, values[f"{self.name}_gamma"]) * per_year[0] / YEAR
        left, right = (2 * np.pi * np.outer(mjds, self._per_day) for mjds in (rows, columns))
        waves = np.hstack([np.cos(left) * variances, np.sin(left) * variances])
        covariance: Floats = waves @ np.hstack([np.cos(right), np.sin(right)]).T
        return covariance

    def starts(self, sample: Sample, known: Values) -> Sequence[Values]:
        """About the size of the errors."""
        return [{f"{self.name}_log10_A": np.log10(np.median(sample.errors)) - 7}]

    def in_enterprise(self, values: Values, span_days: float) -> tuple[Term, Values]:
        """Itself."""
        return self, {}

    def enterprise_keys(self, values: Values) -> Values:
        """Its parameters, which have enterprise's names."""
        return {parameter.name: values[parameter.name] for parameter in self.parameters}
