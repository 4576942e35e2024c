"""A fit's whole noise model in the real enterprise, against dense algebra on its dictionary."""

import numpy as np
import pytest
from made_up_pulsars import with_event
from scipy import linalg
from support import DATA

import psrefract
from psrefract.delays.solar_wind import ecliptic_position
from psrefract.estimators.likelihood.sample import Places
from psrefract.toas.frames import residuals_of

pytest.importorskip("enterprise", reason="enterprise is absent; make test-enterprise installs it")

from enterprise.signals import signal_base
from enterprise.signals.parameter import Uniform
from in_enterprise import design_of, pulsar_of

# The data have no chromatic process, so nothing holds its index.
pytestmark = pytest.mark.filterwarnings("ignore:In the noise dictionary, chrom_gp_idx")
YEAR = 365.25 * 86400
POS = np.array([0.6, 0.64, 0.48])


@pytest.fixture(scope="module")
def fitted():
    """Three receivers with delays that decorrelate, and an event."""
    table = with_event(psrefract.load_residuals(DATA / "fit/decorrelating.csv"), 56900, -8, -1)
    longitude, latitude = np.degrees(ecliptic_position(POS))
    table.attrs = {
        "name": "P",
        "ecliptic_longitude_deg": longitude,
        "ecliptic_latitude_deg": latitude,
    }
    toas = residuals_of(table)
    pulsar = pulsar_of(toas, design_of(toas))
    pulsar.pos = POS
    return psrefract.fit(table), toas, pulsar


def dense_covariance(noise, toas):
    value = {key.removeprefix("P_"): x for key, x in noise.items()}
    days, ratios = toas.mjds[:, None] - toas.mjds, toas.frequencies / 1.4e9
    span, products = 86400 * np.ptp(toas.mjds), np.outer(ratios, ratios)
    efac, equad, ecorr = (
        np.array([value[f"{name}_{kind}"] for name in toas.systems])
        for kind in ("efac", "log10_t2equad", "log10_ecorr")
    )
    total = np.diag(efac**2 * (toas.errors**2 + 100**equad))
    total += 100**ecorr * (np.abs(days) < 1 / 86400) * (toas.systems[:, None] == toas.systems)
    laws = {"red_noise": (0, 30), "dm_gp": (2, 100), "chrom_gp": (value.get("chrom_gp_idx"), 100)}
    for name, (index, count) in laws.items():
        if f"{name}_gamma" in value:
            hertz = np.arange(1, count + 1) / span
            powers = (hertz * YEAR) ** -value[f"{name}_gamma"] * YEAR**3 / (12 * np.pi**2 * span)
            waves = np.exp(2j * np.pi * np.outer(86400 * toas.mjds, hertz))
            total += (
                100 ** value[f"{name}_log10_A"]
                * ((waves * powers) @ waves.conj().T).real
                / products**index
            )
    wind = Places.of(toas.mjds, toas.frequencies, toas.pulsar.position).wind
    total += (
        100 ** value["wind_gusts_log10_rms_cm3"] * np.outer(wind, wind) * np.exp(-np.abs(days) / 2)
    )
    elapsed = (toas.mjds - value["event_1_mjd"]) / 10 ** value["event_1_log10_decay_days"]
    event = (elapsed > 0) * np.exp(-np.abs(elapsed)) / ratios ** value["event_1_index"]
    total += 1e-18 * 100 ** value["event_1_log10_rms_ns"] * np.outer(event, event)
    if "screen_beta" in value:
        sizes = 10 ** value["screen_log10_bandwidth_mhz"], 10 ** value["screen_log10_time_s"]
        total += 1e-18 * psrefract.screen_covariance(
            toas.mjds, 1.4 * ratios, *sizes, value["screen_beta"]
        )
    if "decorrelating_index" in value:
        rms, time, width = (
            10 ** value[f"decorrelating_log10_{k}"] for k in ("rms_ns", "time_days", "width")
        )
        in_frequency = 1 / (1 + (np.log(ratios[:, None] / ratios) / width) ** 2)
        sizes = 1e-18 * rms**2 / products ** value["decorrelating_index"]
        total += sizes * np.exp(-0.5 * (days / time) ** 2) * in_frequency
    return total


def dense_log_likelihood(noise, toas, pulsar):
    rest = linalg.null_space(pulsar.Mmat.T)
    factor = linalg.cholesky(1e12 * rest.T @ dense_covariance(noise, toas) @ rest, lower=True)
    whitened = linalg.solve_triangular(factor, 1e6 * toas.values @ rest, lower=True)
    return -whitened @ whitened / 2 - np.log(factor.diagonal()).sum()


def array_of(noise, pulsar, free=None):
    return signal_base.PTA([psrefract.enterprise_model(noise, free)(pulsar)])


def test_the_differences_between_our_models_match_dense_algebra(fitted):
    result, toas, pulsar = fitted
    noises = [result.noise_of(name) for name in result.models["model"]]
    theirs = [array_of(noise, pulsar).get_lnlikelihood({}) for noise in noises]
    dense = [dense_log_likelihood(noise, toas, pulsar) for noise in noises]
    assert np.ptp(dense) > 50
    assert np.ptp(np.subtract(theirs, dense)) < 0.5
    assert result.models["model"][np.argmax(theirs)] == "dm_chromatic_decorrelating"


def test_a_walk_over_free_parameters_gives_each_point_a_fresh_models_likelihood(fitted):
    result, _, pulsar = fitted
    ends = "dm_gp_log10_A", "event_1_index", "decorrelating_log10_rms_ns", "low_efac"
    free = {f"P_{end}": Uniform(-20, 20) for end in ends}
    walker, start = array_of(result.noise, pulsar, free), {key: result.noise[key] for key in free}
    assert walker.param_names == sorted(free)
    for key in free:
        moved = start | {key: start[key] + 0.4}
        walk = [walker.get_lnlikelihood(point) for point in (start, moved, start)]
        fresh = array_of(result.noise | moved, pulsar).get_lnlikelihood({})
        assert walk[1:] == pytest.approx([fresh, walk[0]], abs=1e-4)
        assert abs(fresh - walk[0]) > 0.01


def test_what_does_not_fit_the_dictionary_is_refused(fitted):
    result, _, pulsar = fitted
    refused = {
        "free has P_nothing": lambda: array_of(result.noise, pulsar, {"P_nothing": Uniform(0, 1)}),
        "no process with the keys P_gw_gamma": lambda: array_of(
            result.noise | {"P_gw_gamma": 4}, pulsar
        ),
        "lacks P_low_efac": lambda: array_of(
            {k: x for k, x in result.noise.items() if "_low_" not in k}, pulsar
        ),
    }
    for words, make in refused.items():
        with pytest.raises(psrefract.PsrefractError, match=words):
            make()
