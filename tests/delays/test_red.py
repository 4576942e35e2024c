from itertools import pairwise

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import gamma as gamma_function
from scipy.special import xlogy

from psrefract.delays.red.background import draw_background, sky_weights
from psrefract.delays.red.waves import FREQUENCIES, RedSignal, draw_red_noise
from psrefract.units import DAY, YEAR

MIDDLE = 57000.0
MJDS = MIDDLE + np.linspace(-7.5, 7.5, 61) * 365.25


def hellings_downs(first, second):
    (lon_1, lat_1), (lon_2, lat_2) = first, second
    cosine = np.sin(lat_1) * np.sin(lat_2) + np.cos(lat_1) * np.cos(lat_2) * np.cos(lon_1 - lon_2)
    x = max((1 - cosine) / 2, 0)
    return 0.5 - x / 4 + 1.5 * xlogy(x, x)


def variances(gamma):
    """Of each sinusoid, for A = 1."""
    return (
        RedSignal.power_law(1.0, gamma, np.ones(len(FREQUENCIES), complex)).coefficients.real ** 2
    )


def third_difference_variance(gamma, lag_yr):
    """∫ P(f) (2 sin πfτ)⁶ df over all f, for A = 1. A third difference ignores a quadratic."""
    terms = 30 - 12 * 2 ** (gamma - 1) + 2 * 3 ** (gamma - 1)
    one_less_cosine = -gamma_function(1 - gamma) * np.sin(np.pi * gamma / 2)
    return YEAR**2 / (12 * np.pi**2) * terms * one_less_cosine * (2 * np.pi * lag_yr) ** (gamma - 1)


@pytest.mark.parametrize("gamma", [8 / 3, 13 / 3, 5.5])
@pytest.mark.parametrize("lag_yr", [0.25, 1, 5, 10])
def test_the_grid_has_the_structure_function_of_the_whole_power_law(gamma, lag_yr):
    response = (2 * np.sin(np.pi * FREQUENCIES * lag_yr * YEAR)) ** 6
    # The band's two ends hold up to 1% of these.
    expected = third_difference_variance(gamma, lag_yr)
    assert variances(gamma) @ response == pytest.approx(expected, rel=0.015)


@pytest.mark.parametrize("gamma", [0, 0.5, 1, 2])
@pytest.mark.parametrize("lag_days", [1, 14, 365, 5000])
def test_a_shallow_spectrum_keeps_its_power_up_to_one_cycle_a_week(gamma, lag_days):
    def spectrum(per_year):
        return per_year**-gamma * YEAR**2 / (12 * np.pi**2)

    edges, omega = np.geomspace(1e-3, 365.25 / 7, 12), 2 * np.pi * lag_days / 365.25
    expected = sum(
        2 * (quad(spectrum, *band)[0] - quad(spectrum, *band, weight="cos", wvar=omega)[0])
        for band in pairwise(edges)
    )
    response = (2 * np.sin(np.pi * FREQUENCIES * lag_days * DAY)) ** 2
    assert variances(gamma) @ response == pytest.approx(expected, rel=0.005)


@pytest.mark.parametrize(("gamma", "lag_yr"), [(2.5, 0.5), (13 / 3, 4)])
def test_drawn_delays_have_that_structure_function(gamma, lag_yr):
    random, mjds = np.random.default_rng(1), 55000 + 365.25 * lag_yr * np.arange(4)
    signals = (draw_red_noise(2e-15, gamma, random) for _ in range(1000))
    differences = np.array([np.diff(signal.delays(mjds, MIDDLE), 3) for signal in signals])
    ratio = np.mean(differences**2) / (4e-30 * third_difference_variance(gamma, lag_yr))
    assert ratio == pytest.approx(1, abs=4 * np.sqrt(2 / 1000))


@pytest.mark.parametrize("gamma", [0, 2, 13 / 3])
def test_the_signal_does_not_repeat_within_a_century(gamma):
    above_a_year = variances(gamma) * (FREQUENCIES * YEAR > 1)
    lags = np.arange(5 * YEAR, 100 * YEAR, 11 * DAY)
    correlation = np.cos(2 * np.pi * np.outer(lags, FREQUENCIES)) @ above_a_year
    assert np.abs(correlation).max() < 0.15 * above_a_year.sum()


def test_a_delay_depends_on_no_other_date():
    signal = draw_red_noise(1e-14, 5, np.random.default_rng(2))
    mjds = np.random.default_rng(3).uniform(53000, 60000, 333).repeat(2)
    whole = signal.delays(mjds, MIDDLE)
    assert np.array_equal(signal.delays(mjds[7:200:3], MIDDLE), whole[7:200:3])
    assert signal.delays(mjds[:0], MIDDLE).shape == (0,)


def test_the_date_of_the_spin_changes_only_a_quadratic():
    signal = draw_red_noise(1e-15, 7, np.random.default_rng(4))
    change = signal.delays(MJDS, MIDDLE) - signal.delays(MJDS, MIDDLE - 2000)
    assert np.abs(change).max() > 1e-6
    assert np.abs(np.diff(change, 3)).max() < 1e-12


def test_the_steepest_spectrum_stays_near_the_size_that_a_timing_fit_leaves():
    random = np.random.default_rng(5)
    delays = np.array([draw_red_noise(1e-15, 7, random).delays(MJDS, MIDDLE) for _ in range(50)])
    basis = np.linalg.qr(np.vander(MJDS - MIDDLE, 3))[0]
    left = delays - delays @ basis @ basis.T
    # A cubic is 2.5 times what a fit leaves of it. With its quadratic, the signal is a second.
    assert 2 < np.sqrt(np.mean(delays**2) / np.mean(left**2)) < 4
    assert np.abs(delays).max() < 0.1 / 200


def test_the_field_has_the_curve_of_hellings_and_downs():
    random = np.random.default_rng(6)
    positions = [(0, np.pi / 2), (0, -np.pi / 2), (1, 0), (1.01, 0), (1 + np.pi, 0)]
    positions += zip(random.uniform(-6, 6, 30), np.arcsin(random.uniform(-1, 1, 30)), strict=True)
    weights = np.array([sky_weights(position) for position in positions])
    expected = [[hellings_downs(first, second) for first in positions] for second in positions]
    assert weights @ weights.T == pytest.approx(np.array(expected), abs=0.0016)


def test_pulsars_share_the_background_by_that_curve_and_each_has_all_its_power():
    positions = [(0.3, 0.2), (0.3, 0.2), (0.6, 0.5), (1.8, 0.1), (3.4, -0.2)]
    deviates = np.array(
        [
            [
                draw_background(
                    3e-15,
                    13 / 3,
                    position,
                    sky=np.random.default_rng(realisation),
                    own=np.random.default_rng([realisation, 1 + pulsar]),
                ).coefficients
                / (3e-15 * np.sqrt(variances(13 / 3)))
                for realisation in range(4)
            ]
            for pulsar, position in enumerate(positions)
        ]
    ).reshape(len(positions), -1)
    expected = np.array([[hellings_downs(a, b) for a in positions] for b in positions])
    np.fill_diagonal(expected, 1)
    measured = deviates @ deviates.conj().T / (2 * deviates.shape[1])
    assert measured == pytest.approx(expected, abs=4 / np.sqrt(deviates.shape[1]))
