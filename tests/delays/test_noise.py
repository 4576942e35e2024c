from contextlib import nullcontext

import numpy as np
import pytest
from support import PULSAR, default_case, tiny_case, tiny_study

from psrefract import PsrefractWarning, load_study, simulate
from psrefract.delays.noise import WhiteNoise, channel_bandwidths
from psrefract.ensemble.stages.corrections import single_epoch_fits
from psrefract.study.case import Case
from psrefract.study.white_noise import noise_of, radiometer_errors, unused_errors
from psrefract.units import NS
from psrefract.workflow import needs

BOTH = {"jitter_ns": 80, "finite_scintles": True}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        pytest.param({}, [50, 50], id="flat"),
        pytest.param({"flux_index": -1}, [50, 200], id="a quarter of the flux"),
        pytest.param({"width_index": -1}, [50, 6.25], id="a quarter of the width"),
        pytest.param({"sky_temperature_k": 80, "sky_index": -1}, [50, 20], id="40 K for 100 K"),
        pytest.param({"reference_bandwidth_mhz": 50}, [25, 25], id="four times the bandwidth"),
    ],
)
def test_the_formal_error_follows_the_radiometer_equation(changes, expected):
    """At 1.4 GHz, where the pulsar is timed to 50 ns, and at four times that frequency."""
    flat = {"flux_index": 0, "width_index": 0, "sky_index": 0, "receiver_temperature_k": 20}
    case = default_case("J1713+0747", noise=flat | changes)
    noise = noise_of(case.changed(pulsar={"frequencies_ghz": [1.4, 5.6]}))
    np.testing.assert_allclose(noise.errors / NS, expected)
    assert noise.jitter == 0


def test_a_channel_is_no_wider_than_the_gap_to_its_neighbour():
    widths = channel_bandwidths(np.array([1000.0, 1050, 1200, 2000]), 200)
    np.testing.assert_array_equal(widths, [50, 50, 150, 200])


def scintle_error(**noise):
    pulsars = {"P+1.a": PULSAR | {"frequencies_ghz": [0.7, 1.4, 2.1, 2.8]}}
    without, including = (
        noise_of(tiny_case(pulsars=pulsars, noise=noise | {"finite_scintles": on})).errors
        for on in (False, True)
    )
    return np.sqrt(including**2 - without**2) / NS


@pytest.mark.parametrize("seconds", [1, 1800, 28800])
def test_the_finite_scintle_error(seconds):
    # At 1.4 GHz, τ_d = 159.155 ns, Δν_d = 1 MHz, and s₀ = 25,637 km passes at 85 km/s.
    ratio = np.array([0.5, 1, 1.5, 2])
    across_band, across_time = 200 / ratio**4.4, seconds / (25637 / 85 * ratio**1.2)
    count = (1 + 0.2 * across_band) * (1 + 0.2 * across_time)
    expected = 159.155 * ratio**-4.4 / np.sqrt(count)
    np.testing.assert_allclose(scintle_error(integration_time_s=seconds), expected, rtol=1e-4)


def test_jitter_is_shared_by_the_channels_and_not_by_the_epochs():
    errors, epochs = np.array([1.0, 2, 3]), 100_000
    noise = WhiteNoise(errors, jitter=2).draw(epochs, np.random.default_rng(0))
    np.testing.assert_allclose(np.cov(noise.T), np.diag(errors**2) + 4, rtol=0.03)
    assert abs(np.corrcoef(noise[1:, 0], noise[:-1, 0])[0, 1]) < 4 / np.sqrt(epochs)


@pytest.mark.parametrize("engine", ["paraboloid", "image"])
def test_the_rows_hold_both_and_keep_their_delays(engine):
    quiet, noisy = (
        simulate(load_study(tiny_study(delays={"engine": engine}, noise=noise)), "P+1.a", "k", 0)
        for noise in ({}, BOTH)
    )
    assert noisy["total_ns"].equals(quiet["total_ns"])
    assert (noisy["toa_error_ns"] > quiet["toa_error_ns"]).all()
    # The same draws serve both, so what is left of the noise is the jitter alone.
    independent = quiet["noise_ns"] * noisy["toa_error_ns"] / quiet["toa_error_ns"]
    jitter = (noisy["noise_ns"] - independent).to_numpy().reshape(48, -1)
    assert np.ptp(jitter, axis=1).max() < 1e-9
    assert jitter.std() == pytest.approx(80, rel=3 / np.sqrt(2 * 48))


