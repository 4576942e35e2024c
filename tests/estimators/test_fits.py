import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import DATA, default_case

from psrefract.ensemble.stages.tuning import weight_rows
from psrefract.estimators.per_epoch.tuning import tune_ism_error
from psrefract.estimators.per_epoch.weights import (
    IsmError,
    minimum_variance_weights,
    rms_left,
    t_inf_weights,
)
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delay_rows, delays_through
from psrefract.study.white_noise import noise_of
from psrefract.units import GHZ, NS

channels = st.lists(st.integers(2, 40), min_size=4, max_size=16, unique=True).map(
    lambda tenths: 0.1 * GHZ * np.sort(tenths)
)
models = st.lists(st.sampled_from([1.0, 2.0, 4.0, 6.4]), max_size=3, unique=True)
ism_errors = st.builds(IsmError, st.floats(1e-11, 1e-5), st.floats(0, 12))
microseconds = st.floats(-1e3, 1e3)


@given(channels, models, ism_errors, microseconds, st.lists(microseconds, min_size=3, max_size=3))
def test_noiseless_power_laws_give_t_inf_exactly(frequencies, exponents, ism, t_inf, sizes):
    terms = [
        size * (frequencies / frequencies[0]) ** -x
        for size, x in zip(sizes, exponents, strict=False)
    ]
    weights = t_inf_weights(frequencies, exponents, (50 * NS) ** 2 + ism.variances(frequencies))
    assert weights @ sum(terms, np.full(len(frequencies), t_inf)) == pytest.approx(t_inf, abs=1e-6)


@given(channels, models, ism_errors, st.lists(microseconds, min_size=5, max_size=5))
def test_an_achromatic_signal_comes_through_unchanged(frequencies, exponents, ism, signal):
    weights = t_inf_weights(frequencies, exponents, (50 * NS) ** 2 + ism.variances(frequencies))
    arrivals = np.random.default_rng(0).standard_normal((5, len(frequencies)))
    change = (arrivals + np.array(signal)[:, None]) @ weights - arrivals @ weights
    np.testing.assert_allclose(change, signal, atol=1e-6)


def test_weights_are_those_of_a_plain_weighted_fit():
    frequencies, errors = GHZ * np.linspace(0.7, 3, 8), np.linspace(1, 5, 8)
    arrivals = np.random.default_rng(0).standard_normal(8)
    intercept = np.polyfit((frequencies / GHZ) ** -2, arrivals, 1, w=1 / errors)[1]
    assert t_inf_weights(frequencies, [2], errors**2) @ arrivals == pytest.approx(intercept)


def test_tuning_finds_noise_that_really_has_the_assumed_form():
    frequencies, errors = GHZ * np.linspace(0.7, 3, 12), np.full(12, 50 * NS)
    covariance = np.diag(errors**2 + (80 * NS * (frequencies / 1.4e9) ** -4.5) ** 2)
    tuned = tune_ism_error(frequencies, [2], errors, covariance[None])
    assert (tuned.error / NS, tuned.exponent) == pytest.approx((80, 4.5), rel=0.05)


def test_each_fold_is_tuned_on_the_other_realisations():
    case = default_case(models={"2_term": [2]})
    white = noise_of(case).errors ** 2
    even, odd = (
        np.diag(white + IsmError(size * NS, 4).variances(case.frequencies)) for size in (30, 300)
    )
    rows = weight_rows(case, np.array([even, odd, even, odd]))
    assert list(rows["tuned_on"]) == ["odd", "even"]
    assert rows["ism_error_ns"] == pytest.approx([300, 30], rel=0.15)
    assert list(weight_rows(case, even[None])["tuned_on"]) == ["itself"]


def test_minimum_variance_weights_of_two_correlated_channels():
    assert minimum_variance_weights(np.array([[4.0, 3.0], [3.0, 9.0]])) == pytest.approx(
        [6 / 7, 1 / 7]
    )


@pytest.mark.parametrize("pulsar", ["B1937+21", "J1713+0747"])
@pytest.mark.parametrize("medium", ["kolmogorov", "square_law"])
def test_the_default_study_matches_the_reference_ensemble(pulsar, medium):
    case = default_case(pulsar, medium)
    expected = pd.read_csv(DATA / "ensemble.csv", index_col=[0, 1, 2]).to_dict("index")
    covariances = []
    for n in range(case.settings["realisations"]):
        rows = delay_rows(case, n, delays_through(case, screen_of(case, n)))
        covariances.append(np.cov(NS * (rows["total_ns"] + rows["noise_ns"]).reshape(500, -1).T))
    covariances, errors = np.array(covariances), noise_of(case).errors
    for model in ("2_term", "3_term", "4_term"):
        exponents = case.settings["models"][model]
        extra = tune_ism_error(case.frequencies, exponents, errors, covariances).variances(
            case.frequencies
        )
        for weighting, variances in (("formal", errors**2), ("ism", errors**2 + extra)):
            rms = rms_left(t_inf_weights(case.frequencies, exponents, variances), covariances)
            reference = expected[pulsar, medium, f"{model} {weighting} rms ns"]
            # The standard error of the log of a ratio of two medians, the reference's of 400.
            spread = np.log(reference["p84"] / reference["p16"]) / 2
            error = np.sqrt(np.pi / 2 * (1 / len(rms) + 1 / 400)) * spread
            rounding = 10 ** np.floor(np.log10(reference["median"])) / 200 / reference["median"]
            difference = np.log(np.median(rms) / NS / reference["median"])
            # Chance alone would take one of the 24 beyond 3.5 errors in 1% of ensembles.
            assert abs(difference) < min(3.5 * error + rounding, np.log(1.15)), (model, weighting)


def test_a_fit_with_as_many_terms_as_channels_takes_the_least_ism_error():
    frequencies, errors = np.array([0.8e9, 1.4e9]), np.full(2, 1e-7)
    covariances = 1e-12 * np.array([[[4.0, 1.0], [1.0, 1.0]]])
    found = tune_ism_error(frequencies, [2], errors, covariances)
    assert (found.error / NS, found.exponent) == pytest.approx((0.01, 0))
