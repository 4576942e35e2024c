"""The screen in the real enterprise. ``make test-enterprise`` installs it."""

from dataclasses import replace

import numpy as np
import pytest
from made_up_pulsars import behind_a_screen
from scipy import linalg

import psrefract
from psrefract.estimators.series.statistics import timing_terms
from psrefract.toas.frames import residuals_of
from psrefract.toas.load import load_data
from psrefract.toas.residuals import Pulsar

pytest.importorskip("enterprise", reason="enterprise is absent; make test-enterprise installs it")

from enterprise.signals import gp_signals, signal_base, utils, white_signals
from enterprise.signals.parameter import Constant, Uniform
from in_enterprise import pulsar_of

WHITE = gp_signals.TimingModel() + white_signals.MeasurementNoise(efac=Constant(1))


def simulated(name="P"):
    """Two receivers of 24 channels each, days apart, behind a screen of 0.1 MHz."""
    days = 60000 + np.cumsum(np.tile([25.0, 2.0], 30))
    ghz = np.append(np.linspace(0.72, 0.92, 24), np.linspace(1.15, 1.88, 24))
    table = behind_a_screen(0, 0.1, 120, mjds=days.tolist(), frequencies_ghz=ghz.tolist())
    toas = residuals_of(table[table["mjd"].isin(days[::2]) == (table["frequency_mhz"] < 1000)])
    design = np.column_stack([timing_terms(toas.mjds / 365.25), (toas.frequencies / 1e9) ** -2])
    residuals = toas.values - design @ np.linalg.lstsq(design, toas.values)[0]
    return replace(toas, values=residuals, design=design, pulsar=Pulsar(name))


def dense_log_likelihood(toas, log_bandwidth, log_time, beta):
    """That of the contrasts: the data in the null space of the design matrix."""
    screen = psrefract.screen_covariance(
        toas.mjds, toas.frequencies / 1e9, 10**log_bandwidth, 10**log_time, beta
    )
    covariance = 1e-18 * screen / np.outer(toas.errors, toas.errors) + np.eye(len(screen))
    design = np.column_stack([toas.design, (toas.frequencies / 1e9) ** -2]) / toas.errors[:, None]
    free = linalg.orth(design / np.linalg.norm(design, axis=0), rcond=1e-10)
    covariance -= free @ (free.T @ covariance)
    covariance -= (covariance @ free - free) @ free.T
    data = toas.values / toas.errors
    factor = linalg.cholesky(covariance, lower=True, overwrite_a=True)
    whitened = linalg.solve_triangular(factor, data - free @ (free.T @ data), lower=True)
    return -whitened @ whitened / 2 - np.log(factor.diagonal()).sum()


def assert_matches_dense_algebra(toas, screens):
    toas, name = replace(toas, stated_errors=None), toas.pulsar.name
    screen = psrefract.enterprise_signal(Uniform(-4, 2), Uniform(0, 4), Uniform(3, 3.95))
    array = signal_base.PTA([(WHITE + screen)(pulsar_of(toas, toas.design))])
    names = [f"{name}_screen_{key}" for key in ("log10_bandwidth_mhz", "log10_time_s", "beta")]
    assert sorted(names) == array.param_names
    theirs = [array.get_lnlikelihood(dict(zip(names, each, strict=True))) for each in screens]
    dense = [dense_log_likelihood(toas, *each) for each in screens]
    assert np.ptp(dense) > 20
    assert np.ptp(np.subtract(theirs, dense)) < 0.5


def test_simulated_toas_match_dense_algebra():
    screens = [(-1, 2.08, 11 / 3), (-1.3, 2, 11 / 3), (-0.7, 2, 11 / 3), (-2, 1.3, 3.3)]
    assert_matches_dense_algebra(simulated(), screens)


def test_the_feather_pulsar_matches_dense_algebra(real_data):
    toas = load_data(real_data / "feather/ng15_J1903+0327.feather").residuals
    screens = [(-2.9, 0.85, 11 / 3), (-2.5, 0.7, 11 / 3), (-3.3, 0.6, 11 / 3), (-2, 1, 11 / 3)]
    assert_matches_dense_algebra(toas, screens)


def test_every_corner_of_the_usual_priors_has_a_likelihood():
    toas = simulated()
    screen = psrefract.enterprise_signal(Uniform(-4, 2), Uniform(0, 4))
    array = signal_base.PTA([(WHITE + screen)(pulsar_of(toas, toas.design))])
    grid = [array.get_lnlikelihood([b, t]) for b in (-4, -1, 2) for t in (0, 2.08, 4)]
    assert np.isfinite(grid).all()
    assert np.argmax(grid) == 4


def test_a_walk_that_revisits_points_gives_each_a_fresh_models_likelihood():
    toas = simulated()

    def model():
        screen = psrefract.enterprise_signal(Uniform(-4, 2), Uniform(0, 4))
        return signal_base.PTA([(WHITE + screen)(pulsar_of(toas, toas.design))])

    points = {"A": [-1, 2.1], "B": [-0.5, 2.5], "C": [-1, 1.8]}
    fresh = {name: model().get_lnlikelihood(point) for name, point in points.items()}
    assert np.diff(sorted(fresh.values())).min() > 10
    walker, walk = model(), "ABAABCBACA"
    found = [walker.get_lnlikelihood(points[name]) for name in walk]
    assert found == pytest.approx([fresh[name] for name in walk], abs=1e-6)


def test_fixed_values_give_the_likelihood_of_free_ones():
    toas = simulated()
    fixed, free = (
        signal_base.PTA(
            [(WHITE + psrefract.enterprise_signal(*each))(pulsar_of(toas, toas.design))]
        )
        for each in ((-1, 2.1), (Uniform(-4, 2), Constant(2.1)))
    )
    assert fixed.param_names == []
    assert fixed.get_lnlikelihood({}) == pytest.approx(free.get_lnlikelihood([-1]), abs=1e-6)
    assert free.get_lnlikelihood([-1]) > free.get_lnlikelihood([0]) + 20


def test_it_stands_beside_a_background_that_pulsars_share():
    spectrum = utils.powerlaw(log10_A=Constant(-18), gamma=Constant(13 / 3))
    background = gp_signals.FourierBasisCommonGP(spectrum, utils.hd_orf(), components=5, name="gw")
    model, pulsars = WHITE + psrefract.enterprise_signal(-1, 2.1), []
    for name, place in (("A", [1.0, 0, 0]), ("B", [0, 1.0, 0])):
        toas = simulated(name)
        pulsars.append(pulsar_of(toas, toas.design))
        pulsars[-1].pos = np.array(place)
    apart = signal_base.PTA([model(each) for each in pulsars]).get_lnlikelihood({})
    together = signal_base.PTA([(model + background)(each) for each in pulsars])
    assert together.get_lnlikelihood({}) == pytest.approx(apart, abs=0.05)
