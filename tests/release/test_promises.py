import inspect
import json
import pkgutil
import re
import shutil
from importlib.util import find_spec

import numpy as np
import pandas as pd
import pyarrow.parquet as pq
import pytest
from made_up_array import write_residuals
from promises import PROMISED, broken_promises
from support import ROOT, psrefract, tiny_study, write_study

import psrefract as package
from psrefract import bundle
from psrefract.cli.main import build_parser
from psrefract.ensemble.stages.summary import write_summary
from psrefract.files import parquet
from psrefract.study.schema import study_schema

STORED = [ROOT / f"tests/release/format_{n + 1}" for n in range(parquet.FORMAT_VERSION)]
each_format = pytest.mark.parametrize("stored", STORED, ids=lambda path: path.name)
#: The stored rows are another processor's. The engine's search stops within 0.001 ns of each delay,
#: and within 1e-6 of each curvature, which the flux's two gains of up to 3 magnify.
DELAY_NS, FLUX = 1e-3, 1e-5


def study_keys(schema, prefix=""):
    """Every key of a study, and every word that a key may take."""
    yield from (f"{prefix}={word}" for word in schema.get("enum", ()))
    for key, rule in schema.get("properties", {}).items():
        yield f"{prefix}.{key}".lstrip(".")
        yield from study_keys(rule, f"{prefix}.{key}".lstrip("."))
    for kind, name in (("additionalProperties", ".NAME"), ("items", "")):
        if isinstance(schema.get(kind), dict):
            yield from study_keys(schema[kind], prefix + name)


def test_the_python_api():
    assert sorted(package.__all__) == sorted(PROMISED["python"])
    for name, parameters in PROMISED["python"].items():
        offered = getattr(package, name)
        if inspect.isfunction(offered):
            assert list(inspect.signature(offered).parameters)[: len(parameters)] == parameters
    study = package.load_study()
    assert all(getattr(study, attribute) for attribute in PROMISED["python"]["Study"])


def test_what_a_fit_holds(tmp_path):
    where = {"ecliptic_longitude_deg": 300, "ecliptic_latitude_deg": 40}
    result = package.fit(write_residuals(tmp_path / "a.csv"), **where)
    assert [name for name in PROMISED["python"]["Fit"] if not hasattr(result, name)] == []


@pytest.mark.parametrize("command", PROMISED["commands"])
def test_the_commands_and_their_flags(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        build_parser().parse_args([command, "--help"])
    assert set(PROMISED["commands"][command]) <= set(
        re.findall(r"--[\w-]+", capsys.readouterr().out)
    )


def test_the_targets():
    rules = re.findall(r"^rule (\w+):", bundle.SNAKEFILE.read_text(encoding="utf-8"), re.MULTILINE)
    assert set(PROMISED["targets"]) <= set(bundle.TARGETS) == set(rules) - {"all"}


def test_the_rules_keep_their_names(tmp_path):
    study = write_study(tmp_path, tiny_study(sweep={"epochs": [20, 30]}))
    listed = psrefract("run", study, "--list-rules", cwd=tmp_path).stdout.split()
    assert set(PROMISED["rules"]) - set(listed) == set()


def test_a_rule_that_could_be_a_target_still_can(tmp_path):
    listed = psrefract("run", "--list-target-rules", cwd=tmp_path).stdout.split()
    assert {"draw_paper", "judge_claims", "draw_rms", "summarise_fits"} - set(listed) == set()


@pytest.mark.parametrize("path", PROMISED["import_paths"])
def test_an_import_path_that_users_were_given(path):
    if "slurm" in path and not find_spec("snakemake_executor_plugin_slurm"):
        pytest.skip("the extra slurm is not installed")
    assert pkgutil.resolve_name(path)


def test_the_study_keys_are_those_promised():
    assert set(PROMISED["study_keys"].split()) == set(study_keys(study_schema()))


def test_the_default_target_makes_the_promised_files(tmp_path):
    psrefract("run", study := write_study(tmp_path, tiny_study(realisations=2)), cwd=tmp_path)
    assert "Nothing to be done" in psrefract("run", study, "--dry-run", cwd=tmp_path).stdout
    for target in ("summary", "summary_since_the_stored_result", "figures"):
        assert broken_promises(target, tmp_path / "results") == []


@each_format
def test_a_stored_result_opens_whole(stored):
    assert broken_promises("summary", stored) == []
    paths = list(stored.rglob("*.parquet"))
    assert paths
    for path in paths:
        record = json.loads(pq.read_schema(path).metadata[b"psrefract"])
        assert f"format_{record['format_version']}" == stored.name
        rows = pd.read_parquet(path)
        ours = parquet.read_columns([path], list(rows))
        for name in rows:
            pd.testing.assert_series_equal(
                pd.Series(list(ours[name]), name=name, dtype=rows[name].dtype),
                rows[name],
                check_exact=True,
            )


@each_format
def test_a_stored_study_gives_its_stored_rows_and_summary(stored, tmp_path):
    rows = package.simulate(package.load_study(stored / "study.yaml"), "P+1.a", "k", 1)
    expected = pd.read_parquet(stored / "delays").query("realisation == 1").reset_index(drop=True)
    delays = list(expected.filter(regex="_ns$"))
    rest = list(expected.columns.drop(delays))
    pd.testing.assert_frame_equal(rows[delays], expected[delays], rtol=0, atol=DELAY_NS)
    pd.testing.assert_frame_equal(rows[rest], expected[rest], rtol=FLUX, atol=0)
    np.testing.assert_array_max_ulp(rows["mjd"].to_numpy(), expected["mjd"].to_numpy(), 2)
    write_summary(list(map(str, stored.glob("t_inf_statistics/*"))), tmp_path / "summary.csv")
    expected = pd.read_csv(stored / "summary.csv")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "summary.csv")[list(expected)], expected)


@each_format
def test_a_run_carries_on_from_a_stored_result(stored, tmp_path):
    shutil.copytree(stored, tmp_path / "results")
    (tmp_path / "results/terms.csv").unlink()
    psrefract(*(run := ("run", stored / "study.yaml", "./results/terms.csv")), cwd=tmp_path)
    expected = pd.read_csv(stored / "terms.csv")
    pd.testing.assert_frame_equal(
        pd.read_csv(tmp_path / "results/terms.csv")[list(expected)], expected
    )
    assert not (tmp_path / "results/superseded").exists()
    assert "jobs done" not in psrefract(*run, cwd=tmp_path).stderr


@each_format
def test_a_stored_result_is_not_taken_for_another_study_and_is_kept(stored, tmp_path):
    results = shutil.copytree(stored, tmp_path / "results")
    (results / "strategy.csv").write_text("the user's own")
    psrefract("run", stored / "study.yaml", "screens", "--config", "seed=1", cwd=tmp_path)
    (aside,) = results.glob("superseded/*")
    for path in stored.rglob("*.*"):
        if path.parent.name != "screens" and path.name != "study.yaml":
            assert (aside / path.relative_to(stored)).read_bytes() == path.read_bytes()
    assert not pd.read_parquet(results / "screens").equals(pd.read_parquet(stored / "screens"))
    assert (results / "strategy.csv").exists()


@each_format
def test_a_stored_table_that_is_cut_short_is_made_again(stored, tmp_path):
    table = shutil.copytree(stored, tmp_path / "results") / "terms.csv"
    table.write_bytes(table.read_bytes()[:-30])
    psrefract("run", stored / "study.yaml", "results/terms.csv", cwd=tmp_path)
    expected = pd.read_csv(stored / "terms.csv")
    pd.testing.assert_frame_equal(pd.read_csv(table)[list(expected)], expected)
