"""A pulsar with no par file, as PINT reads it."""

import numpy as np
import pytest
from made_up_observatory import dataset_of
from simulated_toas import pint_fit, pint_residuals_ns, without_constant_dm
from support import KOLMOGOROV, PULSAR

from psrefract import PsrefractError, PsrefractWarning, load_study, simulate
from psrefract.ensemble.datasets.truth import noise_entries, truth_of
from psrefract.toas.ideal import IdealPair
from psrefract.units import NS

FEW = {"observing": {"epochs": 20}}
RED = {"amplitude": 3e-14, "gamma": 3}
BACKGROUND = {"datasets": {"background": {"amplitude": 1e-14}}}


def free_in(ideal):
    return [line.split()[0] for line in ideal.par.splitlines() if line.endswith(" 1")]


@pytest.mark.parametrize(
    "keys",
    [
        {"dm_pc_cm3": 100, "scintillation_bandwidth_mhz": 0.0005},  # scattered by several turns
        {"spin_frequency_hz": 0.3, "ephemeris": "de440"},
        {"mjds": [56109, 56293, 57204, 57754, 57754.00001, 58000, 58100, 58200]},  # leap seconds
    ],
)
def test_the_residuals_are_the_sum_of_the_truth(tmp_path, keys):
    pulsar = PULSAR | {"red_noise": RED} | keys
    _, ideal, truth, pair, twin = dataset_of(tmp_path, pulsar, **FEW, **BACKGROUND)
    assert min(np.std(delays) for delays in truth.values()) > 30 * NS
    assert {toa.site for toa in ideal.toas} == {"coe"}
    total = sum(truth.values()) / NS
    np.testing.assert_allclose(pint_residuals_ns(*pair), total, rtol=0, atol=1)
    np.testing.assert_allclose(pint_residuals_ns(*twin), total - truth["ism"] / NS, rtol=0, atol=1)


@pytest.mark.parametrize(
    ("engine", "keys"), [("paraboloid", {}), ("image", {"pulse_width_us": 20})]
)
def test_the_plasma_and_the_noise_are_those_of_the_ensemble(tmp_path, engine, keys):
    pulsar = PULSAR | {"scintillation_bandwidth_mhz": 0.3} | keys
    changes = FEW | {"delays": {"engine": engine, "solar_wind_density_cm3": 5}}
    changes |= {"noise": {"jitter_ns": 80}}
    _, ideal, truth, _, _ = dataset_of(tmp_path, pulsar, 3, **changes)
    study = load_study({"pulsars": {"P": pulsar}, "media": {"k": KOLMOGOROV}} | changes)
    rows = simulate(study, "P", "k", 3)
    assert (rows["template_ns"].std() > 1) == bool(keys)
    np.testing.assert_allclose(truth["ism"] / NS, without_constant_dm(rows, rows), 0, 0.01)
    np.testing.assert_allclose(truth["white"] / NS, rows["noise_ns"], rtol=1e-12)
    np.testing.assert_allclose(
        [float(t.error_us) for t in ideal.toas], rows.toa_error_ns / 1e3, 1e-5
    )
    np.testing.assert_allclose(ideal.mjds, rows["mjd"], rtol=0, atol=1e-7)


@pytest.mark.parametrize("channels", [[1.4], [0.8, 1.4], [0.7, 1.0, 1.5, 2.2]])
def test_a_fit_of_the_twin_leaves_the_stated_noise(tmp_path, channels):
    pulsar = PULSAR | {"frequencies_ghz": channels, "dm_pc_cm3": 30}
    changes = {"observing": {"epochs": 80}, "noise": {"jitter_ns": 300}}
    case, ideal, _, _, twin = dataset_of(tmp_path, pulsar, **changes)
    assert pint_fit(*twin).is_of_the_stated_noise
    key = "P_sim_GUPPI_log10_" + ("ecorr" if channels[1:] else "t2equad")
    assert dict(noise_entries(case, ideal))[key] == pytest.approx(np.log10(300e-9))
    assert {toa.flag("-pta") for toa in ideal.toas} == {"NANOGrav" if channels[1:] else "sim"}
    chromatic = ["DM", "DM1", "DM2", *["JUMP"] * (len(channels) - 2)] * bool(channels[1:])
    assert free_in(ideal) == ["F0", "F1", "MODE", "ELONG", "ELAT", *chromatic]


def test_a_fit_takes_up_the_mean_scattering_delay(tmp_path):
    """In a few days the screen hardly changes, so only that delay can spoil the fit."""
    pulsar = PULSAR | {"scintillation_bandwidth_mhz": 0.001, "toa_errors_ns": [2000] * 5}
    with pytest.warns(PsrefractWarning, match="position is not free"):
        _, _, truth, pair, _ = dataset_of(
            tmp_path, pulsar, observing={"epochs": 12, "span_yr": 1e-3}
        )
    assert truth["ism"].max() > 0.5 / 200
    assert pint_fit(*pair).is_of_the_stated_noise


def test_jitter_that_pint_would_split_is_warned_of(tmp_path):
    with pytest.warns(PsrefractWarning, match="spreads its channels over 2.41 s"):
        dataset_of(tmp_path, PULSAR | {"dm_pc_cm3": 300}, **FEW, noise={"jitter_ns": 1})


def test_the_noise_dictionary_has_enterprises_keys(tmp_path):
    case, ideal, truth, _, _ = dataset_of(tmp_path, PULSAR | {"red_noise": RED}, **FEW)
    assert dict(noise_entries(case, ideal)) == {
        "P_sim_efac": 1,
        "P_sim_log10_t2equad": -20,
        "P_sim_log10_ecorr": -20,
        "P_red_noise_log10_A": pytest.approx(-13.5229, abs=1e-4),
        "P_red_noise_gamma": 3,
        "gw_log10_A": -20,
        "gw_gamma": 13 / 3,
    }
    assert not truth["background"].any()
    stored = IdealPair.from_json(ideal.to_json())
    assert (stored.toas, stored.position) == (ideal.toas, ideal.position)
    np.testing.assert_array_equal(truth_of(case, stored, 0)["white"], truth["white"])


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"red_noise": {"amplitude": 1e-9, "gamma": 7}}, "red_ns reaches .* Lower its red_noise"),
        ({"ephemeris": "DE405"}, "needs the ephemeris de405.bsp, which is not in astropy's cache"),
        ({"ephemeris": "DE421\nF2 1"}, "It must be a name, such as DE440"),
        ({"mjds": np.linspace(80000, 81000, 9)}, "cannot read its TOAs: .*2053"),
    ],
)
def test_what_cannot_be_made_is_refused(tmp_path, keys, message):
    with pytest.raises(PsrefractError, match=message):
        dataset_of(tmp_path, PULSAR | keys, observing={"epochs": 20, "span_yr": 20})
