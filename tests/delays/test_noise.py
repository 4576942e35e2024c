import numpy as np
import pytest
from support import PULSAR, default_case, tiny_case, tiny_study

from psrefract import load_study, simulate
from psrefract.delays.noise import WhiteNoise, channel_bandwidths
from psrefract.ensemble.stages.corrections import single_epoch_fits
from psrefract.study.white_noise import noise_of
from psrefract.units import NS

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
