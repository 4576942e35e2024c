"""The commands replace their own files, a release's among them, and no one else's."""

import hashlib
import json
import shutil

import pandas as pd
import pytest
from in_process import command, refusal
from made_up_array import residuals, write_residuals
from permissions import unprivileged
from support import ROOT, tiny_study, write_study

import psrefract
from psrefract.files.atomic import check_outputs
from psrefract.files.reports import read_csv
from psrefract.pulsar.fit import run

STORED = ROOT / "tests/release/unstamped"
WHERE = {"ecliptic_longitude_deg": 300, "ecliptic_latitude_deg": 40}
FORMULA = '=HYPERLINK("x")'


@pytest.fixture(scope="module")
def fit():
    return psrefract.fit(residuals().assign(system=FORMULA), **WHERE)


@pytest.fixture(scope="module")
def written(fit, tmp_path_factory):
    fit.write(folder := tmp_path_factory.mktemp("fit"))
    return folder


@pytest.fixture
def out(written, tmp_path):
    return shutil.copytree(written, tmp_path / "out")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize("name", ["study.yaml", "fit.png", "provenance.json"])
def test_a_fit_refuses_the_users_file_before_it_computes(tmp_path, monkeypatch, fit, name):
    data = write_residuals(tmp_path / "d.csv")
    (tmp_path / name).write_text("{}")
    before = contents(tmp_path)
    monkeypatch.setattr(run, "analyse", lambda *_: pytest.fail("it began to fit"))
    assert f"{name}: psrefract has no record" in refusal("fit", data, "--out", tmp_path)
    with pytest.raises(psrefract.PsrefractError, match="has no record"):
        fit.write(tmp_path)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("job", "source", "name"),
    [("mitigate", "d.csv", "epochs.csv"), ("inject", "study.yaml", "injected.tim")],
)
def test_the_other_commands_refuse_it_too_and_replace_their_own(tmp_path, job, source, name):
    write_residuals(tmp_path / "d.csv")
    write_study(tmp_path, tiny_study())
    (tmp_path / name).write_text("mine")
    before, words = contents(tmp_path), (job, tmp_path / source, "--out", tmp_path)
    assert f"{name}: psrefract has no record" in refusal(*words)
    assert contents(tmp_path) == before

    (tmp_path / name).unlink()
    command(*words)
    command(*words)
    stamp = json.loads((tmp_path / "provenance.json").read_text())["psrefract"][name]
    assert stamp["sha256"] == hashlib.sha256((tmp_path / name).read_bytes()).hexdigest()
    digest = hashlib.sha256(before[source]).hexdigest()
    assert stamp["made_from"]["data"] == [{"file": source, "sha256": digest}]


def test_a_fit_replaces_its_own_files_unless_they_have_been_edited(fit, out, written):
    (out / "screen.csv").write_text("")
    fit.write(out)
    assert contents(out) == contents(written)
    with (out / "study.yaml").open("a") as study:
        study.write("seed: 1\n")
    with pytest.raises(psrefract.PsrefractError, match=r"study\.yaml: it has been edited"):
        fit.write(out)


def test_a_write_that_is_interrupted_can_be_repeated(fit, out, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr("psrefract.pulsar.fit.figure.draw_fit", interrupt)
        with pytest.raises(KeyboardInterrupt):
            fit.write(out, name="another")
    assert "another" in (out / "noise.json").read_text()
    check_outputs(out.iterdir(), [])


@pytest.mark.parametrize("job", ["fit", "mitigate", "inject"])
def test_each_file_of_a_release_is_known_and_a_users_in_its_place_is_not(tmp_path, job):
    paths = list(shutil.copytree(STORED / job, tmp_path / job).iterdir())
    check_outputs(paths, [])
    for path in paths:
        theirs = path.read_bytes()
        path.write_text("mjd,mine\n")
        with pytest.raises(psrefract.PsrefractError, match="has no record"):
            check_outputs([path], [])
        path.write_bytes(theirs)


def test_a_fit_replaces_a_releases_and_says_what_it_leaves(fit, tmp_path, written):
    out = shutil.copytree(STORED / "fit", tmp_path / "out")
    with pytest.warns(psrefract.PsrefractWarning, match="corrected.tim is not this fit's"):
        fit.write(out)
    assert contents(written).items() < contents(out).items()


def test_a_copy_of_a_fits_study_is_the_users_own(tmp_path):
    shutil.copy(STORED / "fit/study.yaml", tmp_path)
    with pytest.raises(psrefract.PsrefractError, match="has no record"):
        check_outputs([tmp_path / "study.yaml"], [])


@pytest.mark.parametrize("locked", [".", "screen.csv"])
def test_a_read_only_folder_or_file_is_named(out, locked):
    (out / locked).chmod(0o555)
    data = write_residuals(out.parent / "d.csv")
    said = unprivileged("psrefract", "fit", data, "--out", out, cwd=out.parent).stderr
    advice = "Change its permissions, or choose another --out."
    assert said == f"psrefract: error: {out / locked} is read-only. {advice}\n"


def test_a_back_end_named_as_a_formula_is_text_in_a_table(written):
    assert set(pd.read_csv(written / "channels.csv")["system"]) == {f"'{FORMULA}"}
    assert {row["system"] for row in read_csv(written / "channels.csv")} == {FORMULA}
