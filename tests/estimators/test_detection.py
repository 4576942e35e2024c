"""The detectable amplitude, against dense algebra with a known covariance."""

import numpy as np
import pytest
from scipy import fft, linalg
from support import PULSAR, tiny_case

from psrefract.estimators.per_epoch.weights import t_inf_weights
from psrefract.estimators.series.detection import BackgroundSearch
from psrefract.estimators.series.statistics import timing_terms
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through, total_of
from psrefract.units import NS

_GAPS = np.random.default_rng(1)
CAMPAIGNS = {
    "short": 55000 + 14.61 * np.arange(100),
    "long": 55000 + 27.4 * np.arange(200),
    "gapped": 55000 + np.sort(np.r_[_GAPS.uniform(0, 1500, 25), _GAPS.uniform(2200, 3650, 100)]),
}


def power_law(mjds, gamma, per_year):
    """In ns², for a strain of 1e-15, as a sum over evenly spaced frequencies."""
    year = 365.25 * 86400e9
    variances = (1e-15 * year) ** 2 / (12 * np.pi**2) * per_year**-gamma * per_year[0]
    phases = 2 * np.pi * np.outer(mjds / 365.25, per_year)
    waves = np.hstack([np.cos(phases), np.sin(phases)]) * np.sqrt(np.tile(variances, 2))
    return waves @ waves.T


def dense_amplitude(mjds, covariance):
    kept = linalg.null_space(timing_terms((mjds - mjds[0]) / 365.25).T)
    background = power_law(mjds, 13 / 3, np.arange(1, 31) * 365.25 / np.ptp(mjds))
    product = np.linalg.solve(kept.T @ covariance @ kept, kept.T @ background @ kept)
    return 1e-15 * (np.trace(product @ product) / 2) ** -0.25


def error_covariance(mjds, kind):
    """Errors in ns², which stand well above a white noise of 10 ns at the lowest frequencies."""
    span = np.ptp(mjds)
    if kind == "refraction":
        return 50**2 * np.exp(-0.5 * ((mjds[:, None] - mjds) / (span / 30)) ** 2)
    gamma = {"dm": 8 / 3, "steep": 4}[kind]
    return 1e3 * power_law(mjds, gamma, np.arange(1, 1500) * 36.525 / span)


def expected_powers(search, covariance):
    return np.vecdot(search.modes.T @ covariance, search.modes.T)[None]


def draws(covariance, shape):
    variances, patterns = np.linalg.eigh(covariance)
    amounts = np.random.default_rng(0).standard_normal((*shape, len(variances)))
    return amounts * np.sqrt(np.maximum(variances, 0)) @ patterns.T


@pytest.mark.parametrize("mjds", CAMPAIGNS.values(), ids=CAMPAIGNS)
def test_white_noise_is_exact(mjds):
    search = BackgroundSearch(mjds)
    # The weights leave (1.5 × 20)² + (0.5 × 80)² = 50² ns², and all of a jitter of 120 ns.
    white = search.white_powers(lambda t: t @ [1.5, -0.5], np.diag([20, 80]) ** 2 + 120**2)
    found = search.detectable(np.tile(white, (3, 1)))
    expected = dense_amplitude(mjds, 130**2 * np.eye(len(mjds)))
    np.testing.assert_allclose([found.amplitude, *found.each], expected, rtol=1e-6)


@pytest.mark.parametrize("kind", ["refraction", "dm", "steep"])
@pytest.mark.parametrize("mjds", CAMPAIGNS.values(), ids=CAMPAIGNS)
def test_a_known_covariance_gives_the_dense_answer(mjds, kind):
    """The modes leave out the fastest changes, from which dense algebra learns a little."""
    search, covariance = BackgroundSearch(mjds), error_covariance(mjds, kind)
    covariance += 100 * np.eye(len(mjds))
    found = search.detectable(expected_powers(search, covariance)).amplitude
    assert found / dense_amplitude(mjds, covariance) == pytest.approx(1, abs=0.05)


