import io
import os
import shutil
import subprocess
import sys

import pytest
from support import ROOT, tiny_study

from psrefract import bundle, load_study
from psrefract.workflow import fingerprint, resources
from psrefract.workflow.plan import Plan
from psrefract.workflow.progress import Progress

STAGES = ["draw_screens", "compute_delays", "describe_terms", "tune_weights", "mitigate"]


@pytest.mark.parametrize(
    ("edited", "affected"),
    [
        ("screens/spectra.py", {"draw_screens", "compute_delays", "tune_weights", "mitigate"}),
        ("delays/paraboloid/descent.py", {"compute_delays"}),
        ("statistics/burg.py", {"describe_terms", "mitigate"}),
        ("mitigation/tuning.py", {"tune_weights"}),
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
        return {
            (stage, plan.code(f"{stage}.py", engine=stage == "compute_delays")) for stage in STAGES
        }

    monkeypatch.setattr(bundle, "PACKAGE", shutil.copytree(bundle.PACKAGE, tmp_path / "psrefract"))
    before = fingerprints()
    with (bundle.PACKAGE / edited).open("a") as file:
        file.write("CHANGED = True\n")
    assert {stage for stage, _ in fingerprints() - before} == affected


class Wildcards(dict):
    __getattr__ = dict.__getitem__


def requested(cost, attempt=1, **changes):
    plan = Plan(load_study(tiny_study(**changes)))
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


def test_the_time_left_weighs_each_rule_by_its_own_jobs():
    now, shown = [0.0], io.StringIO()
    progress = Progress(shown, lambda: now[0])
    for line in ["Job stats:", "job count", "--- ---", "quick 3", "slow 5", "total 8"]:
        progress.read(line)
    for job, (rule, seconds) in enumerate([("quick", 1), ("slow", 30)]):
        progress.read(f"    jobid: {job}")
        now[0] += seconds
        progress.read(f"Finished jobid: {job} (Rule: {rule})")
    assert shown.getvalue() == "2 of 8 jobs done, about 2 min 2 s left\n"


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
