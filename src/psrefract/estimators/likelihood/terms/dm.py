"""The DM of plasma that does not scatter."""

from collections.abc import Sequence

import numpy as np

from psrefract.estimators.likelihood.sample import Places, Sample
from psrefract.estimators.likelihood.terms.power_law import FourierPowerLaw
from psrefract.estimators.likelihood.terms.process import LAG, Process, powers_of_lags
from psrefract.estimators.likelihood.terms.term import Parameter, Role, Term, Values
from psrefract.estimators.per_epoch.weights import PIVOT
from psrefract.units import DM_DELAY, Floats

DM_RMS = "dm_rms_100_days_pc_cm3"


class Dm(Process):
    """A DM whose structure function is a power of the lag."""

    name, role = "dm", Role.DISPERSIVE
    parameters = (Parameter(DM_RMS, 1e-8, 1), Parameter("dm_index", 0.1, 1.95, step=0.3, start=1.3))

    def shape(self, values: Values, at: Places) -> Floats:
        """The delay of its rms change in 100 days."""
        return DM_DELAY / PIVOT**2 * values[DM_RMS] * at.power(2)

    def in_time(self, values: Values, rows: Floats, columns: Floats) -> Floats:
        """Minus half the structure function. The constant that it lacks is the mean DM."""
        return -0.5 * powers_of_lags(rows, columns, LAG, values["dm_index"])

    def starts(self, sample: Sample, known: Values) -> Sequence[Values]:
        """A part of the range that a usual channel shows, if all of that were DM."""
        dms = sample.values * sample.frequencies**2 / DM_DELAY
        ranges = [np.percentile(dms[sample.channels == c], [16, 84]) for c in set(sample.channels)]
        return [{DM_RMS: max(np.median(np.diff(ranges)) / 6, 1e-6)}]

    def in_enterprise(self, values: Values, span_days: float) -> tuple[Term, Values]:
        """The power law ``dm_gp``."""
        return FourierPowerLaw("dm_gp", span_days, 2), {
            "dm_gp_log10_A": np.log10(values[DM_RMS]) - 9.5,
            "dm_gp_gamma": values["dm_index"] + 1,
        }
