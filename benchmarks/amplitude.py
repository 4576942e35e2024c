"""The detectable amplitude against dense algebra, for the delays through simulated screens.

python benchmarks/amplitude.py

The dense amplitude takes the covariance of every screen together as known. Ours fits a stationary
covariance, to all of them or to ensembles of a usual size. "Reached" is what a search with that
noise model would really see. "Sample" takes the covariance of one such ensemble as known.
"""

import warnings

import numpy as np
from scipy import linalg

import psrefract
from psrefract.estimators.per_epoch.weights import t_inf_weights
from psrefract.estimators.series.background import AMPLITUDE, GAMMA, HARMONICS, power_law_waves
from psrefract.estimators.series.detection import BackgroundSearch
from psrefract.estimators.series.statistics import Sampling
from psrefract.study.load import cases_of
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through, total_of
from psrefract.units import NS, Floats

SCREENS, ENSEMBLE, WHITE_NS = 1200, 20, (30, 300)
PULSAR = {
    "distance_kpc": 3.5,
    "effective_velocity_km_s": 50,
    "ecliptic_longitude_deg": 302,
    "ecliptic_latitude_deg": 42,
    "frequencies_ghz": [1.0, 1.7],
}
STUDY = {
    "pulsars": {f"DM{dm}": PULSAR | {"dm_pc_cm3": dm} for dm in (15, 70, 300)},
    "media": {"kolmogorov": {"beta": "11/3", "outer_scale_au": 10000}},
    "observing": {"epochs": 60, "span_yr": 4},
}


def dense_amplitude(mjds: Floats, errors: Floats, white: float) -> float:
    """A = (½ tr (PS)²)^(−1/4), for rows of errors and a white noise in ns."""
    kept = linalg.null_space(Sampling(mjds, 1).timing_basis.T)
    waves = kept.T @ power_law_waves(mjds, np.arange(1, HARMONICS + 1) / np.ptp(mjds), GAMMA) / NS
    left = errors @ kept
    covariance = left.T @ left / len(left) + white**2 * np.eye(kept.shape[1])
    return float((np.square(waves.T @ np.linalg.solve(covariance, waves)).sum() / 2) ** -0.25)


def reached_amplitude(search: BackgroundSearch, errors: Floats, white: float) -> float:
    """Where the statistic that is best for our noise model has a mean of its true scatter."""
    model = search.noise_model(search.powers(errors).mean(axis=0) + white**2)
    amounts, signal = errors @ search.modes[:, : len(model)], search.sizes[: len(model)] ** 2
    weights = np.linalg.solve(model, np.linalg.solve(model, np.diag(signal)).T)
    noise = weights @ (amounts.T @ amounts / len(amounts) + white**2 * np.eye(len(model)))
    scatter = np.sqrt(2 * np.trace(noise @ noise))
    return float(AMPLITUDE * np.sqrt(scatter / (weights.diagonal() @ signal)))


def main() -> None:
    """Print ours over the dense amplitude."""
    warnings.simplefilter("ignore", psrefract.PsrefractWarning)
    print(
        f"pulsar  correction  white (ns)    dense  all screens  ensembles of {ENSEMBLE}"
        "  reached  sample"
    )
    for case in cases_of(psrefract.load_study(STUDY)):
        screens = (screen_of(case, n) for n in range(SCREENS))
        totals = np.array([total_of(case, delays_through(case, each)) for each in screens]) / NS
        search = BackgroundSearch(case.mjds)
        two_term = t_inf_weights(case.frequencies, [2], np.ones(2))
        for name, weights in {"none": np.array([0.5, 0.5]), "2_term": two_term}.items():
            for white in WHITE_NS:
                dense = dense_amplitude(case.mjds, errors := totals @ weights, white)
                powers = search.powers(errors) + white**2
                ensembles = np.split(errors, SCREENS // ENSEMBLE)
                sample = np.mean([dense_amplitude(case.mjds, some, white) for some in ensembles])
                whole, *parts = (
                    search.detectable(some).amplitude / dense
                    for some in (powers, *np.split(powers, SCREENS // ENSEMBLE))
                )
                print(
                    f"{case.pulsar['name']:8}{name:12}{white:10}{dense:9.1e}{whole:13.2f}"
                    f"  {np.mean(parts):.2f} ± {np.std(parts):.2f}"
                    f"{reached_amplitude(search, errors, white) / dense:13.2f}{sample / dense:8.2f}"
                )


if __name__ == "__main__":
    main()
