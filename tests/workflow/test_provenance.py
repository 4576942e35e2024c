"""A result is trusted by its own stamp, and a file that has none is left alone."""

import hashlib
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
from permissions import unprivileged
from stand_in_slurm import Site
from support import ROOT, psrefract, tiny_study, write_study

from psrefract import bundle
from psrefract.files.provenance import Stamp, digest_of, objection, stamping
from psrefract.workflow.stamps import Stamps

RUN = ("run", "study.yaml", "summary", "--cores", 1)
PLAIN = ("summary", "--snakefile", bundle.SNAKEFILE, "--configfile", "study.yaml", "--cores", 1)
BY_DATE = ("--rerun-triggers", "mtime")


def planned(folder, *words):
    said = psrefract(*RUN, "--dry-run", *words, cwd=folder).stdout
    return set(re.findall(r"^(?:local)?rule (\w+):", said, re.MULTILINE)) - {"summary"}


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_every_result_has_a_stamp_with_its_digest_and_its_origin(finished):
    results = finished / "results"
    files = {p: data for p, data in contents(results).items() if "provenance" not in p.parts}
    assert len(files) > 20
    for path, data in files.items():
        stamp = json.loads((results / f"provenance/{path.relative_to(results)}.json").read_text())
        assert stamp["sha256"] == hashlib.sha256(data).hexdigest()
        assert {"settings", "inputs"} & set(stamp["made_from"])


def test_every_rule_with_an_output_is_stamped_and_names_each_parameter():
    text = "\n".join(path.read_text() for path in (ROOT / "workflow/rules").iterdir())
    assert not re.search(r"^\s+(shell|run|notebook|wrapper):", text, re.MULTILINE)
    parameters = re.findall(r"^    params:\n((?:        .*\n)+)", text, re.MULTILINE)
    assert len(parameters) > 20
    assert not re.findall(r"^        (?![\s#)\]}]|\*\*|\w+=).*", "".join(parameters), re.MULTILINE)
    for script in bundle.SCRIPTS.glob("*.py"):
        assert "with running(snakemake)" in script.read_text(), script


def test_a_changed_study_is_worked_again_when_snakemake_goes_by_dates_alone(copy):
    write_study(copy, tiny_study(realisations_per_job=2, models={"two": [2]}))
    expected = {"record_study", "tune_weights", "mitigate", "summarise_fits"}
    assert planned(copy, *BY_DATE) == expected
    psrefract(*RUN, *BY_DATE, cwd=copy)
    assert "two" in set(pd.read_csv(copy / "results/summary.csv")["model"])
    assert not (copy / "results/superseded").exists()


def test_results_copied_without_the_records_of_the_run_speak_for_themselves(copy):
    shutil.rmtree(copy / ".snakemake")
    (copy / "results/study.yaml").unlink()
    assert planned(copy) == {"record_study"}
    assert {"draw_screens", "summarise_fits"} <= planned(copy, "--config", "seed=1")


def test_results_with_nothing_to_say_what_made_them_are_refused_and_kept(copy):
    shutil.rmtree(copy / "results/provenance")
    (copy / "results/study.yaml").unlink()
    before = contents(copy / "results")
    said = psrefract(*RUN, "--forceall", cwd=copy, status=1).stderr
    assert "psrefract has no record of writing this file" in said
    assert f"The same goes for {len(before) - 1} other files" in said
    assert contents(copy / "results") == before


def test_touching_does_not_pass_another_studys_results_off_as_done(copy):
    psrefract(*RUN, "--touch", "--config", "burg_order=5", cwd=copy)
    assert "describe_terms" in planned(copy, "--config", "burg_order=5")


@pytest.mark.slow
def test_a_cluster_works_a_changed_study_again_and_stamps_it_as_a_laptop_would(copy):
    site = Site(copy / "site")
    write_study(copy, tiny_study(realisations_per_job=2, models={"two": [2]}))
    slurm = ("--profile", "slurm", "--slurm-init-seconds-before-status-checks", 1, *BY_DATE)
    psrefract(*RUN, *slurm, cwd=copy, env=os.environ | {"PATH": site.path})
    assert set(site.states()) == {"COMPLETED"}
    assert "two" in set(pd.read_csv(copy / "results/summary.csv")["model"])
    assert planned(copy) == set()


def test_a_report_warns_of_results_that_are_another_studys(copy):
    words = (*RUN, "--report", "report.html", "--config", "burg_order=5")
    assert "came from another study" in psrefract(*words, cwd=copy).stderr


def test_a_report_on_a_target_that_was_not_run_says_what_to_do(copy):
    refused = psrefract(*RUN, "strategy", "--report", "report.html", cwd=copy, status=1)
    assert "the same study and targets as a run that has finished" in refused.stderr


