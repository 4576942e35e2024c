import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from in_process import command, refusal
from promises import broken_promises
from saving import save
from support import tiny_study, write_study

HEADER = "mjd,frequency_mhz,residual_us,error_us\n"
T_INF_US, DM = np.array([1.0, -2.0, 0.5, 3.0, 0.0]), np.array([1, 3, -2, 0, 4]) * 1e-3


@pytest.fixture
def table(tmp_path):
    """Five epochs with a low receiver two days before a high one. Two of them lose channels."""
    seen = [[430, 820, 1400], [430, 820, 1400], [820, 1400], [1400], [430, 820, 1400]]
    rows = [
        f"{55000.123456 + 30 * n + 2 * (mhz > 1000)},{mhz},"
        f"{T_INF_US[n] + 4.148808e9 * DM[n] / mhz**2},0.1\n"
        for n, channels in enumerate(seen)
        for mhz in channels
    ]
    return save(tmp_path, "residuals.csv", HEADER + "".join(rows))


def test_it_writes_each_fit_and_counts_what_it_could_not_fit(tmp_path, table):
    said = command("mitigate", table, "--window-days", 3, "--out", tmp_path).stdout
    rows = pd.read_csv(tmp_path / "t_inf.csv")
    assert broken_promises("mitigate", tmp_path) == []
    assert " ".join(rows) == "model weighting mjd t_inf_ns t_inf_error_ns dm_pc_cm3"
    for weighting in ("formal", "ism"):
        two_term = rows[(rows["model"] == "2_term") & (rows["weighting"] == weighting)]
        np.testing.assert_allclose(two_term["t_inf_ns"], 1e3 * T_INF_US[[0, 1, 2, 4]], atol=0.01)
        np.testing.assert_allclose(two_term["dm_pc_cm3"], DM[[0, 1, 2, 4]], rtol=1e-5)
        assert two_term["mjd"].iloc[2] == pytest.approx(55061.123456, abs=1e-8)
    assert rows[rows["model"] == "1_term"]["dm_pc_cm3"].isna().tolist() == [True] * 2 * 5
    fits = pd.read_csv(tmp_path / "fits.csv")
    assert fits["epochs_with_too_few_channels"].tolist() == [0, 0, 1, 1, 2, 2, 5, 5]
    printed = [line.split() for line in said.splitlines()[2:10]]
    assert [int(words[3]) for words in printed] == [0, 0, 1, 1, 2, 2, 5, 5]
    assert pd.read_csv(tmp_path / "epochs.csv")["channels"].tolist() == [3, 3, 2, 1, 3]
    assert pd.read_csv(tmp_path / "channels.csv")["epochs"].tolist() == [3, 4, 5]
    assert (tmp_path / "t_inf.png").read_bytes().startswith(b"\x89PNG")


def test_a_narrow_window_parts_the_receivers_and_it_says_so(tmp_path, table):
    said = command("mitigate", table, "--out", tmp_path).stdout
    assert "12 TOAs, in 9 epochs" in said
    assert "6 of the epochs have one channel" in said
    assert "--window-days 2.5 would join them" in said


def test_a_study_brings_its_models_and_joint_mitigation(tmp_path, table):
    study = write_study(tmp_path, tiny_study(models={"dm": [2]}, weightings=["formal"]))
    command("mitigate", table, "--window-days", 3, "--study", study, "--out", tmp_path)
    counts = pd.read_csv(tmp_path / "t_inf.csv").groupby(["model", "weighting"]).size()
    assert counts.to_dict() == {("dm", "formal"): 4, ("joint", "covariance"): 5}


def test_one_epoch_is_enough(tmp_path):
    table = save(tmp_path, "r.csv", HEADER + "55000,1000,5,1\n55000,2000,2,1\n")
    command("mitigate", table, "--out", tmp_path)
    rows = pd.read_csv(tmp_path / "t_inf.csv").query("model == '2_term'")
    np.testing.assert_allclose(
        rows[["t_inf_ns", "t_inf_error_ns"]], [[1000, 1000 * 17**0.5 / 3]] * 2
    )


def test_a_table_needs_no_pint(tmp_path, table):
    script = (
        "import sys; sys.modules.update(pint=None, astropy=None, loguru=None)\n"
        "from psrefract.cli.main import main; sys.exit(main())"
    )
    words = [sys.executable, "-c", script, "mitigate", table, "--out", tmp_path]
    done = subprocess.run(words, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")


def test_an_input_is_never_overwritten(table):
    precious, text = table.with_name("epochs.csv"), table.read_text()
    table.rename(precious)
    assert "would overwrite the input" in refusal("mitigate", precious, "--out", precious.parent)
    assert precious.read_text() == text


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--window-days", "nan"], "--window-days is nan"),
        (["--window-days", "-1"], "--window-days is -1"),
        (["--pulsar", "B1937+21"], "they need --study"),
        (["--ephemeris", "DE440"], "not to a table"),
    ],
)
def test_a_bad_option_is_refused(tmp_path, table, options, message):
    assert message in refusal("mitigate", table, "--out", tmp_path, *options)


def test_data_that_no_model_can_fit_are_refused(tmp_path, table):
    study = write_study(tmp_path, tiny_study(models={"a": [2, 4]}, joint={"enabled": False}))
    message = refusal("mitigate", table, "--study", study, "--out", tmp_path)
    assert "residuals.csv: None of its 9 epochs has enough channels" in message


def test_a_table_that_the_study_reads_is_never_overwritten(tmp_path, table):
    command("mitigate", table, "--out", tmp_path)  # so that epochs.csv is ours, and an input too
    study = write_study(tmp_path, tiny_study(pulsar_defaults={"mjds": "epochs.csv"}))
    assert "would overwrite the input" in refusal(
        "mitigate", table, "--study", study, "--out", tmp_path
    )