@pytest.mark.parametrize("kind", ["refraction", "dm", "steep"])
@pytest.mark.parametrize(("realisations", "bias"), [(10, 0.15), (100, 0.06)])
def test_a_small_ensemble_is_nearly_unbiased(kind, realisations, bias):
    mjds = CAMPAIGNS["gapped"]
    search, covariance = BackgroundSearch(mjds), error_covariance(mjds, kind)
    found = [
        search.detectable(search.powers(series) + 100)
        for series in draws(covariance, (40, realisations))
    ]
    expected = dense_amplitude(mjds, covariance + 100 * np.eye(len(mjds)))
    logs = np.log([each.amplitude / expected for each in found])
    assert abs(logs.mean()) < bias
    # The realisations' spread foretells how far the amplitude is from one ensemble to the next.
    errors = [np.std((each / a) ** 2, ddof=1) / 2 / np.sqrt(realisations) for a, each in found]
    assert 0.6 < np.mean(errors) / logs.std() < 1.6


def test_corrections_keep_their_order_behind_screens_too_slow_to_be_stationary():
    """The Earth's orbit makes a few patterns, which only the exact covariance can remove."""
    pulsar = PULSAR | {"scintillation_bandwidth_mhz": 7.4e-4, "frequencies_ghz": [1, 1.3, 1.7]}
    case = tiny_case().changed(pulsar=pulsar | {"distance_kpc": 3.5}, observing={"span_yr": 4})
    totals = np.array(
        [total_of(case, delays_through(case, screen_of(case, n))) for n in range(300)]
    )
    search, found, exact = BackgroundSearch(case.mjds), [], []
    for exponents in ([], [2], [2, 4.4]):
        weights = t_inf_weights(case.frequencies, exponents, np.ones(3))
        errors, white = totals @ weights / NS, 100**2 * weights @ weights
        found.append(search.detectable(search.powers(errors) + white).amplitude)
        covariance = errors.T @ errors / len(errors) + white * np.eye(len(case.mjds))
        exact.append(dense_amplitude(case.mjds, covariance))
    assert list(np.argsort(found)) == list(np.argsort(exact))
    # No search can beat the one that knows the covariance.
    assert all(1 < ratio < 2 for ratio in np.divide(found, exact)), (found, exact)


def test_more_epochs_average_white_noise_down_and_slow_errors_not():
    def amplitude(epochs, slow):
        mjds = np.linspace(55000, 58000, epochs)
        search = BackgroundSearch(mjds)
        covariance = slow * error_covariance(mjds, "dm") + np.eye(epochs)
        return search.detectable(expected_powers(search, covariance)).amplitude

    assert amplitude(100, 0) / amplitude(400, 0) == pytest.approx(2, rel=0.03)
    assert amplitude(100, 1) / amplitude(400, 1) == pytest.approx(1, rel=0.03)


def test_what_the_timing_model_removes_costs_nothing():
    mjds = CAMPAIGNS["gapped"]
    search, series = BackgroundSearch(mjds), draws(error_covariance(mjds, "dm"), (5,))
    drift = 1e7 * timing_terms((mjds - mjds[0]) / 365.25).sum(axis=1)
    plain, drifting = (search.detectable(search.powers(s) + 1) for s in (series, series + drift))
    np.testing.assert_allclose(drifting.each, plain.each, rtol=1e-6)


def test_white_noise_through_weights_that_change_with_frequency():
    mjds = CAMPAIGNS["short"]
    search, cosines = BackgroundSearch(mjds), fft.dct(np.eye(len(mjds)), axis=0, norm="ortho")
    extra = 3 / (1 + np.arange(len(mjds)) / 4)
    low, high = (cosines.T @ (weights[:, None] * cosines) for weights in (-extra, 1 + extra))
    found = search.white_powers(lambda t: low @ t[:, 0] + high @ t[:, 1], np.diag([4.0, 1.0]))
    expected = expected_powers(search, 4 * low @ low.T + high @ high.T)
    ratio = search.detectable(found[None]).amplitude / search.detectable(expected).amplitude
    assert ratio == pytest.approx(1, abs=0.02)


@pytest.mark.parametrize("epochs", [2, 5, 9])
def test_too_few_epochs_see_no_background(epochs):
    search = BackgroundSearch(55000 + 100.0 * np.arange(epochs))
    found = search.detectable(search.powers(np.eye(epochs)) + 1)
    assert np.isnan([found.amplitude, *found.each]).all()
