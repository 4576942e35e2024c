from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from scipy import fft, stats
from stages import run_stages
from support import PULSAR, default_case, tiny_case

from psrefract.ensemble.stages.assumptions import assumed_spectra
from psrefract.ensemble.stages.corrections import correction_assuming
from psrefract.estimators.spectral.cross_spectrum import (
    CrossSpectrum,
    Training,
    band_covariances,
    band_edges,
)
from psrefract.estimators.spectral.power_laws import _BandDiagonalSolver, fit_processes
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through, total_of
from psrefract.study.training import train
from psrefract.study.white_noise import noise_of
from psrefract.units import DAY, NS, US, YEAR

GHZ, MJDS = np.array([0.4, 0.6, 0.8, 1.1, 1.4, 2.0, 3.0]), 60000 + 10.0 * np.arange(300)
WHITE = np.diag(np.full(7, 50 * NS) ** 2)
LIKELIHOODS, JOINT = [("dm", "likelihood"), ("dm_chromatic", "likelihood")], ("joint", "covariance")


def training_on(realisations, ghz=GHZ, mjds=MJDS, less=0):
    mean = np.mean([band_covariances(each) for each in realisations], axis=0) - less
    spectrum = CrossSpectrum(band_edges(len(mjds)), mean)
    return Training(mjds, 1e9 * ghz, np.zeros(len(ghz)), spectrum, spectrum)


def red_noise(random, log10_amplitude, gamma):
    """As enterprise has it: sines and cosines of variance P(f) Δf, over four times the span."""
    count = 4 * len(MJDS)
    f = fft.rfftfreq(count, 10 * DAY)[1:]
    variances = 100**log10_amplitude / (12 * np.pi**2) * YEAR ** (3 - gamma) * f**-gamma * f[0]
    amounts = np.sqrt(variances) * (random.normal(size=len(f)) + 1j * random.normal(size=len(f)))
    return count / 2 * fft.irfft(np.append(0, amounts))[: len(MJDS), None]


@pytest.fixture(scope="module")
def known():
    random = np.random.default_rng(0)
    return training_on(
        red_noise(random, -12.8, 2.4) * (1.4 / GHZ) ** 2
        + red_noise(random, -13.4, 1.6) * (1.4 / GHZ) ** 5.2
        + red_noise(random, -12.7, 2.0) * (GHZ == 1.1)
        + random.normal(0, 300 * NS, (300, 1)) * (GHZ == 2.0)
        for _ in range(200)
    )


def test_known_processes_come_back_in_enterprises_conventions(known):
    expected = {
        "dm_gp_log10_A": -12.8,
        "dm_gp_gamma": 2.4,
        "chrom_gp_log10_A": -13.4,
        "chrom_gp_gamma": 1.6,
        "chrom_gp_idx": 5.2,
        "band_1.1ghz_log10_A": -12.7,
        "band_1.1ghz_gamma": 2.0,
    }
    fitted = fit_processes(known, WHITE, chromatic=True)
    assert {name: fitted.parameters[name] for name in expected} == pytest.approx(expected, abs=0.05)
    # White noise is also a power law with γ = 0, so only the sum of the two is known.
    own = fitted.covariances[-1, 5, 5] - fitted.covariances[-1, 5, 6] * (3 / 2) ** 2
    assert np.sqrt(own) == pytest.approx(300 * NS, rel=0.05)
    plain = fit_processes(known, WHITE, chromatic=False).parameters
    assert plain["deviance"] > fitted.parameters["deviance"] + 100
    assert "chrom_gp_idx" not in plain


def test_the_derivatives_are_those_of_the_deviance(known):
    likelihood = _BandDiagonalSolver(known, WHITE, True, True)
    point = likelihood.start(4.4)
    gradient, hessian = likelihood._derivatives(likelihood._at(point))
    # Differences over ±h err by h²/6 of a third derivative of some thousands, and by the rounding
    # of a deviance of 1e5, over h. Each is below 1e-5.
    for n, step in enumerate(1e-4 * np.eye(len(point))):
        above, below = likelihood._at(point + step), likelihood._at(point - step)
        assert (above.deviance - below.deviance) / 2e-4 == pytest.approx(
            gradient[n], rel=1e-3, abs=1e-4
        )
        change = likelihood._derivatives(above)[0] - likelihood._derivatives(below)[0]
        np.testing.assert_allclose(change / 2e-4, hessian[n], rtol=1e-3, atol=1e-4)


