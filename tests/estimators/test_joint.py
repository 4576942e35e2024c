from functools import cache

import numpy as np
import pytest
from support import default_case

from psrefract.ensemble.stages.corrections import correction_assuming
from psrefract.estimators.per_epoch.tuning import tune_ism_error
from psrefract.estimators.per_epoch.weights import t_inf_weights
from psrefract.estimators.spectral.cross_spectrum import CrossSpectrum
from psrefract.estimators.spectral.gls import Arrivals, least_squares, training_mjds
from psrefract.estimators.spectral.joint import assume
from psrefract.study.geometry import wind_to_fit
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through, total_of
from psrefract.study.training import train
from psrefract.study.white_noise import noise_of
from psrefract.units import NS, US

UNEVEN = np.sort(np.random.default_rng(0).uniform(60000, 61500, 90))


def arrivals_of(case, realisation):
    total = total_of(case, delays_through(case, screen_of(case, realisation)))
    return total + noise_of(case).draw(len(total), case.random("noise", realisation))


def joint_of(case, training):
    return correction_assuming(case, assume(training, None))


@cache
def trained(uneven):
    case = default_case(observing={"epochs": 120})
    case = case.changed(pulsar={"mjds": UNEVEN}) if uneven else case
    return case, train(case)


@pytest.mark.parametrize("pulsar", ["B1937+21", "J1713+0747"])
@pytest.mark.parametrize("medium", ["kolmogorov", "square_law"])
def test_joint_beats_the_best_of_the_papers_fits(pulsar, medium):
    case = default_case(pulsar, medium)
    joint = joint_of(case, train(case))
    arrivals, errors = np.array([arrivals_of(case, n) for n in range(20)]), noise_of(case).errors
    covariances = np.array([np.cov(each.T) for each in arrivals])
    fits = []
    for exponents in case.settings["models"].values():
        extra = tune_ism_error(case.frequencies, exponents, errors, covariances).variances(
            case.frequencies
        )
        fits.append(
            np.median(
                (arrivals @ t_inf_weights(case.frequencies, exponents, errors**2 + extra)).std(
                    axis=1
                )
            )
        )
    rms = np.median([joint(each).std() for each in arrivals])
    assert np.sum(errors**-2) ** -0.5 < rms < 0.65 * min(fits)


@pytest.mark.parametrize("uneven", [False, True])
@pytest.mark.parametrize("signal", ["background", "sinusoid"])
def test_an_achromatic_signal_passes_unchanged(uneven, signal):
    case, training = trained(uneven)
    years, cycles = (case.mjds - 60000) / 365.25, np.arange(1, 200) / 20
    if signal == "background":
        phases = np.random.default_rng(1).uniform(0, 2 * np.pi, len(cycles))
        added = 10 * NS * np.cos(2 * np.pi * np.outer(years, cycles) + phases) @ cycles ** (-13 / 6)
    else:
        added = US * np.sin(2 * np.pi * 7.3 * years)
    joint, arrivals = joint_of(case, training), arrivals_of(case, 0)
    change = joint(arrivals + added[:, None]) - joint(arrivals)
    assert np.abs(change - added).max() < 1e-8 * np.abs(added).max()


def test_past_the_limit_of_least_squares_the_modes_do_nearly_as_well(monkeypatch):
    case, training = trained(True)
    exact, arrivals = joint_of(case, training), [arrivals_of(case, n) for n in range(20)]
    monkeypatch.setattr("psrefract.ensemble.stages.corrections.MOST_ARRIVALS", 0)
    modes, signal = joint_of(case, training), US * np.sin(UNEVEN / 9)
    assert 1 < np.mean([modes(each).std() / exact(each).std() for each in arrivals]) < 1.06
    change = modes(arrivals[0] + signal[:, None]) - modes(arrivals[0])
    np.testing.assert_allclose(change, signal, rtol=0, atol=1e-4 * NS)


