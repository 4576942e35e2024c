"""The forecast, the errors of DM and the whitened residuals, against plain dense algebra."""

from dataclasses import replace

import numpy as np
import pytest
from made_up_pulsars import with_no_screen
from scipy import linalg

from psrefract.estimators.likelihood.conditioned import Conditioned
from psrefract.estimators.likelihood.forecast import forecast
from psrefract.estimators.likelihood.model import Model
from psrefract.estimators.likelihood.recipes import DECORRELATED, RECIPES, common_terms
from psrefract.pulsar.fit.averaging import parts_of_bands, sample_of
from psrefract.toas.frames import residuals_of

YEAR = 365.25 * 86400
VALUES = {
    "efac": 1.2,
    "equad_a_ns": 30,
    "equad_b_ns": 60,
    "ecorr_a_ns": 80,
    "ecorr_b_ns": 40,
    "red_noise_log10_A": -13,
    "red_noise_gamma": 3,
    "wind_gusts_cm3": 2,
    "dm_rms_100_days_pc_cm3": 2e-4,
    "dm_index": 1.4,
    "chromatic_rms_100_days_ns": 50,
    "chromatic_index": 5,
    "chromatic_time_days": 60,
    "chromatic_smoothness": 1.3,
    "decorrelating_rms_ns": 70,
    "decorrelating_index": 2.5,
    "decorrelating_time_days": 4,
    "decorrelating_width": 0.4,
}


@pytest.fixture(scope="module")
def conditioned():
    """Two receivers, days apart."""
    table = with_no_screen(1, epochs=60).replace({"frequency_mhz": {1200: 1250}})
    sample = sample_of(parts_of_bands(residuals_of(table), 4))[0]
    model = Model([*common_terms(sample, ["a", "b"]), *RECIPES[DECORRELATED].terms])
    return Conditioned(model, VALUES, sample)


def white(sample, times=(1, 1)):
    gains, own = np.take(times, sample.receivers) ** -0.5, sample.receivers
    ecorrs = 1e-9 * np.take([80, 40], own) * gains
    shared = np.outer(ecorrs, ecorrs) * (sample.observations[:, None] == sample.observations)
    return shared + np.diag(
        (1.2 * sample.errors * gains) ** 2 + (1e-9 * np.take([30, 60], own)) ** 2
    )


def dispersive(sample):
    lags, dm = np.abs(sample.mjds[:, None] - sample.mjds), 2e-4 / 2.41e-16 / sample.frequencies**2
    gusts = 4 * np.outer(sample.places.wind, sample.places.wind) * np.exp(-lags / 2)
    return gusts - np.outer(dm, dm) * (lags / 100) ** 1.4 / 2


def plasma(sample):
    lags, ratios = np.abs(sample.mjds[:, None] - sample.mjds), sample.frequencies / 1.4e9
    products, logs = np.outer(ratios, ratios), np.log(ratios[:, None] / ratios)
    chromatic = np.exp(-((lags / 60) ** 1.3)) / (2 - 2 * np.exp(-((100 / 60) ** 1.3)))
    decorrelating = np.exp(-(lags**2) / 32) / (1 + (logs / 0.4) ** 2)
    return (
        dispersive(sample)
        + 50e-9**2 * chromatic / products**5
        + 70e-9**2 * decorrelating / products**2.5
    )


def contrasts(columns):
    return linalg.null_space((columns / np.linalg.norm(columns, axis=0)).T, rcond=1e-9)


def amplitude(sample, covariance):
    span, lags = 86400 * np.ptp(sample.mjds), 86400 * (sample.mjds[:, None] - sample.mjds)
    background = sum(
        (n / span * YEAR) ** (-13 / 3)
        * YEAR**3
        / (12 * np.pi**2 * span)
        * np.cos(2 * np.pi * n * lags / span)
        for n in range(1, 31)
    )
    rest = contrasts(np.hstack([sample.constants, sample.design]))
    ratio = np.linalg.solve(rest.T @ covariance @ rest, rest.T @ background @ rest)
    return (np.trace(ratio @ ratio) / 2) ** -0.25


def test_each_choice_is_what_dense_algebra_gives(conditioned):
    sample, found = conditioned.sample, forecast(conditioned)
    mjds = np.array([sample.mjds[sample.epochs == epoch].mean() for epoch in sample.epochs])
    moved = replace(
        sample, mjds=mjds, design=np.hstack([sample.design, np.vander(mjds - 60700, 3)])
    )
    expected = {
        "as_observed": amplitude(sample, white(sample) + plasma(sample)),
        "no_ism": amplitude(sample, white(sample)),
        "double_time": amplitude(sample, white(sample, (2, 2)) + plasma(sample)),
        "same_day": amplitude(moved, white(sample) + plasma(moved)),
        "best_split": amplitude(
            sample, white(sample, 2 * found["best_split"].shares) + plasma(sample)
        ),
    }
    assert list(found) == list(expected)
    np.testing.assert_allclose(
        [x.amplitude for x in found.values()], list(expected.values()), rtol=1e-5
    )