@pytest.mark.parametrize("name", ["summary.csv", "study.yaml"])
def test_a_first_run_leaves_the_users_own_file_alone(tmp_path, name):
    write_study(tmp_path, tiny_study())
    mine = write_study(tmp_path / "results", {"seed": 1}, name)
    done = unprivileged("snakemake", *PLAIN, cwd=tmp_path)
    assert done.returncode == 1
    assert f"error: results/{name}: psrefract has no record of writing this file" in done.stderr
    assert contents(tmp_path / "results") == {mine: b"seed: 1\n"}


def test_a_changed_study_does_not_move_the_users_own_files(copy):
    mine = [copy / "results/strategy.csv", copy / "results/fit/notes/summary.txt"]
    for path in mine:
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text("mine")
    psrefract("run", "study.yaml", "screens", "--config", "burg_order=5", cwd=copy)
    assert list(copy.glob("results/superseded/*/summary.csv"))
    assert [path.read_text() for path in mine] == ["mine", "mine"]


def test_an_edited_table_is_not_trusted_and_not_lost(copy):
    table = copy / "results/terms.csv"
    whole, status = table.read_text(), table.stat()
    assert planned(copy) == set()  # which remembers its digest
    table.write_text(edited := whole.replace("geo", "GEO"))
    os.utime(table, ns=(status.st_atime_ns, status.st_mtime_ns))
    said = psrefract(*RUN, cwd=copy, status=1).stderr
    assert "results/terms.csv: it has been edited or damaged" in said
    psrefract(*RUN, "--forcerun", "summarise_terms", cwd=copy)
    assert table.read_text() == whole
    assert [path.read_text() for path in copy.glob("results/superseded/*/terms.csv")] == [edited]


def test_an_emptied_table_is_made_again(copy):
    whole = (table := copy / "results/terms.csv").read_text()
    table.write_text("")
    assert "terms.csv is empty, so it is made again" in psrefract(*RUN, cwd=copy).stderr
    assert table.read_text() == whole


def test_a_gap_in_a_folder_is_filled_but_a_folder_may_be_deleted_whole(copy):
    min(copy.glob("results/term_statistics/*")).unlink()
    assert planned(copy) == {"describe_terms", "summarise_terms"}
    shutil.rmtree(copy / "results/term_statistics")
    assert planned(copy) == set()


def test_forcing_a_target_remakes_the_files_that_it_names(copy):
    assert "draw_screens" in planned(copy, "--forcerun", "screens")


@pytest.mark.parametrize(
    ("program", "words", "locked"),
    [("psrefract", RUN, "results/**/*"), ("snakemake", PLAIN, "results/terms.csv")],
)
def test_read_only_results_are_named_in_one_line_and_kept(copy, program, words, locked):
    for path in copy.glob(locked):
        path.chmod(path.stat().st_mode & ~0o222)
    before = contents(copy / "results")
    if program == "psrefract":
        assert unprivileged(program, *words, cwd=copy).returncode == 0, "it need write nothing"
    done = unprivileged(program, *words, "--config", "burg_order=5", cwd=copy)
    assert done.returncode == 1
    assert re.search(r"(?m)^psrefract: error: .* is read-only, and this run has", done.stderr)
    assert contents(copy / "results") == before


def test_a_file_stays_ours_when_its_writer_is_killed_but_is_not_taken_for_finished(tmp_path):
    stamps, path = Stamps(tmp_path), tmp_path / "a.csv"
    with stamping([path], {"seed": 1}, stamps.save):
        path.write_text("whole")
        assert objection(stamps.read(path), digest_of(path)) is None
        assert stamps.made_from(path) is None
    assert stamps.made_from(path) == {"seed": 1}
    stamps.place(path).write_text('{"sha256": "8')
    assert stamps.read(path) == Stamp()


def test_an_origin_tells_inputs_apart_by_their_folders_and_not_by_where_the_results_are():
    def origin(results, pulsar):
        inputs = [Path(results, "fit", pulsar, "screen.csv")]
        return Stamps(Path(results)).origin({"paths": results}, inputs, lambda _: {"data": "same"})

    assert origin("results", "A") == origin("ism/results", "A") != origin("results", "B")


def test_an_origin_is_the_same_in_every_process():
    code = (
        "from pathlib import Path; from psrefract.workflow.stamps import Stamps;"
        "print(Stamps(Path()).origin({'a': set('abcdefgh'), 'b': range(3)}, [], None))"
    )
    printed = {
        subprocess.check_output(
            [sys.executable, "-c", code], env=os.environ | {"PYTHONHASHSEED": seed}
        )
        for seed in "12"
    }
    assert len(printed) == 1