def test_least_squares_at_even_epochs_is_the_cosine_transform():
    case, training = trained(False)
    arrivals, errors = arrivals_of(case, 0), noise_of(case).errors
    epochs, channels = np.indices(arrivals.shape).reshape(2, -1)
    wind = wind_to_fit(case).ravel()
    layout = Arrivals(
        case.mjds[epochs], epochs, channels, errors[channels], np.ones(len(epochs)), (wind,)
    )
    expected = joint_of(case, training)(arrivals)
    found = least_squares(assume(training, None), case.mjds, layout).operator @ arrivals.ravel()
    np.testing.assert_allclose(found, expected - expected.mean(), atol=1e-3 * NS, rtol=0)


def test_errors_are_honest_with_gaps_and_channel_constants_change_nothing():
    case, training = trained(True)
    random, errors = np.random.default_rng(2), noise_of(case).errors
    kept = random.random((len(UNEVEN), 12)) < 0.7
    kept[45:, 0] = False  # the lowest channel is lost half way
    epochs, channels = np.nonzero(kept)
    layout = Arrivals(UNEVEN[epochs], epochs, channels, errors[channels], np.ones(len(epochs)))
    estimator = least_squares(assume(training, None), training_mjds(UNEVEN), layout)
    t_inf = np.array([estimator.operator @ arrivals_of(case, n)[kept] for n in range(30)])
    assert np.sqrt(np.mean((t_inf / estimator.errors) ** 2)) == pytest.approx(1, abs=0.15)
    assert np.abs(estimator.operator @ random.normal(0, 1e-3, 12)[channels]).max() < 1e-3 * NS


def test_without_an_ism_the_weights_are_the_formal_ones():
    spectrum = CrossSpectrum(np.array([0, 1, 40]), np.zeros((2, 3, 3)))
    np.testing.assert_allclose(
        spectrum.weights(np.diag([1.0, 2, 2]))[spectrum.band_of], [[0.5, 0.25, 0.25]] * 40
    )


@pytest.mark.parametrize("uneven", [False, True])
def test_a_steady_solar_wind_of_any_density_is_removed(uneven):
    case, training = trained(uneven)
    case = case.changed(pulsar={"ecliptic_latitude_deg": 3})
    calm, windy = (
        arrivals_of(case.changed(delays={"solar_wind_density_cm3": n}), 0) for n in (0, 20)
    )
    joint = joint_of(case.changed(delays={"solar_wind_density_cm3": 1}), training)
    assert np.ptp((windy - calm)[:, -1]) > 500 * NS
    assert np.ptp(joint(windy) - joint(calm)) < 1e-3 * NS


@pytest.mark.parametrize("pulsar", [{"ecliptic_latitude_deg": 90}, {"frequencies_ghz": [1.4]}])
def test_a_wind_that_the_data_cannot_see_is_not_fitted(pulsar):
    case = default_case(observing={"epochs": 30}).changed(pulsar=pulsar)
    arrivals = arrivals_of(case, 0)
    # White noise alone leaves more than half its rms in 30 epochs, but for one time in 50,000.
    floor = np.sum(noise_of(case).errors ** -2) ** -0.5 / 2
    assert floor < joint_of(case, train(case))(arrivals).std() < 1.01 * arrivals[:, -1].std()


@pytest.mark.parametrize("mjds", [UNEVEN, np.linspace(60000, 61000, 40)], ids=["uneven", "even"])
def test_one_channel_is_passed_as_it_is(mjds):
    case = default_case(joint={"training_realisations": 10}).changed(
        pulsar={"frequencies_ghz": [1.4], "mjds": mjds}
    )
    arrivals, joint = (
        arrivals_of(case, 0),
        joint_of(case, train(case)),
    )
    np.testing.assert_allclose(joint(arrivals), arrivals[:, 0], atol=1e-3 * NS, rtol=0)
