"""Plain Snakemake gives our jobs to workers, and a parent workflow's own to no one."""

import os
import signal
import subprocess
import sys
from multiprocessing import Pipe

import pytest
import yaml
from support import tiny_study, write_study

from psrefract import bundle

STUDY = tiny_study(realisations_per_job=1)
#: Each Python notes its arguments.
WITNESS = "import sys; print(*sys.orig_argv[1:], file=open(__file__ + '.starts', 'a'), flush=True)"
PARENT = """
from psrefract.bundle import SNAKEFILE

module ism:
    snakefile: str(SNAKEFILE)
    prefix: "ism"
    config: config["ism"]

use rule * from ism as ism_*

rule own:
    input: rules.ism_screens.input
    output: "own/{number}"
    script: "draw_screens.py"
"""
#: It has the name of one of ours, and is given the parent's config.
OWN_SCRIPT = "open(snakemake.output[0], 'w').write(snakemake.config['word'])"
REPORT = """
onsuccess:
    scheduler = workflow.scheduler
    print("greedy:", scheduler._job_selector == scheduler.job_selector_greedy)
    print("limit:", scheduler.job_rate_limiter and scheduler.job_rate_limiter.max_jobs)
"""


def snakemake(folder, snakefile, *words, python=sys.executable):
    """What it printed, and how many Pythons it started as workers and for single scripts."""
    (folder / "Snakefile").write_text(snakefile + REPORT)
    (folder / "sitecustomize.py").write_text(WITNESS)
    path = os.pathsep.join(filter(None, [str(folder), os.environ.get("PYTHONPATH")]))
    done = subprocess.run(
        [python, "-m", "snakemake", *words, "--configfile", "study.yaml", "--cores", "1"],
        cwd=folder,
        env=os.environ | {"PYTHONPATH": path},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stdout + done.stderr
    starts = (folder / "sitecustomize.py.starts").read_text()
    return done.stdout, starts.count("workflow.worker"), starts.count(".snakemake/scripts")


@pytest.mark.parametrize(
    ("words", "limit"), [(["--quiet", "all"], None), (["--max-jobs-per-timespan", "50/1s"], 50)]
)
def test_plain_snakemake_starts_one_python_for_each_core(tmp_path, words, limit):
    write_study(tmp_path, STUDY)
    (tmp_path / "a space").symlink_to(sys.prefix)
    python = tmp_path / "a space" / os.path.relpath(sys.executable, sys.prefix)
    ours = f"include: {str(bundle.SNAKEFILE)!r}"
    said, workers, scripts = snakemake(tmp_path, ours, "screens", *words, python=python)
    assert (workers, scripts) == (1, 0)
    assert f"greedy: True\nlimit: {limit}" in said
    assert len(list(tmp_path.glob("results/screens/*"))) == 4


def test_a_parents_own_scripts_and_scheduler_are_left_as_they_are(tmp_path):
    (tmp_path / "study.yaml").write_text(yaml.safe_dump({"ism": STUDY, "word": "mine"}))
    (tmp_path / "draw_screens.py").write_text(OWN_SCRIPT)
    said, workers, scripts = snakemake(tmp_path, PARENT, "own/1", "own/2")
    assert (workers, scripts) == (1, 2)
    assert "greedy: False\nlimit: 100" in said
    assert [path.read_text() for path in tmp_path.glob("own/*")] == ["mine", "mine"]


def test_a_worker_ends_without_a_word_at_ctrl_c(tmp_path):
    script = tmp_path / "job.py"
    script.write_text("import time; print('begun', flush=True); time.sleep(600)")
    ours, its = Pipe()
    with ours, its:
        worker = subprocess.Popen(
            [sys.executable, "-m", "psrefract.workflow.worker", str(its.fileno())],
            pass_fds=[its.fileno()],
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
        )
        ours.send((str(script), None))
        assert worker.stdout.readline() == "begun\n"
        worker.send_signal(signal.SIGINT)
        assert worker.communicate()[0] == ""
        assert not ours.poll(), "the job must not be reported as done"
