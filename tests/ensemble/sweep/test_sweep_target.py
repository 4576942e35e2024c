"""The target sweep, as a user runs it."""

import os
import re
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from layout import faults, looked_at, pdf_of, print_faults, wording_faults
from stages import run_stages
from stand_in_slurm import Site
from support import KOLMOGOROV, PULSAR, ROOT, psrefract, tiny_case, tiny_study, write_study

from psrefract import PsrefractError, plot
from psrefract.estimators.series.detection import BackgroundSearch
from psrefract.files.reports import read_csv

pytestmark = pytest.mark.slow

BY_DM = {key: x for key, x in PULSAR.items() if "bandwidth" not in key} | {"dm_pc_cm3": 60}
SWEEP = {"epochs": [30, 48], "toa_error_ns": [500, 50], "dm_pc_cm3": [30], "beta": [3.5]}
BASE = {
    "pulsars": {"P+1.a": BY_DM},
    "noise": {"flux_error": 0.1},
    "realisations_per_job": 2,
    "models": {"2_term": [2]},
}
STUDY = tiny_study(**BASE, sweep=SWEEP)
FITTING = {"sweep_weights": 1, "sweep_processes": 1, "sweep_mitigation": 2}
LAST = {"record_study": 1, "tabulate_sweep": 1, "draw_swept_key": len(SWEEP)}


def run(folder, study, *words):
    return psrefract("run", write_study(folder, study), *words, "--cores", 1, cwd=folder)


def planned(folder, study, *targets):
    done = run(folder, study, *targets, "--dry-run")
    counts = re.findall(r"(?m)^(\w+) +(\d+)$", (done.stdout + done.stderr).rpartition("stats:")[2])
    return {rule: int(n) for rule, n in counts if rule not in (*targets, "total")}


def with_values(study, **values):
    return study | {"sweep": study["sweep"] | values}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    run(folder := tmp_path_factory.mktemp("a sweep"), STUDY, "sweep", "summary")
    return folder / "results"


@pytest.fixture
def copy(results, tmp_path):
    return shutil.copytree(results.parent, tmp_path / "copy")


def rows_at(results, key, value):
    rows = read_csv(results / "sweep.csv")
    return [row for row in rows if (row["key"], row["value"]) == (key, str(value))]


@pytest.mark.parametrize(("key", "value"), [(key, values[0]) for key, values in SWEEP.items()])
def test_a_value_gives_what_a_study_with_that_value_gives_to_the_last_bit(
    results, tmp_path, key, value
):
    own = {"pulsars": {"P+1.a": BY_DM | {key: value}}}
    by_hand = {"media": {"k": KOLMOGOROV | {key: value}}} if key == "beta" else own
    files = run_stages(tiny_case(**BASE | by_hand), tmp_path)
    kinds = {"delays": files.delays, "t_inf": files.t_inf, "t_inf_statistics": files.fits}
    for kind, path in kinds.items():
        swept = pq.read_table(results / f"intermediate/sweep/{key}@{value}" / kind)
        assert swept.equals(pq.read_table(path)), kind
    expected = read_csv(files.summary)
    assert [{k: row[k] for k in expected[0]} for row in rows_at(results, key, value)] == expected


def test_the_studys_own_values_are_its_summary_and_only_what_changes_is_made(results):
    expected = read_csv(results / "summary.csv")
    for own in (("epochs", 48), ("toa_error_ns", 50)):
        assert [{k: row[k] for k in expected[0]} for row in rows_at(results, *own)] == expected
    made = {
        rule: {path.name for path in (results.parent / "logs" / f"sweep_{rule}").iterdir()}
        for rule in ("screens", "delays", "training", "noise")
    }
    new_screens = {"dm_pc_cm3@30", "beta@3.5"}
    assert made == {
        "screens": new_screens,
        "delays": new_screens | {"epochs@30"},
        "training": new_screens | {"epochs@30"},
        "noise": {"toa_error_ns@500"},
    }


