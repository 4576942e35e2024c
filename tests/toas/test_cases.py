"""Made-up files of a perfect pulsar at the barycentre, each with one of real files' habits."""

import pickle

import numpy as np
import pandas as pd
import pytest
from in_process import command, refusal
from support import DATA

from psrefract import PsrefractWarning, load_residuals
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


def pair(name):
    return CASES / name / "a.par", CASES / name / "a.tim"


@pytest.mark.parametrize(
    ("name", "rms_ns"),
    [
        *((name, 0) for name in ("h3_with_stig", "h3_with_h4", "eps1dot", "dm_at_barycentre")),
        *(("dmx_without_0001", 0), ("dmx_range_without_value", 0)),
        *(("par_with_p0", 116), ("tzrfrq_inf", 132)),
    ],
)
def test_a_file_of_tempo2s_leaves_what_it_leaves_in_tempo2(name, rms_ns):
    assert 1e3 * load_residuals(pair(name))["residual_us"].std(ddof=0) == pytest.approx(
        rms_ns, abs=1
    )


def test_the_same_lines_keep_pints_meaning_in_a_file_of_pints():
    with pytest.warns(PsrefractWarning, match="likely cause"):
        rows = load_residuals(pair("h3_with_stig"), dialect="pint")
    assert 1e3 * rows["residual_us"].std() == pytest.approx(2379, abs=1)


def test_a_solution_can_go_to_another_process():
    solution = load_data(pair("h3_with_stig")).solution
    assert pickle.loads(pickle.dumps(solution)).residuals().std() < 1e-9


def test_a_right_ascension_in_degrees_is_refused():
    assert "a.par, line 2: RAJ is 127.5" in refusal("init", "--par", pair("raj_in_degrees")[0])


@pytest.mark.parametrize(("job", "words"), [("fit", "a fit's limits"), ("mitigate", "slots")])
def test_too_large_a_pair_is_refused_before_pint_reads_it(tmp_path, monkeypatch, job, words):
    monkeypatch.setattr("psrefract.toas.par_tim.residuals.solve", None)
    lines = (f"x.ar {500 + n % 170} {50000 + n}.5 1 gbt -f {n % 170}\n" for n in range(3001))
    (tmp_path / "a.tim").write_text("FORMAT 1\n" + "".join(lines))
    said = refusal(job, pair("eps1dot")[0], tmp_path / "a.tim", "--out", tmp_path)
    assert "a.tim: It" in said
    assert words in said
