"""The target datasets, as a user runs it."""

import json
import os
import re
import shutil

import numpy as np
import pandas as pd
import pytest
from made_up_observatory import write_real_pair
from offline import cache_ephemeris
from promises import broken_promises
from simulated_toas import pint_residuals_ns, without_constant_dm
from stand_in_slurm import Site
from support import PULSAR, psrefract, tiny_study, write_study

pytestmark = pytest.mark.slow

RUN = ("run", "study.yaml", "datasets", "--cores", 1)
REAL = {"par": "real.par", "tim": "real.tim", "scintillation_time_s": 300}
PULSARS = {"P+1.a": PULSAR | {"red_noise": {"amplitude": 1e-14, "gamma": 2}}, "real": REAL}
STUDY = tiny_study(
    pulsars=PULSARS,
    observing={"epochs": 12},
    datasets={"realisations": 2, "background": {"amplitude": 2e-15}},
)
TERMS = ["ism_ns", "background_ns", "red_ns", "white_ns"]


@pytest.fixture(scope="module")
def made(tmp_path_factory, astropy_cache):
    folder = tmp_path_factory.mktemp("data sets")
    write_real_pair(folder, sessions=12)
    write_study(folder, STUDY)
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("ASTROPY_CACHE_DIR", str(astropy_cache))
        cache_ephemeris()
        psrefract("run", "study.yaml", "datasets", "delays", "--cores", 1, cwd=folder)
    return folder


@pytest.fixture
def copy(made, tmp_path):
    return shutil.copytree(made, tmp_path / "moved")


def dates(folder):
    paths = folder.glob("results/datasets/**/*.*")
    return {str(p.relative_to(folder / "results/datasets")): p.stat().st_mtime_ns for p in paths}


def remade_by_a_run(folder):
    before = dates(folder)
    psrefract(*RUN, cwd=folder)
    return {name for name, date in dates(folder).items() if before.get(name) != date}


def files_of(pulsar, realisations):
    own = [f"{twin}{pulsar}.{kind}" for twin in ("", "no_ism/") for kind in ("par", "tim")]
    return {f"k/{n}/{name}" for n in realisations for name in (*own, "noise.json", "truth.parquet")}


def test_the_files_hold_the_ensembles_delays_and_the_truth(made):
    folder = made / "results/datasets/k/1"
    assert dates(made).keys() == files_of("P+1.a", [0, 1]) | files_of("real", [0, 1])
    assert broken_promises("datasets", made / "results") == []
    truth = pd.read_parquet(folder / "truth.parquet")
    assert list(truth) == ["pulsar", "mjd", "frequency_ghz", *TERMS]
    for name, rows in truth.groupby("pulsar"):
        for place, terms in ((folder, TERMS), (folder / "no_ism", TERMS[1:])):
            found = pint_residuals_ns(place / f"{name}.par", place / f"{name}.tim")
            np.testing.assert_allclose(found, rows[terms].sum(axis=1), rtol=0, atol=1)
    delays = pd.read_parquet(made / "results/delays").query("pulsar != 'real' and realisation == 1")
    own = truth.query("pulsar != 'real'")
    np.testing.assert_allclose(own["ism_ns"], without_constant_dm(delays, delays), 0, 0.01)
    noise = json.loads((folder / "noise.json").read_text())
    assert (noise["P+1.a_red_noise_gamma"], noise["real_low_X_efac"]) == (2, 1.5)
    row = pd.read_csv(made / "results/datasets.csv").iloc[2]
    assert list(row[["pulsar", "realisation", "toas"]]) == ["P+1.a", 1, 60]
    assert row["red_rms_ns"] == pytest.approx(own["red_ns"].std(ddof=0))


def test_only_what_has_changed_is_made_again(copy):
    truth = pd.read_parquet(copy / "results/datasets/k/0/truth.parquet")
    write_study(copy, STUDY | {"pulsars": {"new": PULSAR} | PULSARS})
    assert remade_by_a_run(copy) == files_of("new", [0, 1])
    now = pd.read_parquet(copy / "results/datasets/k/0/truth.parquet")
    pd.testing.assert_frame_equal(now.query("pulsar != 'new'").reset_index(drop=True), truth)

    write_study(copy, STUDY)  # and a flag that no setting of the study shows
    (copy / "toas.tim").write_text((copy / "toas.tim").read_text().replace("-be X", "-be Y"))
    assert remade_by_a_run(copy) == files_of("real", [0, 1])
    assert len(list(copy.glob("results/superseded/*/datasets/k/*/new.tim"))) == 2
    assert not [name for name in dates(copy) if "new" in name]


def test_a_cluster_takes_a_data_set_as_one_submission(made, tmp_path):
    site = Site(tmp_path / "site")
    write_study(tmp_path, STUDY | {"pulsars": {"P+1.a": PULSARS["P+1.a"], "Q": PULSAR}})
    options = "--profile", "slurm", "--slurm-init-seconds-before-status-checks", 1
    psrefract(*RUN[:3], *options, cwd=tmp_path, env=os.environ | {"PATH": site.path})
    assert list(site.states()) == ["COMPLETED"] * 4  # two pulsars, and then two data sets
    path = "results/datasets/k/1/P+1.a.tim"
    assert (tmp_path / path).read_text() == (made / path).read_text()


def test_the_report_has_the_table(copy):
    psrefract(*RUN[:3], "--report", "report.html", cwd=copy)
    assert "datasets.csv" in (copy / "report.html").read_text(encoding="utf-8")


def test_more_data_sets_than_realisations_are_refused(tmp_path):
    write_study(tmp_path, tiny_study(datasets={"realisations": 5}))
    said = psrefract(*RUN, cwd=tmp_path, status=1).stderr
    assert "datasets.realisations is 5, but the study has only 4" in said


def test_a_pair_among_the_results_is_refused(copy):
    own = {kind: f"results/datasets/k/0/real.{kind}" for kind in ("par", "tim")}
    write_study(copy, STUDY | {"pulsars": {"real": REAL | own}})
    before = dates(copy)
    assert "pulsars.real.par is in " in psrefract(*RUN, cwd=copy, status=1).stderr
    assert dates(copy) == before


def test_a_jobs_warning_reaches_the_user(tmp_path):
    write_study(tmp_path, tiny_study(observing={"epochs": 5}))
    said = psrefract(*RUN, cwd=tmp_path).stderr
    assert re.search(r"warning: P\+1.a: Its position is not free to fit", said)
