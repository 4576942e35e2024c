"""The ways in which injected TOAs could mislead without a word. tests/with_tempo2 has them too."""

import numpy as np
import pandas as pd
import pytest
from in_process import command, refusal
from saving import save
from simulated_toas import (
    injected,
    injected_halves,
    pint_fit,
    pint_residuals_ns,
    without_constant_dm,
)
from support import DATA, PULSAR, tiny_study, write_study

from psrefract import load_study, simulate

HALVES = DATA / "cases/inject_two_halves"


def inject_into(tim, folder, *options, run=command):
    return run("inject", HALVES / "study.yaml", "--tim", tim, *options, "--out", folder)


@pytest.mark.parametrize("case", ["inject_for_tempo2", "inject_strong_screen", "inject_jitter"])
def test_a_timing_fit_leaves_the_stated_noise(tmp_path, case):
    par, tim = injected(case, tmp_path)
    assert pint_fit(par, tim, ephem="builtin").is_of_the_stated_noise
    # At the barycentre, tempo2 could fit none of these.
    assert not [line for line in par.read_text().split("\n") if line.startswith(("DM 0 1", "FD"))]


def test_the_jitter_of_a_single_channel_is_stated_too(tmp_path):
    pulsar = PULSAR | {"frequencies_ghz": [3], "scintillation_bandwidth_mhz": 20}
    settings = tiny_study(pulsars={"P": pulsar}, models={"m": []}, noise={"jitter_ns": 5000})
    command("inject", write_study(tmp_path, settings), "--out", tmp_path)
    pair = tmp_path / "injected.par", tmp_path / "injected.tim"
    assert pint_fit(*pair, ephem="builtin").is_of_the_stated_noise


def test_a_toas_delay_does_not_depend_on_the_others_in_its_file(tmp_path):
    first, second, whole = (
        pd.read_csv(tim.with_suffix(".csv")) for tim in injected_halves(tmp_path)
    )
    apart = pd.concat([first, second])
    assert np.ptp(whole["delay_ns"]) > 10_000
    np.testing.assert_allclose(apart["delay_ns"], whole["delay_ns"], rtol=0, atol=0.01)
    np.testing.assert_allclose(apart["dm_pc_cm3"], whole["dm_pc_cm3"], rtol=0, atol=1e-9)


def test_the_same_delays_are_not_added_twice(tmp_path):
    assert "already" not in inject_into(HALVES / "a.tim", tmp_path / "once").stderr
    once = tmp_path / "once/injected.tim"
    top = save(tmp_path, "top.tim", "INCLUDE ../once/injected.tim\n")
    for tim in (once, top):
        said = inject_into(tim, tmp_path / "twice", run=refusal)
        assert "injected.tim, line 10: the file already holds the delays of J1140+3325" in said
    assert not (tmp_path / "twice").exists()
    said = inject_into(once, tmp_path / "another screen", "--realisation", 1).stderr
    assert "warning: " in said
    assert "realisation 0, paraboloid engine. These are added to them." in said


def test_an_earlier_runs_par_file_is_named(tmp_path):
    par, _ = injected("inject_two_halves", tmp_path)
    assert (
        f"warning: {par} is from an earlier run" in inject_into(HALVES / "a.tim", tmp_path).stderr
    )
    par.write_text("PSR the user's own\n")
    assert inject_into(HALVES / "a.tim", tmp_path).stderr == (
        "psrefract: note: The delays come from the paraboloid engine. It is the paper's. The image "
        "engine is more accurate, and the better one for planning observations: "
        "set delays: {engine: image}.\n"
    )


def test_a_toa_in_weak_scattering_gets_the_studys_warning_once(tmp_path):
    tim = save(tmp_path, "a.tim", (HALVES / "a.tim").read_text() + "high 15000 60300.5 1 @\n")
    assert inject_into(tim, tmp_path).stderr.count("J1140+3325 has channels in weak scatt") == 1
    pulsar = PULSAR | {"frequencies_ghz": [0.7, 1, 1.5, 2, 14]}
    study = write_study(tmp_path, tiny_study(pulsars={"P": pulsar}))
    said = command("inject", study, "--tim", tim, "--out", tmp_path).stderr
    assert said.count("in weak scattering") == 1


def test_the_earths_motion_is_counted_once(tmp_path):
    said = command("inject", "--pulsar", "B1937+21", "--out", tmp_path).stderr
    assert "include_bary, but that term is left out" in said
    rows = simulate(load_study(), "B1937+21", "kolmogorov", 0)
    assert rows["bary_ns"].std() > 50
    delays = pd.read_csv(tmp_path / "injected.csv")["delay_ns"]
    meant = without_constant_dm(rows, rows) - rows["bary_ns"]
    np.testing.assert_allclose(delays, meant, rtol=0, atol=0.01)


def test_a_slow_pulsar_keeps_its_pulses(tmp_path):
    settings = tiny_study(pulsars={"P": PULSAR | {"spin_frequency_hz": 0.7001}})
    settings["observing"] |= {"start_mjd": 55000.3}
    command("inject", write_study(tmp_path, settings), "--out", tmp_path)
    pair, rows = (tmp_path / "injected.par", tmp_path / "injected.tim"), tmp_path / "injected.csv"
    assert "F0 0.7001 1" in pair[0].read_text()
    meant = pd.read_csv(rows)[["delay_ns", "noise_ns"]].sum(axis=1)
    np.testing.assert_allclose(pint_residuals_ns(*pair, ephem="builtin"), meant, rtol=0, atol=1)
