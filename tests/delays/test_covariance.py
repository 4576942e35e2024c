"""The screen's covariance in closed form, against quadrature and against simulated screens."""

import numpy as np
import pandas as pd
import pytest
from support import DATA, PULSAR, tiny_study

import psrefract
from psrefract.delays.covariance import ScreenStatistics
from psrefract.units import DAY, GHZ, MHZ, NS

REFERENCE = pd.read_csv(DATA / "covariance.csv")


def test_it_matches_direct_quadrature():
    drops = []
    for row in REFERENCE.itertuples():
        screen = ScreenStatistics(MHZ, 300 * 1400, row.beta)
        first = screen.response(row.first, np.zeros(1), np.full(1, row.first_ghz * GHZ))
        times = np.array([0, row.lag_days * DAY])
        second = screen.response(row.second, times, np.full(2, row.second_ghz * GHZ))
        now, later = screen.covariance(first, second)[0]
        drops.append((now - later) / NS ** [row.first, row.second].count("delay"))
    np.testing.assert_allclose(drops, REFERENCE["drop"], rtol=1e-4)


def test_the_public_function_matches_it_too():
    delays = REFERENCE.query("first == 'delay' and second == 'delay'")
    assert len(delays) > 10
    for row in delays.itertuples():
        matrix = psrefract.screen_covariance(
            [60000, 60000, 60000 + row.lag_days],
            [row.first_ghz, row.second_ghz, row.second_ghz],
            beta=row.beta,
        )
        assert matrix[0, 1] - matrix[0, 2] == pytest.approx(row.drop, rel=1e-4)


def test_it_is_positive_once_the_mean_dm_is_projected_out():
    random = np.random.default_rng(0)
    mjds, ghz = random.uniform(0, 3000, 200), random.uniform(0.4, 3, 200)
    rest = np.eye(200) - np.outer(ghz**-2, ghz**-2) / np.sum(ghz**-4)
    powers = np.linalg.eigvalsh(rest @ psrefract.screen_covariance(mjds, ghz, 0.1, 100) @ rest)
    assert powers[0] > -1e-10 * powers[-1]


def test_its_slope_is_its_derivative_by_the_refractive_time():
    times, frequencies = np.array([0, 3, 40, 700]) * DAY, np.array([0.7, 1.4, 2.3, 0.9]) * GHZ
    screens = [ScreenStatistics(MHZ, 10 * DAY * np.exp(step)) for step in (-1e-4, 0, 1e-4)]
    (low, _), (_, slope), (high, _) = (
        screen.covariance_and_slope(*[screen.response("delay", times, frequencies)] * 2)
        for screen in screens
    )
    np.testing.assert_allclose(slope, (high - low) / 2e-4, rtol=1e-5, atol=1e-9 * abs(slope).max())


@pytest.mark.parametrize(("bandwidth", "seconds"), [(1, 300), (0.05, 60)])
def test_the_image_engines_screens_change_as_it_predicts(bandwidth, seconds):
    """The mean square change in 30 days, of each delay and of what a ν⁻² fit leaves."""
    ghz = np.array([0.8, 1.4, 2.3])
    pulsar = PULSAR | {
        "effective_velocity_km_s": None,
        "scintillation_bandwidth_mhz": bandwidth,
        "scintillation_time_s": seconds,
        "frequencies_ghz": ghz.tolist(),
        "mjds": (60000 + 30 * np.arange(61)).tolist(),
    }
    delays = {"engine": "image", "include_bary": False}
    settings = tiny_study(pulsars={"P": pulsar}, delays=delays, models={"2_term": [2]})
    study = psrefract.load_study(settings)
    totals = [psrefract.simulate(study, "P", "k", n)["total_ns"].to_numpy() for n in range(150)]
    mixtures = np.vstack([np.eye(3), np.linalg.pinv(np.vander(ghz**-2, 2))[1]])
    squares = np.mean((np.diff(np.reshape(totals, (150, -1, 3)), axis=1) @ mixtures.T) ** 2, axis=1)
    matrix = psrefract.screen_covariance(np.repeat([0, 30], 3), np.tile(ghz, 2), bandwidth, seconds)
    changes = np.kron([-1, 1], mixtures)
    ratios = squares / np.diag(changes @ matrix @ changes.T)
    errors = 3 * ratios.std(axis=0) / np.sqrt(150)
    assert errors.max() < 0.25  # each delay is mostly a slow drift of DM, which samples slowly
    # The second order, which the closed form omits, adds up to a fifth to what the fit leaves.
    assert np.all(ratios.mean(axis=0) > 1 - errors), ratios.mean(axis=0)
    assert np.all(ratios.mean(axis=0) < np.array([1, 1, 1, 1.2]) + errors)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (([1, 2], [1, 2, 3]), "of one length"),
        (([1, np.nan], 1.4), "finite numbers"),
        (([1, 2], 1400), "frequencies_ghz"),
        (([1, 2], 1.4, 0), "scintillation_bandwidth_mhz"),
        (([1, 2], 1.4, 1, 300, 4), "beta"),
    ],
)
def test_bad_arguments_are_named(arguments, words):
    with pytest.raises(psrefract.PsrefractError, match=words):
        psrefract.screen_covariance(*arguments)
