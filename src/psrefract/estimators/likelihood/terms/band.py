"""Red noise in the channels below some frequency alone, as a receiver's faults can make."""

from collections.abc import Sequence

import numpy as np

from psrefract.estimators.likelihood.sample import Places, Sample
from psrefract.estimators.likelihood.terms.process import Process, decay
from psrefract.estimators.likelihood.terms.term import NS_RANGE, Parameter, Role, Values
from psrefract.units import NS, Floats


class BandNoise(Process):
    """The same delay at every frequency below an edge, with an exponential correlation in time."""

    name, role = "band", Role.CHROMATIC
    parameters = (
        Parameter("band_rms_ns", *NS_RANGE),
        Parameter("band_time_days", 1, 1e4, start=200),
    )

    def __init__(self, edge: float) -> None:
        self._edge = edge

    def shape(self, values: Values, at: Places) -> Floats:
        """Its rms, below the edge."""
        return np.where(at.frequencies < self._edge, NS * values["band_rms_ns"], 0.0)

    def in_time(self, values: Values, rows: Floats, columns: Floats) -> Floats:
        """An exponential decay."""
        return decay(rows, columns, values["band_time_days"])

    def starts(self, sample: Sample, known: Values) -> Sequence[Values]:
        """A few errors."""
        return [{"band_rms_ns": 3 * float(np.median(sample.errors)) / NS}]
