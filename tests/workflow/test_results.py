import json
import shutil
import subprocess
import sys

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from support import PULSAR, psrefract, tiny_study, write_study

from psrefract import __version__, bundle, load_study, simulate

ROW_FOLDERS = ["screens", "delays", "t_inf", "covariances", "term_statistics", "t_inf_statistics"]


def test_the_rows_are_those_of_simulate(finished):
    rows = pd.read_parquet(finished / "results/delays")
    expected = [simulate(load_study(finished / "study.yaml"), "P+1.a", "k", n) for n in range(4)]
    pd.testing.assert_frame_equal(rows, pd.concat(expected, ignore_index=True), check_exact=True)
    parts = rows[["dm_ns", "dm_centre_ns", "dm_image_ns", "geo_ns", "diff_ns"]]
    # The terms may cancel, so the sum's rounding goes by their sizes: an ulp for each of them.
    rounding = parts.shape[1] * np.finfo(float).eps * parts.abs().sum(axis=1)
    np.testing.assert_array_less((parts.sum(axis=1) - rows["total_ns"]).abs(), rounding)


def test_the_summary_follows_from_the_rows(finished):
    results = finished / "results"
    delays, t_inf = pd.read_parquet(results / "delays"), pd.read_parquet(results / "t_inf")
    epoch = delays.query("realisation == 3").head(5)
    x, y = epoch["frequency_ghz"] ** -2, epoch["total_ns"] + epoch["noise_ns"]
    tuned = pd.read_csv(results / "weights.csv").query("model == '2_term' and fold == 1").iloc[0]
    extra = (
        1e3
        / (2 * np.pi * tuned.characteristic_bandwidth_mhz)
        * (epoch["frequency_ghz"] / 1.4) ** -tuned.ism_exponent
    )
    fitted = (
        t_inf.query("realisation == 3 and model == '2_term'")
        .groupby("weighting")["t_inf_ns"]
        .first()
    )
    for weighting, errors in (
        ("formal", epoch["toa_error_ns"]),
        ("ism", np.hypot(epoch["toa_error_ns"], extra)),
    ):
        assert fitted[weighting] == pytest.approx(np.polyfit(x, y, 1, w=1 / errors)[1], abs=1e-3)

    rms = t_inf.groupby(["model", "weighting", "realisation"])["t_inf_ns"].std(ddof=0)
    summary = pd.read_csv(results / "summary.csv", index_col=["model", "weighting"]).sort_index()
    assert len(summary) == 12
    assert (summary["realisations"] == 4).all()
    for column, quantile in (("median", 0.5), ("p16", 0.16), ("p84", 0.84)):
        expected = rms.groupby(["model", "weighting"]).quantile(quantile)
        np.testing.assert_allclose(summary[f"rms_ns_{column}"], expected, rtol=1e-7)
    assert (
        f"{summary.loc[('2_term', 'ism'), 'rms_ns_median']:.1f}"
        in (finished / "printed").read_text()
    )


def test_term_statistics_and_bounds_follow_from_the_rows(finished):
    results = finished / "results"
    delays = pd.read_parquet(results / "delays")
    expected = (
        delays.groupby(["frequency_ghz", "realisation"])["geo_ns"]
        .std(ddof=0)
        .groupby(level=0)
        .median()
    )
    terms = pd.read_csv(results / "terms.csv").query("term == 'geo'")
    np.testing.assert_allclose(terms["rms_ns_median"], expected, rtol=1e-7)
    bounds = pd.read_csv(results / "bounds.csv", index_col="bound")["rms_ns_median"]
    assert bounds["white_noise"] == pytest.approx(
        (delays["toa_error_ns"].head(5) ** -2).sum() ** -0.5
    )
    fits = pd.read_csv(results / "summary.csv").query("weighting in ('formal', 'ism')")
    best_fit = fits["rms_ns_median"].min()
    assert 0.8 < bounds["single_epoch"] / best_fit < 1.1


def test_each_file_records_what_made_it(finished):
    paths = list((finished / "results").rglob("*.parquet"))
    assert {path.parent.name for path in paths} >= set(ROW_FOLDERS)
    for path in paths:
        record = json.loads(pq.read_schema(path).metadata[b"psrefract"])
        assert (record["format_version"], record["version"]) == (1, __version__)
        assert record["settings"]["pulsar"]["name"] == "P+1.a"
    assert load_study(finished / "results/study.yaml") == load_study(finished / "study.yaml")


def test_plain_snakemake_with_another_job_size_and_one_core_gives_the_same_rows(finished, tmp_path):
    write_study(tmp_path, tiny_study(realisations_per_job=3))
    assert plain_snakemake("summary", cwd=tmp_path).returncode == 0
    for name in ROW_FOLDERS:
        one, other = (pq.read_table(folder / "results" / name) for folder in (finished, tmp_path))
        assert one.equals(other), name
    for name in ("summary.csv", "weights.csv", "terms.csv", "bounds.csv"):
        assert (tmp_path / "results" / name).read_text() == (
            finished / "results" / name
        ).read_text()


