"""A pulsar with a par and a tim file, as PINT reads its data set."""

import re

import numpy as np
import pytest
from made_up_array import write_pair
from made_up_observatory import PAR, dataset_of, write_real_pair
from simulated_toas import pint_fit, pint_residuals_ns, without_constant_dm
from support import KOLMOGOROV, PULSAR

from psrefract import PsrefractWarning, load_study, simulate
from psrefract.ensemble.datasets.truth import noise_entries
from psrefract.toas.par_tim.tim import read_tim
from psrefract.units import GHZ, NS

KEYS = ("efac", "log10_t2equad", "log10_ecorr")
SCREEN = {"scintillation_bandwidth_mhz": 1, "effective_velocity_km_s": 50}


def values_of(ideal):
    return {line.split()[0]: line.split()[1:3] for line in ideal.par.splitlines()}


def test_it_keeps_its_model_and_its_toas_and_leaves_the_truth(tmp_path):
    pulsar = write_real_pair(tmp_path) | SCREEN | {"red_noise": {"amplitude": 1e-13}}
    background = {"background": {"amplitude": 1e-13}}
    case, ideal, truth, pair, _ = dataset_of(tmp_path, pulsar, datasets=background)
    np.testing.assert_allclose(pint_residuals_ns(*pair), sum(truth.values()) / NS, rtol=0, atol=1)
    before, after = (read_tim(tim).toas for tim in (tmp_path / "real.tim", pair[1]))
    for (_, old), (_, new) in zip(before, after, strict=True):
        assert abs(new.mjd - old.mjd) * 86400 < 0.6 / 311.7
        assert (new.frequency_mhz, float(new.error_us)) == (old.frequency_mhz, float(old.error_us))
        assert (new.flag("-group"), new.flag("-flux")) == (f"{old.flag('-fe')}_X", None)
    values = values_of(ideal)
    assert not re.search("DMX|RNAMP|unused", ideal.par.split("\nPSR P\n")[1])
    assert [values[key] for key in ("DM1", "DM2", "PB")] == [["0", "1"], ["0", "1"], ["1.37", "1"]]
    trend = 1e-3 * (ideal.mjds.mean() - 56000) / 365.25
    assert list(map(float, values["DM"])) == pytest.approx([50.004 + trend, 1], abs=1e-6)
    noise = dict(noise_entries(case, ideal))
    found = [noise[f"P_{name}_X_{key}"] for name in ("low", "high") for key in KEYS]
    assert found == pytest.approx([1.5, np.log10(0.2e-6), np.log10(0.4e-6), 0.8, -20, -20])


def test_each_toa_has_the_screens_delay_at_its_own_date_and_frequency(tmp_path):
    case, ideal, truth, _, _ = dataset_of(tmp_path, write_real_pair(tmp_path) | SCREEN, 2)
    assert len(set(ideal.frequencies)) > 300
    own = {
        key: value for key, value in case.pulsar.items() if key in (*PULSAR, "velocity_angle_deg")
    }

    def rows_at(mjds, ghz):
        pulsars = {"P": own | {"mjds": mjds, "frequencies_ghz": ghz}}
        study = load_study({"pulsars": pulsars, "media": {"k": KOLMOGOROV}})
        return simulate(study, "P", "k", 2)

    some = np.array([3, 12, 57, 130, 215, 319])
    mjds, ghz = ideal.mjds[some], ideal.frequencies[some] / GHZ
    rows = rows_at(mjds, ghz).set_index(["mjd", "frequency_ghz"], drop=False)
    meant = without_constant_dm(rows, rows_at(case.mjds, case.frequencies / GHZ))
    meant = meant[list(zip(mjds, ghz, strict=True))]
    np.testing.assert_allclose(truth["ism"][some] / NS, meant, rtol=0, atol=0.01)


@pytest.mark.parametrize("jitter_ns", [0, 900])
def test_a_fit_of_the_twin_leaves_the_stated_noise(tmp_path, jitter_ns):
    pulsar = write_real_pair(tmp_path) | SCREEN
    _, ideal, _, _, twin = dataset_of(tmp_path, pulsar, noise={"jitter_ns": jitter_ns})
    assert pint_fit(*twin).is_of_the_stated_noise
    assert ideal.noise.jitters.max() == pytest.approx(np.hypot(400, jitter_ns) * NS, rel=1e-5)


def test_it_gets_the_terms_that_take_up_the_mean_scattering_delay(tmp_path):
    pulsar = write_real_pair(tmp_path) | SCREEN | {"scintillation_bandwidth_mhz": 0.02}
    _, ideal, truth, (par, tim), _ = dataset_of(tmp_path, pulsar)
    mean = 1 / (2 * np.pi * 0.02e6) * (ideal.frequencies / 1.4e9) ** -4.4
    tim.write_text(ideal.tim(mean + truth["white"], "no changes"))
    assert pint_fit(par, tim).is_of_the_stated_noise
    par.write_text(re.sub(r"(?m)^FD[2-9].*\n", "", ideal.par))
    assert pint_fit(par, tim).chi_squared > 1000
    assert "FD2" not in dataset_of(tmp_path, pulsar | {"scintillation_bandwidth_mhz": 300})[1].par


def test_noise_that_cuts_across_a_back_end_is_still_stated_truly(tmp_path):
    par = PAR + "EQUAD MJD 55000 56000 2\nECORR FREQ 1100 1500 1\n"
    with pytest.warns(PsrefractWarning) as said:
        _, ideal, _, _, twin = dataset_of(tmp_path, write_real_pair(tmp_path, par) | SCREEN)
    assert [str(each.message).split(",")[0] for each in said] == [
        "The TOAs of high_X differ in EFAC or EQUAD",
        "The TOAs of high_X differ in ECORR",
        "The TOAs of low_X differ in EFAC or EQUAD",
    ]
    assert "T2EFAC" not in ideal.par
    assert pint_fit(*twin).is_of_the_stated_noise


def test_a_barycentric_pair_is_told_what_a_fit_will_leave(tmp_path):
    write_pair(tmp_path)
    pulsar = {"par": tmp_path / "a.par", "tim": tmp_path / "a.tim", "distance_kpc": 1} | SCREEN
    with pytest.warns(PsrefractWarning, match="A timing fit will leave .* A free JUMP"):
        _, _, truth, pair, _ = dataset_of(tmp_path, pulsar)
    np.testing.assert_allclose(pint_residuals_ns(*pair), sum(truth.values()) / NS, rtol=0, atol=1)


@pytest.mark.slow
def test_a_nanograv_pair(tmp_path, observatories):
    stem = "J1903+0327_NANOGrav_9yv1"
    pulsar = {
        "par": observatories / f"par/{stem}.gls.par",
        "tim": observatories / f"tim/{stem}.tim",
    }
    _, ideal, truth, pair, twin = dataset_of(tmp_path, pulsar | {"distance_kpc": 6})
    assert len(set(ideal.frequencies)) > 900
    np.testing.assert_allclose(pint_residuals_ns(*pair), sum(truth.values()) / NS, rtol=0, atol=1)
    assert pint_fit(*twin, steps=1).is_of_the_stated_noise
