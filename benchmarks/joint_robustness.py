"""Train joint mitigation on the default study, and test it on media that are not what it learned.

Each figure is its median rms over that of a 2-term fit whose ISM weights are tuned on the test data
themselves. Below 1, joint mitigation wins.

A sky has 20 realisations, or 10 under the image engine and 3 with a lens. A lens is 0.5 au in size,
and goes through the image engine. The solar wind has 8 electrons per cm³, and its gusts change that
by 25% rms at each epoch. The default ``joint.floor`` was chosen on these same four cases.
"""

import numpy as np

import psrefract
from psrefract.ensemble.stages.assumptions import assumed_spectra
from psrefract.ensemble.stages.corrections import Corrector, correction_assuming
from psrefract.estimators.per_epoch.tuning import tune_ism_error
from psrefract.estimators.per_epoch.weights import t_inf_weights
from psrefract.study.case import Case
from psrefract.study.geometry import wind_delay
from psrefract.study.load import case_of, cases_of
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through, total_of
from psrefract.study.training import train
from psrefract.study.white_noise import noise_of
from psrefract.units import NS

STUDY = psrefract.load_study()
WIND = {"solar_wind_density_cm3": 8}
LENS = {
    "size_au": 0.5,
    "mjd": 60900,
    "closest_approach_au": 0,
    "axial_ratio": 1,
    "axis_angle_deg": 0,
}


def skies(case: Case) -> dict[str, tuple[Case, int]]:
    """What the sky may really be, and how many realisations of it to test."""
    bandwidth, image = case.pulsar["scintillation_bandwidth_mhz"], {"engine": "image"}
    (other,) = set(STUDY.media) - {case.medium["name"]}

    def lensed(peak: float) -> Case:
        return case.changed(medium={"lenses": [LENS | {"peak_dm_pc_cm3": peak}]}, delays=image)

    return {
        "as trained": (case, 20),
        "image engine": (case.changed(delays=image), 10),
        "half the bandwidth": (
            case.changed(pulsar={"scintillation_bandwidth_mhz": bandwidth / 2}),
            20,
        ),
        "twice the bandwidth": (
            case.changed(pulsar={"scintillation_bandwidth_mhz": bandwidth * 2}),
            20,
        ),
        "the other medium": (case_of(STUDY, case.pulsar["name"], other), 20),
        "steady solar wind": (case.changed(delays=WIND), 20),
        "lens of 3e-4 pc/cm³": (lensed(3e-4), 3),
        "lens of 3e-3 pc/cm³": (lensed(3e-3), 3),
    }


def compare(joint: Corrector, sky: Case, count: int, gusts: float = 0) -> str:
    """The ratio, and the medians in ns. ``gusts`` is the wind's rms change from epoch to epoch."""
    noise = noise_of(sky)
    totals = (total_of(sky, delays_through(sky, screen_of(sky, n))) for n in range(count))
    arrivals = np.array(
        [t + noise.draw(len(t), sky.random("noise", n)) for n, t in enumerate(totals)]
    )
    densities = np.random.default_rng(0).normal(0, gusts, (count, len(sky.mjds), 1))
    arrivals += densities * wind_delay(sky, sky.mjds[:, None], sky.frequencies)
    covariances = np.array([np.cov(each.T) for each in arrivals])
    extra = tune_ism_error(sky.frequencies, [2], noise.errors, covariances).variances(
        sky.frequencies
    )
    fitted = arrivals @ t_inf_weights(sky.frequencies, [2], noise.errors**2 + extra)
    ours, theirs = np.median([joint(a).std() for a in arrivals]), np.median(fitted.std(axis=1))
    return f"{ours / theirs:.2f} ({ours / NS:.0f}/{theirs / NS:.0f} ns)"


def trained_on(case: Case) -> Corrector:
    """Joint mitigation for a case. As for real data, the wind that it fits is the real orbit's."""
    spectrum = assumed_spectra(case, train(case))["joint", "covariance"]
    return correction_assuming(case.changed(delays=WIND), spectrum)


if __name__ == "__main__":
    for trained in cases_of(STUDY):
        print(trained.pulsar["name"], trained.medium["name"])
        estimator = trained_on(trained)
        for name, test in skies(trained).items():
            print(f"    {name}: {compare(estimator, *test)}", flush=True)
        print(
            "    gusty solar wind:", compare(estimator, trained.changed(delays=WIND), 20, gusts=2)
        )
        calm = trained.changed(pulsar={"ecliptic_latitude_deg": 3})
        windy = calm.changed(delays=WIND)
        for name, model in {"without": calm, "with": windy}.items():
            ratio = compare(trained_on(model), windy, 20, gusts=2)
            print(f"    the same, 3° from the ecliptic, trained {name} a wind: {ratio}", flush=True)
