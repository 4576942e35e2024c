"""What the low channels cost a 2-term fit, as the scattering grows."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from psrefract.ensemble.paper.bootstrap import interval, median
from psrefract.ensemble.paper.scope import MODELS, WEIGHTINGS
from psrefract.ensemble.paper.trials import covariances, fit_rms, measure, variant
from psrefract.study.case import Case
from psrefract.units import Floats

#: The scintillation bandwidths at 1.4 GHz, from weak scattering to strong.
BANDWIDTHS_MHZ = (1000, 300, 100, 30, 10, 3, 1, 0.3, 0.1)
#: The paper's wide band.
WIDE_GHZ = tuple(n / 5 for n in range(1, 16))
#: The fits start at its lowest channel, or leave out the three below 0.7 GHz.
WHOLE_BAND, HIGH_BAND = WIDE_GHZ[0], WIDE_GHZ[3]

#: Each realisation's rms in ns, by bandwidth, weighting and the lowest channel fitted.
Sweep: TypeAlias = dict[tuple[float, str, float], Floats]


def sweep_scattering(case: Case, count: int) -> Sweep:
    """Fit the same sight line at each strength of scattering."""
    sweep: Sweep = {}
    for bandwidth in BANDWIDTHS_MHZ:
        strength = {"scintillation_bandwidth_mhz": bandwidth, "reference_frequency_ghz": 1.4}
        swept = variant(case, WIDE_GHZ, **strength)
        measured = measure(swept, count, covariances)
        for weighting in WEIGHTINGS:
            for lowest in (WHOLE_BAND, HIGH_BAND):
                rms = fit_rms(swept, measured, MODELS["2_term"], weighting, WIDE_GHZ.index(lowest))
                sweep[bandwidth, weighting, lowest] = rms["arrivals"]
    return sweep


def sweep_rows(sweep: Sweep) -> Iterator[dict[str, object]]:
    """The rows of ``scattering_sweep.csv``."""
    for (bandwidth, weighting, lowest), rms in sweep.items():
        harm = interval(median(rms) / median(sweep[bandwidth, weighting, HIGH_BAND]))
        middle, low, high = np.percentile(rms, [50, 16, 84])
        yield {
            "scintillation_bandwidth_mhz": bandwidth,
            "weighting": weighting,
            "lowest_channel_ghz": lowest,
            "realisations": len(rms),
            "rms_ns_median": middle,
            "rms_ns_p16": low,
            "rms_ns_p84": high,
            "harm": harm.value,
            "harm_low": harm.low,
            "harm_high": harm.high,
        }
