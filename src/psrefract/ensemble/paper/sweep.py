"""What the low channels cost a 2-term fit, as the scattering grows."""

from collections.abc import Iterator
from typing import TypeAlias

import numpy as np

from psrefract.ensemble.figures.reading import Statistics
from psrefract.ensemble.paper.bootstrap import interval, median
from psrefract.ensemble.paper.scope import MODELS, WEIGHTINGS
from psrefract.ensemble.paper.trials import covariances, fit_rms, measure, variant
from psrefract.study.case import Case
from psrefract.study.white_noise import noise_of
from psrefract.units import Floats

#: The scintillation bandwidths at 1.4 GHz, from weak scattering to strong.
BANDWIDTHS_MHZ = (1000, 300, 100, 30, 10, 3, 1, 0.3, 0.1)
#: The paper's wide band.
WIDE_GHZ = tuple(n / 5 for n in range(1, 16))
#: The fits start at its lowest channel, or leave out the three below 0.7 GHz.
WHOLE_BAND, HIGH_BAND = WIDE_GHZ[0], WIDE_GHZ[3]

#: Each realisation's rms in ns, by bandwidth, weighting and the lowest channel fitted.
Sweep: TypeAlias = dict[tuple[float, str, float], Floats]


def sweep_scattering(case: Case, count: int, own: Statistics) -> Sweep:
    """Fit the same sight line at each strength of scattering.

    ``own`` has the case's ``covariances``, which serve if it is itself a point of the sweep.
    """
    sweep: Sweep = {}
    for bandwidth in BANDWIDTHS_MHZ:
        strength = {"scintillation_bandwidth_mhz": bandwidth, "reference_frequency_ghz": 1.4}
        swept = variant(case, WIDE_GHZ, **strength)
        if _alike(swept, case):
            measured = {name: values[:count] for name, values in own.items()}
        else:
            measured = measure(swept, count, covariances)
        for weighting in WEIGHTINGS:
            for lowest in (WHOLE_BAND, HIGH_BAND):
                rms = fit_rms(swept, measured, MODELS["2_term"], weighting, WIDE_GHZ.index(lowest))
                sweep[bandwidth, weighting, lowest] = rms["arrivals"]
    return sweep


def _alike(swept: Case, case: Case) -> bool:
    """Whether a variant has a case's scattering, and its channels and errors to within rounding."""
    one, other = (np.append(each.frequencies, noise_of(each).errors) for each in (swept, case))
    same_band = len(one) == len(other) and np.allclose(one, other, rtol=1e-12, atol=0)
    return same_band and swept.scattering == case.scattering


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