def test_the_spread_is_that_of_the_realisations_and_white_noise_counts(results):
    table = pd.read_csv(results / "sweep.csv")
    stored = pd.read_parquet(results / "intermediate/sweep/epochs@30/t_inf_statistics")
    search = BackgroundSearch(tiny_case(observing={"epochs": 30}).mjds)
    for row in table.query("key == 'epochs' and value == 30").itertuples():
        own = stored[(stored.model == row.model) & (stored.weighting == row.weighting)]
        amplitude, each = search.detectable(np.stack(own.search_power_ns2))
        expected = (
            *own.postfit_rms_ns.quantile([0.16, 0.84]),
            amplitude,
            *np.percentile(each, [16, 84]),
        )
        np.testing.assert_allclose(row[-5:], expected, rtol=1e-8)
    errors = table.query("key == 'toa_error_ns' and model == '2_term' and weighting == 'formal'")
    errors = errors.set_index("value")
    # Formal weights do not change with the errors' scale, so nor does what they leave of the ISM.
    mimicked, detectable = errors.background_amplitude_median, errors.detectable_amplitude
    assert mimicked[500] == pytest.approx(mimicked[50], rel=1e-6)
    assert detectable[500] > 1.01 * detectable[50]  # its fit stops within a part in a thousand


@pytest.mark.parametrize("key", SWEEP)
def test_each_key_has_a_figure_that_is_fit_to_print_and_that_plot_gives(results, key):
    figure, pdf = plot(results, f"sweep/{key}"), (results / f"sweep/{key}.pdf").read_bytes()
    assert pdf_of(figure) == pdf
    assert figure.caption + "\n" == (results / f"sweep/{key}.txt").read_text("utf-8")
    assert print_faults(pdf) + faults(looked_at(figure)) + wording_faults(figure) == []
    assert "good to a factor of six. With 4 realisations, the ensemble is too" in figure.caption
    whole = pd.read_csv(results / "sweep.csv").query("key == @key").reset_index(drop=True)
    plotted = pd.read_csv(results / f"sweep/{key}.csv")
    pd.testing.assert_frame_equal(plotted, whole[list(plotted)], check_dtype=False)


def test_an_added_value_is_all_that_runs_and_a_removed_one_is_set_aside(copy):
    assert planned(copy, STUDY, "sweep", "summary") == {}
    more = with_values(STUDY, toa_error_ns=[5, 50, 500])
    assert planned(copy, more, "sweep", "summary") == {"sweep_noise": 2} | FITTING | LAST
    # Files of one key with another's value, and of a key that has gone, are no longer the study's.
    fewer = STUDY | {"sweep": {"epochs": [500], "toa_error_ns": [30], "beta": [3.5]}}
    assert "earlier results to results/superseded" in run(copy, fewer, "screens").stderr
    assert [x.name for x in (copy / "results/intermediate/sweep").iterdir()] == ["beta@3.5"]
    assert (copy / "results/summary.csv").exists()
    assert len(list(copy.glob("results/superseded/*/sweep/epochs.*"))) == 4
    with pytest.raises(PsrefractError, match=r"sweep.csv: .* missing.* target sweep"):
        plot(copy / "results", "sweep/epochs")


def test_a_pulsar_that_gains_real_epochs_loses_its_swept_files(copy):
    pulsars = {"P+1.a": BY_DM | {"mjds": list(range(60000, 61000, 50))}, "other": BY_DM}
    assert "leaves out" in run(copy, STUDY | {"pulsars": pulsars}, "screens").stderr
    assert not list(copy.glob("results/intermediate/sweep/epochs@30/*/*"))


def test_a_value_that_has_been_edited_is_refused(copy):
    (path,) = copy.glob("results/intermediate/sweep/epochs@30/t_inf_statistics/*00001.parquet")
    shutil.copy(copy / "results/t_inf_statistics" / path.name, path)
    said = psrefract("run", "study.yaml", "sweep", cwd=copy, status=1).stderr
    assert f"epochs@30/t_inf_statistics/{path.name}" in said


