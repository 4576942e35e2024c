"""The workflow as a module of someone else's."""

import re
import subprocess
import sys

import pandas as pd
import pytest
from support import ROOT, tiny_study, write_study

from psrefract import load_study

MANUAL = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
PARENT = re.search(r"```snakemake\n(.*?)```", MANUAL, re.DOTALL)[1]


def snakemake(folder, *words, parent=PARENT, **changes):
    (folder / "Snakefile").write_text(parent)
    study = tiny_study(realisations=2, joint={"enabled": False}) | changes
    write_study(folder, {"samples": ["the parent's own"], "ism": study}, "parent.yaml")
    command = [sys.executable, "-m", "snakemake", *words, "--configfile", "parent.yaml", "-c1"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout + done.stderr


@pytest.mark.slow
def test_the_manuals_parent_runs_its_study_and_keeps_its_results_to_it(tmp_path):
    results = tmp_path / "ism/results"
    snakemake(tmp_path)
    summary = pd.read_csv(results / "summary.csv")
    assert set(zip(summary.pulsar, summary.realisations, strict=True)) == {("P+1.a", 2)}

    (results / "the parent's@own.csv").touch()
    snakemake(tmp_path, "ism_screens", seed=1)
    assert load_study(results / "study.yaml").settings["seed"] == 1
    expected = {"provenance", "screens", "study.yaml", "superseded", "the parent's@own.csv"}
    files = [path for path in results.rglob("*") if path.is_file()]
    assert {path.relative_to(results).parts[0] for path in files} == expected


@pytest.mark.slow
def test_a_module_under_the_parents_own_results_goes_by_its_stamps(tmp_path):
    parent = PARENT.replace('"ism/', '"results/ism/').replace('x: "ism"', 'x: "results/ism"')
    words = ("ism_screens", "--rerun-triggers", "mtime")
    snakemake(tmp_path, *words, parent=parent)
    assert "Nothing to be done" in snakemake(tmp_path, *words, parent=parent)
    assert "ism_draw_screens" in snakemake(tmp_path, *words, "-n", parent=parent, seed=1)
    assert "ism_draw_screens" in snakemake(tmp_path, "-n", "-f", *words, parent=parent)


def test_two_modules_plan_their_own_studies_and_leave_the_default_target_alone(tmp_path):
    parent = PARENT + (
        '\nmodule other:\n    snakefile: str(SNAKEFILE)\n    prefix: "other"\n'
        '    config: config["ism"] | {"realisations": 3}\n'
        "\nuse rule * from other as other_*\n"
    )
    planned = snakemake(tmp_path, "all", "other_screens", "--dry-run", parent=parent)
    assert "ism/results/delays/P+1.a@k@00000-00001.parquet" in planned
    assert "other/results/screens/P+1.a@k@00000-00002.parquet" in planned
    assert "B1937" not in planned
    assert "other/" not in snakemake(tmp_path, "--dry-run", parent=parent)
