"""The target fit, as a user runs it."""

import os
import shutil
import signal
import subprocess
import sys
import time

import pandas as pd
import psutil
import pytest
from made_up_array import write_pair, write_residuals
from promises import broken_promises
from support import PSREFRACT, ROOT, psrefract, tiny_study, write_study

from psrefract.bundle import SNAKEFILE

RUN = ("run", "study.yaml", "--cores", 1)
OPTIONS = {"window_days": 2, "scintillation_bandwidth_mhz": 5, "scintillation_time_s": 900}
ARRAY = {"J0600+2000": {"par": "a.par", "tim": "a.tim"}, "0437": {"residuals": "b.csv", **OPTIONS}}


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    folder = tmp_path_factory.mktemp("an array")
    write_pair(folder)
    write_residuals(folder / "b.csv")
    write_study(folder, {"observations": ARRAY})
    return folder, psrefract(*RUN, cwd=folder)


@pytest.fixture
def copy(fitted, tmp_path):
    return shutil.copytree(fitted[0], tmp_path / "moved")


def gathered(folder):
    return pd.read_csv(folder / "results/fit.csv", dtype={"pulsar": str})


def dates(folder):
    return {path.parent.name: path.stat().st_mtime for path in folder.glob("results/fit/*/fit.png")}


@pytest.mark.slow
def test_each_pulsar_gets_what_the_command_gives_it(fitted, tmp_path):
    folder, done = fitted
    flags = [f"--{key.replace('_', '-')}={value}" for key, value in OPTIONS.items()]
    # A job has one thread. With more, the BLAS would sum in another order and change the digits.
    libraries = ("OMP_NUM", "OPENBLAS_NUM", "MKL_NUM", "VECLIB_MAXIMUM")
    one_thread = os.environ | {f"{library}_THREADS": "1" for library in libraries}
    psrefract("fit", "b.csv", *flags, "--out", tmp_path, cwd=folder, env=one_thread)
    results = folder / "results"
    for name in ("t_inf.csv", "parameters.csv", "screen.csv"):
        assert (results / "fit/0437" / name).read_text() == (tmp_path / name).read_text()
    screens = pd.concat([pd.read_csv(results / "fit" / name / "screen.csv") for name in ARRAY])
    expected = screens.reset_index(drop=True).assign(pulsar=list(ARRAY))[["pulsar", *screens]]
    forecasts = [
        pd.read_csv(results / "fit" / name / "forecast.csv").groupby("choice").first()
        for name in ARRAY
    ]  # the recommended model's rows come first
    expected["detectable_amplitude"] = [f.detectable_amplitude["as_observed"] for f in forecasts]
    expected["ism_cost"] = [f.gain["no_ism"] for f in forecasts]
    pd.testing.assert_frame_equal(gathered(folder), expected)
    assert [line.split()[0] for line in done.stdout.splitlines()] == ["pulsar", *ARRAY]
    header, *lines = done.stdout.splitlines()
    end = header.index("(MHz)") + len("(MHz)")
    assert [line[end - 1] != " " for line in lines] == list(expected["detected"])
    assert broken_promises("fit_target", results) == []
    assert broken_promises("fit", results / "fit/0437") == []
    assert broken_promises("fit_of_par_and_tim", results / "fit/J0600+2000") == []
    assert not (results / "screens").exists()


@pytest.mark.slow
def test_a_warning_is_shown_and_kept_and_speaks_of_keys(fitted):
    folder, done = fitted
    warning = "The pulsar's position is not known, so the solar wind is left out. Give ecliptic_lon"
    assert f"psrefract: warning: 0437: {warning}" in done.stderr
    assert warning in (folder / "logs/fit/0437.log").read_text()
    assert f'0437,warning,"{warning}' in (folder / "results/fit_messages.csv").read_text()


@pytest.mark.slow
def test_only_a_pulsar_whose_files_or_options_changed_is_fitted_again(copy):
    before = dates(copy)
    os.utime(copy / "b.csv")
    psrefract(*RUN, cwd=copy)
    assert dates(copy) == before

    write_pair(copy, seed=1)  # only the innermost INCLUDE differs
    os.utime(copy / "parts/toas.tim", (0, 0))
    psrefract(*RUN, cwd=copy)
    assert [name for name in ARRAY if dates(copy)[name] != before[name]] == ["J0600+2000"]

    before = dates(copy)
    write_study(copy, {"observations": ARRAY | {"0437": {"residuals": "b.csv"}}})
    psrefract(*RUN, cwd=copy)
    assert [name for name in ARRAY if dates(copy)[name] != before[name]] == ["0437"]
    assert not (copy / "results/superseded").exists()


@pytest.mark.slow
def test_a_failure_leaves_no_old_result_and_stops_no_other_pulsar(copy):
    (copy / "parts/toas.tim").unlink()
    added = {"new": {"residuals": "b.csv"}}
    write_study(copy, {"observations": ARRAY | added})
    said = psrefract(*RUN, cwd=copy, status=1).stderr
    assert f"psrefract: error: J0600+2000: {copy}/parts/all.tim, line 2: INCLUDE names" in said
    assert "1 of 3 pulsars could not be fitted: J0600+2000." in said
    assert list(gathered(copy).pulsar) == ["0437", "new"]
    assert list(copy.glob("results/fit/J0600+2000/*")) == []
    assert list(copy.glob("results/superseded/*/fit/J0600+2000/corrected.tim"))
    assert "INCLUDE names" in (copy / "results/fit.html").read_text()

    psrefract(*RUN, "--report", "report.html", cwd=copy)
    report = (copy / "report.html").read_text()
    for path in ("fit.html", "fit.csv", "fit/0437/fit.png", "fit/new/summary.txt"):
        assert f"results/{path}" in report
    assert "could not be fitted: J0600+2000." in psrefract(*RUN, cwd=copy, status=1).stderr

    before = dates(copy)
    write_study(copy, {"observations": {"0437": ARRAY["0437"]} | added})
    psrefract(*RUN, cwd=copy)
    assert dates(copy) == before
    assert "J0600" not in (copy / "results/fit.html").read_text()