def test_the_report_has_each_figure_and_the_table(copy):
    psrefract("run", "study.yaml", "sweep", "--report", "report.html", cwd=copy)
    page = (copy / "report.html").read_text("utf-8")
    assert all(f"{key}.png" in page for key in SWEEP)
    assert "against the number of epochs" in page
    assert "The summary at each value" in page


def test_without_rows_the_table_is_the_same_and_an_added_value_disturbs_no_other(results, tmp_path):
    study = STUDY | {"keep_rows": False, "sweep": {k: SWEEP[k] for k in ("epochs", "toa_error_ns")}}
    run(tmp_path, study, "results/sweep.csv", "summary")
    rows = read_csv(tmp_path / "results/sweep.csv")
    assert rows == read_csv(results / "sweep.csv")[: len(rows)]
    kept = {path.parent.name for path in tmp_path.glob("results/**/*.parquet")}
    assert not kept & {"screens", "delays", "t_inf"}
    more = with_values(study, toa_error_ns=[500, 50, 5])
    simulating = {"sweep_screens": 2, "sweep_delays": 2}
    last = LAST | {"draw_swept_key": 2}
    assert planned(tmp_path, more, "sweep", "summary") == simulating | FITTING | last


@pytest.mark.parametrize(("per_job", "blocks"), [(4, 1), (2, 2)])
def test_a_cluster_takes_each_values_block_as_a_group_of_its_own(tmp_path, per_job, blocks):
    path = write_study(tmp_path, STUDY | {"realisations_per_job": per_job})
    said = psrefract("run", path, "--executor", "slurm", "--jobs", 9, "-n", cwd=tmp_path).stdout
    groups = re.findall(r"Group job block_[\d-]+(\S*)", said)
    values = ["", "_epochs@30", "_toa_error_ns@500", "_dm_pc_cm3@30", "_beta@3.5"]
    assert sorted(groups) == sorted(blocks * values)


def test_a_cluster_gives_the_same_table(results, tmp_path):
    site, study = (
        Site(tmp_path / "site"),
        STUDY | {"sweep": {"epochs": [30], "toa_error_ns": [500]}},
    )
    path = write_study(tmp_path, study | {"realisations_per_job": 4})
    words = (
        "results/sweep.csv",
        "--profile",
        "slurm",
        "--slurm-init-seconds-before-status-checks",
        1,
    )
    psrefract("run", path, *words, cwd=tmp_path, env=os.environ | {"PATH": site.path})
    assert set(site.states()) == {"COMPLETED"}
    expected = rows_at(results, "epochs", 30) + rows_at(results, "toa_error_ns", 500)
    assert read_csv(tmp_path / "results/sweep.csv") == expected


def test_a_module_keeps_its_sweep_under_its_prefix(tmp_path):
    manual = (ROOT / "docs/commands.md").read_text(encoding="utf-8")
    (tmp_path / "Snakefile").write_text(re.search(r"(?s)```snakemake\n(.*?)```", manual)[1])
    write_study(tmp_path, {"ism": STUDY}, "parent.yaml")
    command = [sys.executable, "-m", "snakemake", "ism_sweep", "-n", "--configfile", "parent.yaml"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert "ism/results/intermediate/sweep/epochs@30/delays/" in said
    assert not re.findall(r" (?:results|logs)/\S+", said)


def test_a_module_with_no_sweep_may_exclude_a_stage(tmp_path):
    (tmp_path / "Snakefile").write_text(
        f"module ism:\n    snakefile: {str(ROOT / 'Snakefile')!r}\n    config: {{}}\n"
        "use rule * from ism exclude draw_screens as ism_*\n"
    )
    command = [sys.executable, "-m", "snakemake", "--list-rules"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert ("ism_mitigate" in said, "ism_draw_screens" in said) == (True, False)


def test_the_target_needs_a_sweep(tmp_path):
    said = psrefract("run", write_study(tmp_path, tiny_study()), "sweep", cwd=tmp_path, status=1)
    assert "The study has no sweep. Give a key some values" in said.stderr
