"""Power laws in enterprise's conventions: the red noise, and its forms of the other processes."""

from collections.abc import Iterator, Sequence

import numpy as np

from psrefract.estimators.likelihood.sample import Places, Sample
from psrefract.estimators.likelihood.solver import add_product
from psrefract.estimators.likelihood.terms.process import Process
from psrefract.estimators.likelihood.terms.term import Parameter, Role, Slopes, Term, Values
from psrefract.estimators.series.background import HARMONICS, power_law_waves
from psrefract.units import DAY, YEAR, Floats

#: How many harmonics of the span are summed. These are the usual numbers in timing arrays.
RED_HARMONICS, CHROMATIC_HARMONICS = HARMONICS, 100
_AMPLITUDE_STEP = 0.4


class FourierPowerLaw(Process):
    """A power law in fluctuation frequency, whose size goes as (ν/1.4 GHz)^−index."""

    def __init__(self, name: str, span_days: float, index: float | Parameter) -> None:
        self.name, self._index = name, index
        self.role = Role.ACHROMATIC if index == 0 else Role.CHROMATIC
        self.parameters = [
            Parameter(f"{name}_log10_A", -18, -9, step=_AMPLITUDE_STEP),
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

    def waves(self, mjds: Floats, gamma: float) -> Floats:
        """A cosine and a sine for each harmonic, each of the rms that it has for A = 1."""
        return power_law_waves(mjds, self._per_day, gamma)

    def in_time(self, values: Values, rows: Floats, columns: Floats) -> Floats:
        """The sum over the harmonics, for A = 1."""
        gamma = values[f"{self.name}_gamma"]
        return self.waves(rows, gamma) @ self.waves(columns, gamma).T

    def add(self, total: Floats, values: Values, sample: Sample) -> Slopes:
        """Add its covariance to a total. That has a low rank, which makes the slopes cheap."""
        at = sample.places
        columns = self.waves(at.mjds, values[f"{self.name}_gamma"])[at.dates]
        columns *= (self.shape(values, at) / sample.errors)[:, None]
        add_product(total, columns)

        def slopes(precision: Floats, weighted: Floats) -> Iterator[tuple[float, Floats]]:
            products, seen = columns * (precision @ columns), weighted @ columns
            steepening = -np.tile(np.log(self._per_day * YEAR / DAY), 2)
            for rates in (np.full(len(seen), 2 * np.log(10) * _AMPLITUDE_STEP), steepening):
                yield float(products.sum(axis=0) @ rates), columns @ (rates * seen)
            if isinstance(self._index, Parameter):
                logs = np.log(at.power(1))
                vector = logs * (columns @ seen) + columns @ ((logs * weighted) @ columns)
                yield float(2 * logs @ products.sum(axis=1)), vector

        return slopes

    def starts(self, sample: Sample, known: Values) -> Sequence[Values]:
        """About the size of the errors."""
        return [{f"{self.name}_log10_A": np.log10(np.median(sample.errors)) - 7}]

    def in_enterprise(self, values: Values, span_days: float) -> tuple[Term, Values]:
        """Itself."""
        return self, {}

    def enterprise_keys(self, values: Values) -> Values:
        """Its parameters, which have enterprise's names."""
        return {parameter.name: values[parameter.name] for parameter in self.parameters}