@pytest.mark.parametrize("model", ["1_term", "2_term", "3_term"])
def test_the_weights_are_those_of_generalised_least_squares_with_the_full_covariance(model):
    case = tiny_case(noise=BOTH)
    radiometer = noise_of(tiny_case()).errors / NS
    scintles = [
        channel.scattering_time**2
        / (1 + 0.2 * 200e6 / channel.scintillation_bandwidth)
        / (1 + 0.2 * 1800 * 85e3 / channel.coherence_scale)
        for channel in case.channels
    ]
    inverse = np.linalg.inv(np.diag(radiometer**2 + np.array(scintles) / NS**2) + 80**2)
    design = (case.frequencies[:, None] / 1e9) ** -np.array([0, *case.settings["models"][model]])
    expected = np.linalg.solve(design.T @ inverse @ design, design.T @ inverse)[0]
    estimators = single_epoch_fits(case, {})
    np.testing.assert_allclose(estimators[model, "formal"](np.eye(5)), expected, atol=1e-9)


FLAT = {"flux_index": 0, "width_index": 0, "sky_index": 0}
#: They overlap at 1.5 GHz, and leave out 3.1 GHz.
LOW, HIGH = {"lowest_ghz": 0.7, "highest_ghz": 1.5}, {"lowest_ghz": 1.5, "highest_ghz": 2.5}


def with_errors(low=None, high=None, **pulsar):
    receivers = {
        name: band | ({"toa_error_ns": error} if error else {})
        for name, band, error in (("low", LOW, low), ("high", HIGH, high))
    }
    with pytest.warns(PsrefractWarning, match="at 3.1 GHz") if low or high else nullcontext():
        return tiny_case(pulsars={"P+1.a": PULSAR | pulsar}, receivers=receivers, noise=FLAT)


@pytest.mark.parametrize(
    ("errors", "expected"),
    [
        ({"toa_error_ns": 70}, [70, 70, 70, 70, 70]),
        ({"low": 200}, [200, 200, 200, 50, 50]),
        ({"low": 200, "high": 30, "toa_error_ns": 70}, [200, 200, 30, 30, 70]),
        ({"low": 30, "high": 200}, [30, 30, 30, 200, 50]),
    ],
)
def test_a_channel_has_the_error_of_its_best_receiver_or_of_its_pulsar(errors, expected):
    case = with_errors(**errors)
    np.testing.assert_allclose(noise_of(case).errors / NS, expected)
    np.testing.assert_allclose(
        noise_of(Case(needs.select(case, needs.NOISE))).errors / NS, expected
    )
    assert list(unused_errors(case)) == []


def test_each_receiver_alone_has_its_own_error_where_they_overlap():
    case = with_errors(high=10)
    alone = [radiometer_errors(case, name)[2] / NS for name in ("low", "high")]
    np.testing.assert_allclose(alone, [50, 10])


def test_only_a_receiver_with_an_error_reruns_the_noise():
    none, plain, rated = (
        needs.select(case, needs.NOISE)
        for case in (tiny_case(noise=FLAT), with_errors(), with_errors(low=9))
    )
    assert none == plain != rated


def test_measured_errors_are_kept_as_they_are_and_it_says_so():
    measured = {"toa_errors_ns": [1, 2, 3, 4, 5], "toa_error_ns": 70, "pulse_width_us": 1}
    case = with_errors(low=200).changed(pulsar=measured)
    np.testing.assert_allclose(noise_of(case).errors / NS, [1, 2, 3, 4, 5])
    (warning,) = unused_errors(case)
    assert "toa_error_ns of pulsars.P+1.a and receivers.low is not used" in warning


@pytest.mark.parametrize(
    ("ratio", "factor"),
    [(1e-6, 1), (0.3, 1.061), (1, 1.437), (3, 2.787), (1e5, 1e5 / np.sqrt(2))],
)
def test_a_broadened_pulse_is_harder_to_time(ratio, factor):
    # At 0.7 GHz, τ_d = 159.155 ns × 2^4.4, and the pulse is 2^0.3 times as wide as at 1.4 GHz.
    case = tiny_case()
    narrow = case.changed(pulsar={"pulse_width_us": 2.3548 * 0.159155 * 2**4.1 / ratio})
    assert noise_of(narrow).errors[0] / noise_of(case).errors[0] == pytest.approx(factor, rel=5e-4)