def test_it_is_between_joint_and_the_best_fit_and_a_fit_to_each_realisation_is_no_better():
    case = default_case(observing={"epochs": 130})
    noise, assumed = noise_of(case), assumed_spectra(case, train(case))
    trained = [assumed[key] for key in (*LIKELIHOODS, JOINT)]
    white, rms = np.diag(noise.errors**2), []
    for n in range(12):
        arrivals = total_of(case, delays_through(case, screen_of(case, n)))
        arrivals += noise.draw(130, case.random("noise", n))
        # One data set must not tell the fit its own t_∞, so a large ECORR leaves that free.
        alone = training_on([arrivals], case.frequencies / 1e9, case.mjds, less=white)
        spectra = [*trained, fit_processes(alone, white + (10 * US) ** 2, chromatic=True)]
        rms.append([correction_assuming(case, each)(arrivals).std() / NS for each in spectra])
    dm, dm_chromatic, joint, alone = np.mean(rms, axis=0)
    floor = np.sum(noise.errors**-2) ** -0.5 / NS
    assert floor < joint < dm_chromatic < dm < 69  # the 2-term fit with ISM weights
    assert 1 < alone / dm_chromatic < 1.2


def test_a_steady_wind_changes_no_parameter():
    calm, windy = (
        assumed_spectra(case, train(case))["dm", "likelihood"].parameters
        for density in (0, 30)
        for case in [tiny_case(delays={"solar_wind_density_cm3": density})]
    )
    assert windy == pytest.approx(calm, abs=1e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {"frequencies_ghz": [1.4]},
        {"frequencies_ghz": [0.8, 1.4]},
        {"frequencies_ghz": {"start": 0.1, "stop": 4, "count": 70}},
        {"mjds": [60000, 60001, 60002]},
        {"toa_errors_ns": [1e-6] * 5},
        {"toa_errors_ns": [1e9] * 5},
        {"scintillation_bandwidth_mhz": 1e-4},
        {"scintillation_bandwidth_mhz": 50},
        {"extra_dm": {"rms_100_days_pc_cm3": 1, "index": 2}},
    ],
    ids=str,
)
def test_an_extreme_case_is_no_worse_than_no_correction(changes):
    pulsar = PULSAR | changes | {"ecliptic_latitude_deg": 90}  # so that no wind is fitted
    case = tiny_case(pulsars={"P+1.a": pulsar}, models={"mean": []})
    noise, left, uncorrected = noise_of(case), [], []
    assumed = assumed_spectra(case, train(case))
    corrections = [correction_assuming(case, assumed[key]) for key in LIKELIHOODS]
    for n in range(8):
        arrivals = total_of(case, delays_through(case, screen_of(case, n)))
        arrivals += noise.draw(len(arrivals), case.random("noise", n))
        uncorrected.append([np.average(arrivals, axis=1, weights=noise.errors**-2).var()])
        left.append([correct(arrivals).var() for correct in corrections])
    assert np.median(np.sqrt(np.divide(left, uncorrected)), axis=0).max() < 1.05
    # Nor can it leave less than the white noise of the channels' weighted mean.
    squares = len(case.mjds) * np.sum(left, axis=0) * np.sum(noise.errors**-2)
    assert squares.min() > stats.chi2.ppf(1e-4, 8 * (len(case.mjds) - 1))


def test_a_users_own_model_named_dm_stands_beside_it(tmp_path):
    files = run_stages(tiny_case(models={"dm": [2]}), tmp_path)
    rms = pd.read_csv(files.summary).set_index(["model", "weighting"])["rms_ns_median"]["dm"]
    assert rms["likelihood"] < rms["ism"] < rms["formal"]
    processes = pd.read_csv(files.process_table).set_index(["model", "parameter"])["value"]
    chromatic = {"chrom_gp_log10_A", "chrom_gp_gamma", "chrom_gp_idx"}
    assert set(processes["dm_chromatic"].index) == set(processes["dm"].index) | chromatic
    assert chromatic.isdisjoint(processes["dm"].index)
    assert np.isfinite(processes).all()


def test_rounding_error_hardly_moves_the_weights(known):
    jostle = 1 + 1e-14 * np.random.default_rng(0).normal(size=known.windless.covariances.shape)
    other = CrossSpectrum(
        known.windless.edges, known.windless.covariances * (jostle + jostle.mT) / 2
    )
    one, two = (
        fit_processes(each, WHITE, chromatic=True).weights(WHITE)
        for each in (known, replace(known, windless=other))
    )
    np.testing.assert_allclose(one, two, atol=1e-5)