@pytest.mark.slow
def test_refitting_one_pulsar_by_name_leaves_no_old_table(copy):
    write_residuals(copy / "b.csv", seed=1)
    psrefract(*RUN, "results/fit/0437/screen.csv", cwd=copy)
    assert not (copy / "results/fit.csv").exists()


@pytest.mark.slow
def test_a_job_that_is_killed_is_named_and_the_rest_are_gathered(copy):
    write_residuals(copy / "b.csv", seed=1)
    (log := copy / "logs/fit/0437.log").unlink()
    words = [*PSREFRACT, *map(str, RUN)]
    with subprocess.Popen(words, cwd=copy, stderr=subprocess.PIPE, text=True) as run:
        while not log.exists() and run.poll() is None:
            time.sleep(0.02)
        for worker in psutil.Process(run.pid).children():
            worker.send_signal(signal.SIGKILL)
        said = run.communicate()[1]
    assert run.returncode == 1
    assert "psrefract: error: 0437: Its job did not finish" in said
    assert list(gathered(copy).pulsar) == ["J0600+2000"]


def refitted(folder, *words):
    before = dates(folder)
    psrefract(*RUN, *words, cwd=folder)
    return [name for name in ARRAY if dates(folder)[name] != before[name]]


@pytest.mark.slow
def test_changed_data_are_fitted_again_with_none_of_snakemakes_records(copy):
    shutil.rmtree(copy / ".snakemake")
    (copy / "results/study.yaml").unlink()
    write_residuals(copy / "b.csv", seed=1)
    os.utime(copy / "b.csv", (0, 0))
    assert refitted(copy, "--rerun-triggers", "mtime") == ["0437"]


@pytest.mark.slow
@pytest.mark.parametrize("damage", [lambda path: path.write_text(""), os.remove])
def test_a_pulsar_whose_screen_is_emptied_or_deleted_is_fitted_again(copy, damage):
    damage(copy / "results/fit/0437/screen.csv")
    assert refitted(copy) == ["0437"]
    assert list(gathered(copy).pulsar) == list(ARRAY)


@pytest.mark.slow
def test_forcing_the_target_fits_every_pulsar_again(copy):
    assert refitted(copy, "--forcerun", "fit") == list(ARRAY)
    assert not (copy / "results/superseded").exists()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "advice"),
    [
        ([*PSREFRACT, *RUN], "carries on from here"),
        ([*PSREFRACT, *RUN, "--verbose"], "carries on from here"),
        (
            [sys.executable, "-m", "snakemake", "-c1", "-s", SNAKEFILE, "--configfile=study.yaml"],
            "with --rerun-incomplete carries on from here",
        ),
        ([*PSREFRACT, "fit", "b.csv", "--out", "out"], "starts it afresh"),
    ],
    ids=["run", "verbose", "snakemake", "fit"],
)
def test_ctrl_c_during_a_fit_ends_with_how_to_carry_on(tmp_path, words, advice):
    write_residuals(tmp_path / "b.csv")
    write_study(tmp_path, {"observations": {"B": {"residuals": "b.csv"}}})
    log = tmp_path / ("said" if "fit" in words else "logs/fit/B.log")
    with (
        (tmp_path / "said").open("w") as said,
        subprocess.Popen(
            list(map(str, words)),
            cwd=tmp_path,
            stderr=said,
            start_new_session=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        ) as run,
    ):
        while not (log.exists() and "position is not known" in log.read_text()):
            assert run.poll() is None
            time.sleep(0.02)
        os.killpg(run.pid, signal.SIGINT)
    said = (tmp_path / "said").read_text()
    assert said.endswith(f"\npsrefract: interrupted. The same command {advice}.\n")
    assert [said.count(word) for word in ("interrupted", "Traceback", ": error")] == [1, 0, 0]
    assert run.returncode == (1 if "snakemake" in words else 130)


def test_plain_snakemake_tries_every_pulsar_and_names_each_failure(tmp_path):
    (tmp_path / "a.csv").write_text("mjd,frequency_mhz\n")
    given = {"A": {"residuals": "a.csv"}, "B": {"residuals": "lost.csv"}}
    study = write_study(tmp_path, {"observations": given})
    words = ["fit", "--cores", "1", "--directory", tmp_path / "out", "--configfile", study]
    done = subprocess.run(
        [sys.executable, "-m", "snakemake", *words], cwd=ROOT, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert "2 of 2 pulsars could not be fitted: A, B." in done.stderr
    causes = pd.read_csv(tmp_path / "out/results/fit_messages.csv").set_index("pulsar").message
    assert "no header has residual_us" in causes["A"]
    assert "lost.csv: cannot be read" in causes["B"]
    assert gathered(tmp_path / "out").empty


@pytest.mark.parametrize(
    ("study", "target", "words"),
    [
        ({"observations": ARRAY}, "summary", "The study has no pulsars."),
        (tiny_study(), "fit", "The study has no observations."),
        (
            {"observations": {"A": {"residuals": "results/fit/A/t_inf.csv"}}},
            "fit",
            "results/fit, whose files a run replaces.",
        ),
    ],
)
def test_a_run_that_cannot_be_meant_is_refused_in_its_first_line(tmp_path, study, target, words):
    write_study(tmp_path, study)
    line = psrefract(*RUN, target, cwd=tmp_path, status=1).stderr.splitlines()[0]
    assert words in line
