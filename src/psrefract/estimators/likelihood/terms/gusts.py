"""The gusts of the solar wind. Its steady part is one of a sample's constants."""

import numpy as np

from psrefract.estimators.likelihood.sample import Places
from psrefract.estimators.likelihood.terms.process import Process, decay
from psrefract.estimators.likelihood.terms.term import Parameter, Role, Term, Values
from psrefract.units import Floats

#: In days: how long a gust lasts.
_DURATION = 2.0


class Gusts(Process):
    """Changes of the wind's density at 1 au."""

    name, role = "wind_gusts", Role.DISPERSIVE
    parameters = (Parameter("wind_gusts_cm3", 1e-3, 1e3, start=1),)

    def shape(self, values: Values, at: Places) -> Floats:
        """The delay of their rms density."""
        return values["wind_gusts_cm3"] * at.wind

    def in_time(self, values: Values, rows: Floats, columns: Floats) -> Floats:
        """An exponential decay."""
        return decay(rows, columns, _DURATION)

    def in_enterprise(self, values: Values, span_days: float) -> tuple[Term, Values]:
        """Itself, as a part of ``enterprise_model``."""
        return self, {}

    def enterprise_keys(self, values: Values) -> Values:
        """Their rms."""
        return {"wind_gusts_log10_rms_cm3": np.log10(values["wind_gusts_cm3"])}