def test_no_other_split_is_better(conditioned):
    sample, best = conditioned.sample, forecast(conditioned)["best_split"]
    others = [
        amplitude(sample, white(sample, (f, 2 - f)) + plasma(sample))
        for f in np.arange(0.1, 2, 0.1)
    ]
    assert best.amplitude / min(others) == pytest.approx(1, abs=1e-3)  # the search's own tolerance
    assert max(others) > 1.1 * best.amplitude


def test_it_is_what_hasasias_inverse_noise_gives(conditioned):
    sensitivity = pytest.importorskip("hasasia.sensitivity")
    sample = conditioned.sample
    seconds, design = (
        86400 * sample.mjds,
        linalg.null_space(contrasts(np.hstack([sample.constants, sample.design])).T),
    )
    pulsar = sensitivity.Pulsar(
        seconds, sample.errors, N=white(sample) + plasma(sample), designmatrix=design
    )
    frequencies = np.r_[-30:0, 1:31] / np.ptp(seconds)
    _, waves, noise = sensitivity.get_NcalInv(pulsar, freqs=frequencies, return_Gtilde_Ncal=True)
    full = waves.conj() @ np.linalg.solve(noise, waves.T) / (2 * np.ptp(seconds))
    powers = np.abs(frequencies * YEAR) ** (-13 / 3) * YEAR**3 / (12 * np.pi**2)
    theirs = (np.sum(np.abs(full) ** 2 * np.outer(powers, powers)) / 2) ** -0.25
    assert forecast(conditioned)["as_observed"].amplitude / theirs == pytest.approx(1, abs=1e-5)


def test_t_inf_and_the_wind_are_what_dense_algebra_gives(conditioned):
    sample = conditioned.sample
    found, wind = given(conditioned, sample.values).correction, sample.places.wind
    level = 1e-2 / 2.41e-16 / sample.frequencies**2  # a mean DM, which makes the matrix positive
    root = np.linalg.cholesky(
        white(sample) + plasma(sample) + np.outer(level, level) + 100**2 * np.outer(wind, wind)
    )
    epochs = np.eye(60)[sample.epochs]
    steady = (sample.frequencies[:, None] / 1.4e9) ** [-2, -4.4]
    design = np.linalg.solve(root, np.hstack([epochs, steady, np.eye(6)[sample.channels][:, 1:]]))
    inverse, data = np.linalg.pinv(design, 1e-12), np.linalg.solve(root, sample.values)
    t_inf, density = (inverse @ data)[:60], 100**2 * np.linalg.solve(root, wind)
    assert np.ptp(found.t_inf - t_inf) < 1e-4 * found.errors.min()
    assert found.wind == pytest.approx(density @ (data - design @ inverse @ data), abs=1e-3)


@pytest.fixture(scope="module")
def draws(conditioned):
    """The plasma's DM and all else, drawn from the model, with the epochs' DM beside the cells'."""
    sample, random = conditioned.sample, np.random.default_rng(0)
    dates = np.unique(sample.epoch_places.mjds)
    both = replace(
        sample,
        mjds=np.append(sample.mjds, dates),
        frequencies=np.append(sample.frequencies, np.full(len(dates), 1.4e9)),
    )
    level = 1e-2 / 2.41e-16 / both.frequencies**2  # a mean DM, which makes the matrix positive

    def drawn(covariance):
        powers, axes = np.linalg.eigh(covariance)
        return (axes * np.sqrt(powers.clip(0)) @ random.normal(size=(len(powers), 40))).T

    dms = drawn(dispersive(both) + np.outer(level, level)) + 5 * both.places.wind
    rest = drawn(white(sample) + plasma(sample) - dispersive(sample))
    return dms[:, len(sample) :], dms[:, : len(sample)] + rest


def given(conditioned, values):
    return Conditioned(
        conditioned.model,
        VALUES | {"red_noise_log10_A": -18},
        replace(conditioned.sample, values=values),
    )


def test_the_errors_of_the_dm_are_the_scatter_about_the_truth(conditioned, draws):
    truths, data = draws
    scores = []
    for truth, values in zip(truths, data, strict=True):
        columns, errors = given(conditioned, values).columns()
        expected = (truth - truth.mean()) * 1.4e9**2 * 2.41e-16 * 3.0857e22
        scores.append(np.mean(((columns - expected) / errors) ** 2))
    assert np.mean(scores) == pytest.approx(1, abs=3.5 * np.std(scores) / len(scores) ** 0.5)
    assert np.std(scores) < 1


def test_the_whitened_residuals_are_white(conditioned, draws):
    checks = [given(conditioned, values).checks() for values in draws[1]]
    whitened, freedom = np.array([each.whitened for each in checks]), checks[0].freedom
    assert freedom.sum() == pytest.approx(len(freedom) - conditioned.sample.free.shape[1])
    sigma = whitened.size**-0.5
    assert np.mean(whitened**2) == pytest.approx(freedom.mean(), abs=4 * 2**0.5 * sigma)
    # What is projected out leaves neighbours correlated, by no more than its share.
    assert abs(np.mean(whitened[:, 1:] * whitened[:, :-1])) < 4 * sigma + 1 - freedom.mean()
