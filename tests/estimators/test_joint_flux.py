from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from stages import run_stages
from support import PULSAR, tiny_case

from psrefract.ensemble.stages.assumptions import assumed_spectra
from psrefract.ensemble.stages.corrections import correction_assuming
from psrefract.estimators.spectral.cross_spectrum import CrossSpectrum
from psrefract.study.fluxes import flux_errors, flux_noise, flux_readings
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through, total_of
from psrefract.study.training import train, training_of
from psrefract.study.white_noise import noise_of
from psrefract.units import NS, US

JOINT, WITH_FLUX = ("joint", "covariance"), ("joint_flux", "covariance")
EPOCHS = {
    "even": np.linspace(60000, 61400, 60),
    "uneven": np.sort(np.random.default_rng(0).uniform(60000, 61400, 60)),
}
#: The first case of benchmarks/joint_flux.py, at half its epochs.
SCATTERED = {
    "scintillation_bandwidth_mhz": 0.014,
    "effective_velocity_km_s": 120,
    "frequencies_ghz": np.linspace(0.75, 1.73, 6),
    "toa_errors_ns": [600] * 6,
}


@cache
def trained(epochs):
    """A case, its training, and the arrival times and true readings of other screens."""
    case = tiny_case(delays={"engine": "image"}, noise={"flux_error": 0.05})
    case = case.changed(
        pulsar=SCATTERED | {"mjds": EPOCHS[epochs]}, joint={"floor": 0, "training_realisations": 30}
    )
    measured = []
    for n in range(12):
        delays = delays_through(case, screen_of(case, n))
        arrivals = total_of(case, delays) + noise_of(case).draw(60, case.random("noise", n))
        measured.append((arrivals, flux_readings(case, delays.flux)))
    return case, train(case), measured


def corrections(case, training):
    spectra = assumed_spectra(case, training)
    return [correction_assuming(case, spectra[key]) for key in (JOINT, WITH_FLUX)]


def rms_over_joints(epochs, flux_error):
    case, training, measured = trained(epochs)
    case = case.changed(noise={"flux_error": flux_error})
    joint, with_flux = corrections(case, training)
    variances = [
        (with_flux(np.hstack([times, readings + flux_noise(case, n)])).var(), joint(times).var())
        for n, (times, readings) in enumerate(measured)
    ]
    return np.sqrt(np.divide(*np.mean(variances, axis=0)))


@pytest.fixture(params=["even", "uneven", "uneven, by modes"])
def epochs(request, monkeypatch):
    if request.param.endswith("modes"):
        monkeypatch.setattr("psrefract.ensemble.stages.corrections.MOST_ARRIVALS", 0)
    return request.param.split(",")[0]


def test_calibrated_fluxes_gain_what_an_independent_program_found(epochs):
    # Its figures are good to about 0.1, and 12 screens add 0.03 to that.
    found = [rms_over_joints(epochs, error) for error in (0.15, 0.05, 0.01)]
    np.testing.assert_allclose(found, [0.82, 0.68, 0.59], atol=0.13)
    assert found == sorted(found, reverse=True)


def test_a_useless_flux_leaves_joint_as_it_is(epochs):
    assert rms_over_joints(epochs, 1000) == pytest.approx(1, abs=1e-3)


def test_an_achromatic_signal_passes_whole(epochs):
    case, training, ((times, readings), *_) = trained(epochs)
    _, correct = corrections(case, training)
    signal = US * (np.sin(case.mjds / 9) + np.random.default_rng(1).normal(size=60))
    with_signal, without = (np.hstack([times + x[:, None], readings]) for x in (signal, 0 * signal))
    np.testing.assert_allclose(correct(with_signal) - correct(without), signal, atol=1e-3 * NS)


def test_a_flux_scale_that_is_wrong_by_a_constant_changes_no_rms(epochs):
    case, training, ((times, readings), *_) = trained(epochs)
    _, correct = corrections(case, training)
    scaled = readings + flux_readings(case, np.linspace(0.5, 3, 6))
    change = correct(np.hstack([times, scaled])) - correct(np.hstack([times, readings]))
    assert np.ptp(change) < 1e-3 * NS


def test_one_channel_is_its_delay_less_the_regression_on_its_flux():
    spectrum = CrossSpectrum(np.array([0, 9]), np.array([[[4.0, 3], [3, 5]]]), with_flux=True)
    np.testing.assert_allclose(spectrum.weights(np.eye(2)), [[1, -3 / (5 + 1)]])


def test_some_channels_keep_their_own_fluxes():
    case, training, _ = trained("even")
    few = case.changed(pulsar={"frequencies_ghz": SCATTERED["frequencies_ghz"][[1, 5]]})
    found, expected = training.of_channels(np.array([1, 5])).with_flux, train(few).with_flux
    np.testing.assert_allclose(found.covariances, expected.covariances, rtol=1e-6)


def test_the_floor_is_that_share_of_the_scattering_time_in_each_delay():
    case, training, _ = trained("even")
    zero = replace(training.with_flux, covariances=0 * training.with_flux.covariances)
    floored = training_of(case.changed(joint={"floor": 0.2}), *2 * [training.spectrum], zero)
    times = (SCATTERED["frequencies_ghz"] / 1.4) ** -4.4 / (2 * np.pi * 14e3)
    found = assumed_spectra(case, floored)[WITH_FLUX].covariances[-1]
    np.testing.assert_allclose(found, np.diag(np.append(0.2 * times, 0 * times) ** 2))


def test_the_error_has_the_calibrations_part_and_the_scintles():
    # At 1.4 GHz, τ_d = 159.155 ns, Δν_d = 1 MHz, and s₀ = 25,637 km passes at 85 km/s.
    case = tiny_case(noise={"flux_error": 0.1}).changed(pulsar={"frequencies_ghz": [1.4]})
    count = (1 + 0.2 * 200) * (1 + 0.2 * 900 * 85 / 25637)
    assert flux_errors(case, 0.5) / NS == pytest.approx(159.155 * (0.01 + 1 / count) ** 0.5, 1e-4)


def test_the_flux_adds_one_row_to_the_summary_and_changes_no_other(tmp_path):
    summaries = []
    for name, noise in (("without", {}), ("with", {"flux_error": 0.02})):
        (tmp_path / name).mkdir()
        pulsars = {"P+1.a": PULSAR | {"scintillation_bandwidth_mhz": 0.1}}
        files = run_stages(tiny_case(noise=noise, pulsars=pulsars), tmp_path / name)
        summaries.append(pd.read_csv(files.summary).set_index(["model", "weighting"]))
    without, including = summaries
    pd.testing.assert_frame_equal(including.drop(WITH_FLUX), without, check_exact=True)
    assert 0.2 < including["rms_ns_median"][WITH_FLUX] / without["rms_ns_median"][JOINT] < 0.95