@pytest.mark.slow
def test_rows_can_be_dropped_once_used(finished, tmp_path):
    write_study(tmp_path, tiny_study(keep_rows=False))
    psrefract("run", "study.yaml", "summary", cwd=tmp_path)
    assert not [path for name in ROW_FOLDERS[:3] for path in tmp_path.glob(f"results/{name}/*")]
    assert (tmp_path / "results/summary.csv").read_text() == (
        finished / "results/summary.csv"
    ).read_text()
    assert "jobs done" not in psrefract("run", "study.yaml", "summary", cwd=tmp_path).stderr


def test_a_study_that_shrinks_sets_its_old_files_aside(copy):
    before = {path.name: path.read_bytes() for path in copy.glob("results/delays/*")}
    assert len(before) == 2
    write_study(copy, tiny_study(realisations=2, realisations_per_job=2))
    psrefract("run", "study.yaml", "screens", "--dry-run", cwd=copy)
    assert not (copy / "results/superseded").exists()

    assert "results/superseded" in psrefract("run", "study.yaml", "screens", cwd=copy).stderr
    for name in ("screens", "delays", "covariances", "term_statistics"):
        assert set(pd.read_parquet(copy / "results" / name)["realisation"]) == {0, 1}
    assert not (copy / "results/t_inf").exists(), "its weights were tuned on all four"
    kept = [*copy.glob("results/delays/*"), *copy.glob("results/superseded/*/delays/*")]
    assert {path.name: path.read_bytes() for path in kept} == before


@pytest.mark.slow
def test_one_realisation_at_uneven_epochs_with_a_job_to_itself(tmp_path):
    mjds = 60000 + np.cumsum(np.random.default_rng(0).uniform(2, 40, 50))
    pulsars = {"1855": PULSAR | {"mjds": mjds.tolist()}}
    write_study(tmp_path, tiny_study(pulsars=pulsars, realisations=1, realisations_per_job=1))
    assert "tuned on the data" in psrefract("run", "study.yaml", "summary", cwd=tmp_path).stderr
    np.testing.assert_array_equal(pd.read_parquet(tmp_path / "results/t_inf")["mjd"].unique(), mjds)
    summary = pd.read_csv(tmp_path / "results/summary.csv", index_col=["model", "weighting"])
    assert summary["spectral_index_median"].notna().all()
    assert (
        summary["rms_ns_median"]["joint", "covariance"]
        < summary["rms_ns_median"]["2_term", "formal"]
    )


def test_a_change_reruns_only_what_depends_on_it(copy):
    def rerun(**changes):
        write_study(copy, tiny_study(realisations_per_job=2) | changes)
        done = psrefract("run", "study.yaml", "summary", "--dry-run", cwd=copy)
        lines = (done.stdout + done.stderr).splitlines()
        return {line.split()[1].rstrip(":") for line in lines if line.startswith("rule ")} - {
            "summary",
            "record_study",
        }

    fitting = {"mitigate", "summarise_fits"}
    assert rerun() == set()
    assert rerun(models={"2_term": [2]}) == fitting | {"tune_weights"}
    assert rerun(burg_order=10) == fitting | {"describe_terms", "summarise_terms"}
    noisier = rerun(observing={"epochs": 48, "toa_error_ns": 99})
    assert "compute_delays" in noisier
    assert not noisier & {"draw_screens", "train_joint"}
    assert "draw_screens" in rerun(seed=1)


def test_results_that_arrive_without_snakemakes_records_are_not_taken_for_another_study(copy):
    shutil.rmtree(copy / ".snakemake")
    summary = (copy / "results/summary.csv").read_text()
    assert "jobs done" not in psrefract("run", "study.yaml", "summary", cwd=copy).stderr
    changed = ("run", "study.yaml", "screens", "--config", "seed=1")
    assert "results/superseded" in psrefract(*changed, cwd=copy).stderr
    assert [path.read_text() for path in copy.glob("results/**/summary.csv")] == [summary]
    assert not (copy / "results/summary.csv").exists()
    assert len(list(copy.glob("results/screens/*"))) == 2


def test_what_a_change_outdates_and_the_target_does_not_remake_is_set_aside(copy):
    write_study(copy, tiny_study(realisations_per_job=2, models={"2_term": [2]}))
    (copy / "results/notes.txt").write_text("mine")
    psrefract("run", "study.yaml", "screens", cwd=copy)
    (aside,) = copy.glob("results/superseded/*")
    files = [path for path in aside.rglob("*.*") if path.suffix != ".json"]
    moved = {path.parent.name if "@" in path.name else path.name for path in files}
    tables = {"summary.csv", "weights.csv", "bounds.csv", "processes.csv"}
    assert moved == tables | {"t_inf", "t_inf_statistics", "weights", "bounds"}


