"""Made-up files of a perfect pulsar at the barycentre, each with one of real files' habits."""

import numpy as np
import pandas as pd
import pytest
from in_process import command
from support import DATA

from psrefract.toas.load import load_data

CASES = DATA / "cases"


@pytest.fixture(autouse=True)
def no_figure(monkeypatch):
    monkeypatch.setattr("psrefract.pulsar.mitigate.figure.draw_series", lambda *_: None)


def mitigated(out, name, *options):
    files = CASES / name / "a.par", CASES / name / "a.tim"
    said = command("mitigate", *files, *options, "--out", out)
    return said, pd.read_csv(out / "t_inf.csv").query("model == '2_term' and weighting == 'formal'")


@pytest.mark.parametrize(
    ("name", "toas", "words"),
    [
        ("end_in_include", 48, "That gives 48 TOAs, and PINT would find 16"),
        ("comment_without_a_space", 48, "C or I in column 1 marks 1 TOA"),
        ("addsat", 48, "read as tempo2 does"),
        ("time_in_include", 48, "other times or errors to 24"),
        ("dmo", 48, "-dmo is applied"),
        ("dm1", 48, "put back into the residuals: DM1"),
        ("pb_with_fb1", 48, "has 48 TOAs"),
        ("stray_flag", 25, "line 28 of a.tim"),
        ("unknown_parameter", 48, "has 48 TOAs"),
    ],
)
def test_the_toas_are_all_there_and_t_inf_is_zero(tmp_path, name, toas, words):
    said, rows = mitigated(tmp_path, name)
    assert said.stdout.startswith(f"{toas} TOAs")
    assert words in said.stderr
    assert "likely cause" not in said.stderr
    assert len(rows) > 1
    assert np.ptp(rows["t_inf_ns"]) < 1


def test_the_user_may_ask_for_pints_reading(tmp_path):
    said, _ = mitigated(tmp_path, "end_in_include", "--dialect", "pint")
    assert said.stdout.startswith("16 TOAs")


def test_a_jump_in_the_tim_file_is_named_or_fitted(tmp_path):
    said, rows = mitigated(tmp_path, "jump_in_tim")
    assert "has JUMP commands, whose offsets are not known" in said.stderr
    assert np.ptp(rows["t_inf_ns"]) == pytest.approx(1e5, abs=1)
    said, rows = mitigated(tmp_path, "jump_in_tim", "--refit")
    assert "warning" not in said.stderr
    assert np.ptp(rows["t_inf_ns"]) < 1


def test_dm1_is_in_the_dm_series(tmp_path):
    _, rows = mitigated(tmp_path, "dm1")
    assert np.polyfit(rows["mjd"] / 365.25, rows["dm_pc_cm3"], 1)[0] == pytest.approx(1e-3, 1e-3)


def test_cmx_is_in_the_residuals():
    toas = load_data((CASES / "cmx/a.par", CASES / "cmx/a.tim")).residuals
    lowest = toas.values[toas.frequencies == 400e6]
    expected = 50 * np.sin(np.arange(12)) / 2.41e-4 / 400**4
    np.testing.assert_allclose(lowest - lowest[0], expected, rtol=0, atol=1e-9)


@pytest.mark.parametrize("name", ["global_efac", "sigma_in_tim", "t2efac_in_tim"])
def test_the_errors_are_a_microsecond(name):
    toas = load_data((CASES / name / "a.par", CASES / name / "a.tim")).residuals
    np.testing.assert_allclose(toas.errors, np.full(48, 1e-6))
