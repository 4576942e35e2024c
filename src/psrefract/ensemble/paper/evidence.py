"""Everything that the claims are judged on: the study's results, and further simulations."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from psrefract.ensemble.figures.labels import channel_label
from psrefract.ensemble.figures.reading import Statistics, read_fits, read_terms
from psrefract.ensemble.paper.bootstrap import Estimate, median
from psrefract.ensemble.paper.scaling import Scalings, exponents, smooth_variant
from psrefract.ensemble.paper.scope import (
    DISTANT,
    SQUARE_LAW,
    CaseName,
    shown_channels,
    trial_count,
)
from psrefract.ensemble.paper.sweep import WIDE_GHZ, Sweep, sweep_scattering
from psrefract.ensemble.paper.trials import Simulation, covariances, measure, measure_bands, variant
from psrefract.ensemble.stages.term_statistics import sampling_of
from psrefract.estimators.per_epoch.weights import t_inf_weights
from psrefract.study.case import Case
from psrefract.study.white_noise import noise_of
from psrefract.units import Floats

#: One receiver's band, with as few channels as a 4-term fit can use.
NARROW_GHZ = (1.2, 4 / 3, 22 / 15, 1.6)
#: Its place, parallax and proper motion are from the NANOGrav 12.5-year data set (Alam et al.
#: 2021, ApJS 252, 4). Its bandwidth is from the pulsar table of M. T. Lam's FrequencyOptimizer.
J0030 = {
    "name": "J0030+0451",
    "distance_kpc": 0.324,
    "screen_fraction": 0.5,
    "effective_velocity_km_s": 4.88,
    "velocity_angle_deg": 150.1,
    "ecliptic_longitude_deg": 8.91,
    "ecliptic_latitude_deg": 1.45,
    "scintillation_bandwidth_mhz": 979,
    "reference_frequency_ghz": 1.4,
}

_BOTH = ("rms_ns", "postfit_rms_ns", "spectral_index", "spectral_index_high")
_TERM_COLUMNS = (*_BOTH, "correlation_time_days", "spectrum_ns2_yr")
_FIT_COLUMNS = (*_BOTH, "correlation_time_days", "ism_rms_ns", "white_rms_ns")


class CaseEvidence:
    """What is known of one of the paper's cases."""

    def __init__(self, case: Case, terms: Sequence[str], fits: Sequence[str], trials: int) -> None:
        self.case, self.trials = case, trials
        self.name = CaseName(case.pulsar["name"], case.medium["name"])
        self.channels, self.highest = shown_channels(case), len(case.frequencies) - 1
        self.terms = read_terms(case, terms, _TERM_COLUMNS, {0, *self.channels, self.highest})
        self.fits = read_fits(fits, _FIT_COLUMNS)

    def at_each_channel(self) -> Iterator[tuple[int, str]]:
        """The number of each channel that the paper shows, and a name for the case there."""
        for channel in self.channels:
            yield channel, self.subject(channel)

    def subject(self, channel: int) -> str:
        """A name for the case at a channel."""
        return f"{self.name}, {channel_label(self.case, channel)}"

    def term(self, term: str, channel: int, column: str) -> Estimate:
        """The median of a column of ``term_statistics/``."""
        return median(self.terms[term, channel][column])

    def fit(self, model: str, weighting: str, column: str = "rms_ns") -> Estimate:
        """The median of a column of ``t_inf_statistics/``."""
        return median(self.fits[model, weighting][column])

    @property
    def simulated(self) -> Statistics:
        """What only the series themselves can tell, from the first realisations."""
        return self._bands[0]

    @property
    def narrow(self) -> tuple[Case, Statistics]:
        """The same sight line in a narrow band."""
        return variant(self.case, NARROW_GHZ), self._bands[1]

    @cached_property
    def _bands(self) -> list[Statistics]:
        further = exponents if self.name in (DISTANT, SQUARE_LAW) else covariances
        return measure_bands(
            self.trials,
            (self.case, [_correlations, _fitted, _decorrelation, further]),
            (variant(self.case, NARROW_GHZ), [covariances, _decorrelation]),
        )


@dataclass(frozen=True)
class Evidence:
    """The paper's three cases, and the simulations that start from them."""

    distant: CaseEvidence
    square_law: CaseEvidence
    nearby: CaseEvidence

    @property
    def cases(self) -> tuple[CaseEvidence, ...]:
        """All three, in the paper's order."""
        return self.distant, self.square_law, self.nearby

    @cached_property
    def scalings(self) -> dict[str, Scalings]:
        """The exponents of B1937+21 behind the smooth screen and each turbulent one."""
        smooth = smooth_variant(self.distant.case)
        return {"smooth": Scalings(smooth, measure(smooth, self.distant.trials, exponents))} | {
            each.name.medium: Scalings(each.case, each.simulated)
            for each in (self.distant, self.square_law)
        }

    @cached_property
    def nearest(self) -> tuple[Case, Statistics]:
        """J0030+0451 in the wide band, and its channel covariances."""
        case = variant(self.nearby.case, WIDE_GHZ, **J0030)
        return case, measure(case, self.nearby.trials, covariances)

    @cached_property
    def sweep(self) -> Sweep:
        """J1713+0747 at each strength of scattering. Nine ensembles, so each is half the size."""
        nearby = self.nearby
        return sweep_scattering(nearby.case, trial_count(nearby.trials), nearby.simulated)


def correlation(first: Floats, second: Floats) -> Floats:
    """Pearson's coefficient over the epochs, which lie along the first axis."""
    first, second = first - first.mean(axis=0), second - second.mean(axis=0)
    return np.asarray(np.mean(first * second, axis=0) / (first.std(axis=0) * second.std(axis=0)))


def _correlations(trial: Simulation) -> Statistics:
    """In each channel: two correlations, and the share of Bary's variance that is yearly."""
    delays, phase = trial.delays, 2 * np.pi * sampling_of(trial.case).years
    design = np.column_stack([np.ones_like(phase), np.sin(phase), np.cos(phase)])
    yearly = design @ np.linalg.lstsq(design, delays.bary)[0]
    if len(design) <= design.shape[1]:  # it would pass through any series
        yearly *= np.nan
    return {
        "centre_with_geo": correlation(delays.dm_centre, delays.geo),
        "flux_with_dm": correlation(delays.flux, delays.dm),
        "yearly_share_of_bary": yearly.var(axis=0) / delays.bary.var(axis=0),
    }


def _decorrelation(trial: Simulation) -> Statistics:
    return {"decorrelation": 1 - correlation(trial.total[:, 0], trial.total[:, -1])}


def _fitted(trial: Simulation) -> Statistics:
    """Spectra under formal weights, for fits that the study does not store."""
    variances = noise_of(trial.case).errors ** 2
    two, three = (t_inf_weights(trial.case.frequencies, x, variances) for x in ([2], [2, 6]))
    arrivals = trial.total + trial.noise
    series = np.array([arrivals @ two, arrivals @ three, trial.total @ two])
    sampling = sampling_of(trial.case)
    described = sampling.describe(series)
    if sampling.too_few:  # the claims are about a spectrum's shape
        described["spectrum_ns2_yr"] *= np.nan
    return {
        "index_after_2": described["spectral_index"][0],
        "index_after_2_and_6": described["spectral_index"][1],
        "ism_spectrum_after_2": described["spectrum_ns2_yr"][2],
    }
