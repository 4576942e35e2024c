"""The noises and the Gaussian processes that timing arrays fit."""

from collections.abc import Sequence

import numpy as np

from psrefract.delays.noise import power_law_spectrum
from psrefract.delays.screens import extra_dm
from psrefract.estimators.likelihood.sample import Places, Sample
from psrefract.estimators.likelihood.terms import Noise, Parameter, Process, Term, Values
from psrefract.estimators.per_epoch.weights import PIVOT
from psrefract.units import DAY, DM_DELAY, NS, YEAR, Floats

#: The harmonics of the span over which a power law is summed, as is usual for red noise.
HARMONICS = 30
#: In days: the lag at which a process's change is quoted, and how long a gust of the wind lasts.
LAG, _GUST = extra_dm.LAG / DAY, 2.0
_NS = 0.01, 1e7
_FEWEST_TWINS = 10


def _lags(rows: Floats, columns: Floats) -> Floats:
    lags: Floats = np.abs(rows[:, None] - columns)
    return lags


def _dm_in_time(values: Values, rows: Floats, columns: Floats) -> Floats:
    """A structure function that goes as lag^α. The constant that it lacks is the mean DM."""
    return -0.5 * (_lags(rows, columns) / LAG) ** values["dm_index"]


def _chromatic_in_time(values: Values, rows: Floats, columns: Floats) -> Floats:
    """exp(−|lag/T|^η), scaled so that its rms change in 100 days is 1."""
    days, smoothness = values["chromatic_time_days"], values["chromatic_smoothness"]
    correlation = np.exp(-((_lags(rows, columns) / days) ** smoothness))
    scaled: Floats = correlation / (-2 * np.expm1(-((LAG / days) ** smoothness)))
    return scaled


DM = Process(
    [Parameter("dm_rms_100_days_pc_cm3", 1e-8, 1), Parameter("dm_index", 0.1, 1.95, step=0.3)],
    lambda values, at: DM_DELAY / PIVOT**2 * values["dm_rms_100_days_pc_cm3"] * at.power(2),
    _dm_in_time,
)
CHROMATIC = Process(
    [
        Parameter("chromatic_rms_100_days_ns", *_NS),
        Parameter("chromatic_index", 2.5, 10, step=1),
        Parameter("chromatic_time_days", 1, 1e4),
        Parameter("chromatic_smoothness", 0.3, 2, step=0.4),
    ],
    lambda values, at: (
        NS * values["chromatic_rms_100_days_ns"] * at.power(values["chromatic_index"])
    ),
    _chromatic_in_time,
)
GUSTS = Process(
    [Parameter("wind_gusts_cm3", 1e-3, 1e3)],
    lambda values, at: values["wind_gusts_cm3"] * at.wind,
    lambda _, rows, columns: np.exp(-_lags(rows, columns) / _GUST),
)


def power_law(
    name: str, span_days: float, index: float | Parameter, harmonics: int = HARMONICS
) -> Process:
    """A power law in enterprise's conventions, whose size at 1.4 GHz goes as ν^−index."""
    frequencies = np.arange(1, harmonics + 1) / span_days
    per_year = frequencies * YEAR / DAY

    def shape(values: Values, at: Places) -> Floats:
        power = values[index.name] if isinstance(index, Parameter) else index
        scaled: Floats = 10 ** values[f"{name}_log10_A"] * at.power(power)
        return scaled

    def in_time(values: Values, rows: Floats, columns: Floats) -> Floats:
        variances = power_law_spectrum(per_year, values[f"{name}_gamma"]) * per_year[0] / YEAR
        left, right = (2 * np.pi * np.outer(mjds, frequencies) for mjds in (rows, columns))
        waves = np.hstack([np.cos(left) * variances, np.sin(left) * variances])
        covariance: Floats = waves @ np.hstack([np.cos(right), np.sin(right)]).T
        return covariance

    parameters = [
        Parameter(f"{name}_log10_A", -18, -9, step=0.4),
        Parameter(f"{name}_gamma", 0, 7, step=1),
    ]
    if isinstance(index, Parameter):
        parameters.append(index)
    return Process(parameters, shape, in_time)


def white_noise(sample: Sample, receivers: Sequence[str]) -> list[Term]:
    """An EFAC, each receiver's EQUAD and ECORR, and jitter that simultaneous receivers share."""
    equads = [Parameter(f"equad_{name}_ns", *_NS) for name in receivers]
    efacs = [Parameter("efac", 0.3, 30)]
    terms: list[Term] = [Noise(equads, lambda s: (np.arange(len(s)), s.receivers, NS))]
    if sample.twins.sum() < _FEWEST_TWINS:
        terms.insert(0, Noise(efacs, lambda s: (np.arange(len(s)), 0, s.errors)))
    else:  # two back ends on one receiver share their noise, which would pass for a screen
        own, shared = (Parameter(f"twin_{part}_efac", 0.01, 30) for part in ("own", "shared"))
        terms.append(Noise([*efacs, own], lambda s: (np.arange(len(s)), 1 * s.twins, s.errors)))
        terms.append(Noise([shared], lambda s: (s.signals, 0, s.errors * s.twins)))
    # The ECORR of a receiver with one channel could not be told from its EQUAD.
    parted = np.bincount(sample.receivers[np.unique(sample.channels, return_index=True)[1]]) > 1
    if parted.any():
        ecorrs = [Parameter(f"ecorr_{name}_ns", *_NS) for name in np.array(receivers)[parted]]
        places = np.maximum(np.cumsum(parted) - 1, 0)
        terms.append(
            Noise(
                ecorrs,
                lambda s: (
                    s.observations,
                    places[s.receivers],
                    np.where(parted[s.receivers], NS, 0),
                ),
            )
        )
    if 1.1 * (sample.instants.max() + 1) < sample.observations.max() + 1:
        terms.append(Noise([Parameter("jitter_ns", *_NS)], lambda s: (s.instants, 0, NS)))
    return terms