def names_in(folder):
    return {path.name for path in folder.iterdir()} - {"provenance"}


def test_more_realisations_outdate_the_fits_of_the_blocks_that_stay(copy):
    psrefract("run", "study.yaml", "screens", "--config", "realisations=6", cwd=copy)
    rows = {"screens", "delays", "covariances", "term_statistics"}
    assert names_in(copy / "results") == rows | {"intermediate", "study.yaml", "superseded"}
    assert "weights" not in names_in(copy / "results/intermediate")


@pytest.mark.slow
def test_a_new_gain_cap_outdates_the_validation_and_a_new_fit_does_not(tmp_path):
    trials = {"strengths": [2.5], "axial_ratios": [1], "screens": 1, "width_refractive_scales": 10}
    run = ("run", write_study(tmp_path, tiny_study(validation=trials)), "--cores", 1)
    psrefract(*run, "results/validation/summary.csv", cwd=tmp_path)
    psrefract(*run, "screens", "--config", "burg_order=5", cwd=tmp_path)
    assert "superseded" not in names_in(tmp_path / "results")
    psrefract(*run, "screens", "--config", "delays={max_gain: 2}", cwd=tmp_path)
    assert names_in(tmp_path / "results") == {"screens", "study.yaml", "superseded"}


def plain_snakemake(*words, cwd):
    command = [sys.executable, "-m", "snakemake", "--snakefile", bundle.SNAKEFILE, *words]
    options = ["--configfile", "study.yaml", "--cores", "1"]
    return subprocess.run([*command, *options], cwd=cwd, capture_output=True, text=True)


def test_a_file_as_the_target_brings_the_record_up_to_date_and_replaces_that_file(copy):
    screens = "results/screens/P+1.a@k@00000-00001.parquet"
    write_study(copy, tiny_study(realisations_per_job=2, seed=1))
    assert plain_snakemake(screens, cwd=copy).returncode == 0
    assert load_study(copy / "results/study.yaml") == load_study(copy / "study.yaml")
    assert names_in(copy / "results") == {"screens", "study.yaml", "superseded"}
    assert len(list(copy.glob("results/superseded/*/screens/*"))) == 1

    # Even one that the change does not touch.
    psrefract("run", "study.yaml", screens, "--config", "burg_order=5", cwd=copy)
    assert load_study(copy / "results/study.yaml").settings["burg_order"] == 5


def test_a_run_that_fails_leaves_no_old_result_beside_the_new_record_and_loses_none(copy):
    summary = (copy / "results/summary.csv").read_text()
    shutil.rmtree(copy / "logs/tune_weights")
    (copy / "logs/tune_weights").touch()  # stops that job
    psrefract("run", "study.yaml", "summary", "--config", "models={two: [2]}", cwd=copy, status=1)
    assert not {"summary.csv", "t_inf"} & names_in(copy / "results")
    assert [path.read_text() for path in copy.glob("results/*/*/summary.csv")] == [summary]


def test_a_run_that_may_not_remake_another_studys_files_does_not_build_on_them(copy):
    shutil.rmtree(copy / ".snakemake")
    (copy / "results/terms.csv").unlink()
    write_study(copy, tiny_study(realisations_per_job=2, seed=1))
    done = plain_snakemake("results/terms.csv", "--allowed-rules", "summarise_terms", cwd=copy)
    assert done.returncode == 1
    assert "was made for another study" in done.stderr
    assert load_study(copy / "results/study.yaml").settings["seed"] != 1


@pytest.mark.slow
def test_each_pulsar_gets_the_default_models_that_its_channels_allow(tmp_path):
    pulsars = {"two": PULSAR | {"frequencies_ghz": [0.8, 1.4]}, "five": PULSAR}
    study = write_study(tmp_path, tiny_study(pulsars=pulsars, realisations=2))
    said = psrefract("run", study, "results/figures/rms.png", "strategy", cwd=tmp_path).stderr
    assert said.count("The default model 3_term is left out for two") == 1
    for table in ("summary.csv", "strategy.csv"):
        models = pd.read_csv(tmp_path / "results" / table).groupby("pulsar")["model"].agg(set)
        assert {"3_term", "4_term"} <= models["five"] - models["two"]
        assert "2_term" in models["two"]


@pytest.mark.parametrize(("per_job", "groups"), [(4, 1), (2, 2)])
def test_a_cluster_can_take_each_block_as_a_group(tmp_path, per_job, groups):
    """A rule outside a group must not stand between two that are in it."""
    study = write_study(tmp_path, tiny_study(realisations_per_job=per_job))
    cluster = ("--executor", "slurm", "--jobs", 9, "--dry-run")
    planned = psrefract("run", study, "all", "strategy", *cluster, cwd=tmp_path).stdout
    assert planned.count("Group job block_") == groups
