import os
import pickle
import shutil
import subprocess
import sys

import pytest
from support import ROOT, tiny_case, tiny_study

from psrefract import bundle, load_study
from psrefract.study.case import Case
from psrefract.study.geometry import speed_of
from psrefract.study.white_noise import noise_of
from psrefract.workflow import fingerprint, needs, resources
from psrefract.workflow.plan import Plan

STAGES = ["draw_screens", "compute_delays", "describe_terms", "tune_weights", "mitigate"]


@pytest.mark.parametrize(
    ("edited", "affected"),
    [
        (
            "delays/screens/spectra.py",
            {"draw_screens", "compute_delays", "tune_weights", "mitigate"},
        ),
        ("delays/paraboloid/descent.py", {"compute_delays"}),
        ("estimators/series/burg.py", {"describe_terms", "mitigate"}),
        ("estimators/per_epoch/tuning.py", {"tune_weights"}),
        ("cli/run.py", set()),
        ("version.py", set()),
    ],
)
def test_an_edit_changes_the_fingerprints_of_the_rules_that_run_it(
    monkeypatch, tmp_path, edited, affected
):
    def fingerprints():
        fingerprint.fingerprint.cache_clear()
        fingerprint._imports.cache_clear()
        plan = Plan(load_study())
        code = {s: plan.code(f"{s}.py", engine=s == "compute_delays") for s in STAGES}
        return {(stage, parameter(None)) for stage, parameter in code.items()}

    monkeypatch.setattr(bundle, "PACKAGE", shutil.copytree(bundle.PACKAGE, tmp_path / "psrefract"))
    before = fingerprints()
    with (bundle.PACKAGE / edited).open("a") as file:
        file.write("CHANGED = True\n")
    assert {stage for stage, _ in fingerprints() - before} == affected


class Wildcards(dict):
    __getattr__ = dict.__getitem__


def requested(cost, attempt=1, on_cluster=False, **changes):
    plan = Plan(load_study(tiny_study(**changes)), on_cluster=on_cluster)
    wildcards = Wildcards(pulsar="P+1.a", medium="k", block=next(iter(plan.blocks)))
    return {name: ask(wildcards, attempt) for name, ask in resources.request(plan, cost).items()}


def test_resources_grow_with_the_study_and_double_on_a_retry():
    small = requested(resources.delays)
    large = requested(
        resources.delays, realisations=100, realisations_per_job=100, observing={"epochs": 100_000}
    )
    assert small["mem_mb"] < large["mem_mb"] < 2000
    assert large["runtime"] > 5 * small["runtime"]
    assert requested(resources.delays, attempt=2) == {
        name: 2 * value for name, value in small.items()
    }


def test_a_job_on_a_cluster_also_asks_for_the_snakemake_that_runs_it():
    here, there = (requested(resources.screens, on_cluster=on)["mem_mb"] for on in (False, True))
    assert 310 < there - here < 2 * 310  # the most that a Snakemake was seen to use, in MB


@pytest.mark.parametrize(
    ("read", "declared"),
    [
        (lambda case: case.mjds, ["observing", "pulsar.name"]),
        (noise_of, [key for key in needs.NOISE if key != "pulsar.toa_errors_ns"]),
        (speed_of, ["pulsar.effective_velocity_km_s"]),
        (lambda case: case.medium.get("outer_scale_au"), ["medium.beta"]),
        (lambda case: case.settings.get("receivers"), ["seed"]),
        (lambda case: case.changed(pulsar={"name": "q"}).mjds, ["observing", "pulsar.name"]),
    ],
)
def test_an_optional_key_cannot_be_read_unless_it_is_declared(read, declared):
    sent = pickle.loads(pickle.dumps(needs.select(tiny_case(), declared)))  # as a job gets it
    with pytest.raises(KeyError, match="declared"):
        read(Case(sent))


def test_an_optional_key_that_is_declared_may_be_absent():
    assert len(Case(needs.select(tiny_case(), needs.EPOCHS)).mjds) == 48


@pytest.mark.slow
def test_many_jobs_start_at_once_with_a_cold_cache_and_write_nothing_in_the_install(tmp_path):
    install = tmp_path / "install"
    shutil.copytree(ROOT / "src", install / "src", ignore=shutil.ignore_patterns("__pycache__"))
    for folder in ("config", "workflow"):
        shutil.copytree(ROOT / folder, install / folder)
    before = sorted(install.rglob("*"))
    code = (
        "import psrefract as p; study = p.load_study({'observing': {'epochs': 5}});"
        "print(p.__file__, p.simulate(study, 'B1937+21', 'kolmogorov', 0).total_ns.sum())"
    )
    (tmp_path / "no home").touch()
    environment = {key: value for key, value in os.environ.items() if key != "NUMBA_CACHE_DIR"}
    environment |= {"PYTHONPATH": str(install / "src"), "PYTHONDONTWRITEBYTECODE": "1"}
    jobs = [
        subprocess.Popen(
            [sys.executable, "-c", code],
            env=environment | {"XDG_CACHE_HOME": str(tmp_path / cache)},
            stdout=subprocess.PIPE,
            text=True,
        )
        for cache in ("cache", "cache", "cache", "no home")
    ]
    printed = {job.communicate()[0] for job in jobs}
    assert [job.returncode for job in jobs] == [0] * 4
    assert len(printed) == 1
    assert printed.pop().startswith(str(install))
    assert list(tmp_path.glob("cache/psrefract/*/*/*.nbc"))
    assert sorted(install.rglob("*")) == before
