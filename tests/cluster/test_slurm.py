import os
import shutil
import subprocess

import pytest
from made_up_array import write_residuals
from support import psrefract, tiny_study, write_study

pytestmark = pytest.mark.cluster

SLURM = ("--profile", "slurm", "--slurm-init-seconds-before-status-checks", 2)


def submissions():
    """The state and the cores of each job that Slurm remembers, by its number."""
    words = ["squeue", "--noheader", "--states=all", "--format=%i %T %C"]
    lines = subprocess.run(words, capture_output=True, text=True, check=True).stdout.splitlines()
    return dict(line.split(" ", 1) for line in lines)


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        # Each block's simulation and its fits, the tuning, the training, and two summaries.
        ({"realisations_per_job": 2}, 8),
        # If one block tunes the weights, each is a single submission.
        ({"realisations_per_job": 2, "tuning_realisations": 2, "keep_rows": False}, 5),
    ],
)
def test_slurm_gives_the_summary_of_a_local_run_in_few_submissions(tmp_path, changes, expected):
    run, earlier = ("run", write_study(tmp_path, tiny_study(**changes)), "summary"), submissions()
    psrefract(*run, "--directory", "local", cwd=tmp_path)
    said = psrefract(*run, "--directory", "on slurm", *SLURM, cwd=tmp_path, timeout=900).stderr
    assert "15 of 15 jobs done" in said
    local, slurm = (tmp_path / folder / "results" for folder in ("local", "on slurm"))
    for table in ("summary.csv", "weights.csv", "terms.csv"):
        assert (slurm / table).read_text() == (local / table).read_text()
    assert len(list(slurm.rglob("*.parquet"))) == len(list(local.rglob("*.parquet")))
    new = [state for job, state in submissions().items() if job not in earlier]
    assert new == ["COMPLETED 1"] * expected


def test_slurm_fits_an_array_and_goes_on_past_a_pulsar_that_fails(tmp_path):
    write_residuals(tmp_path / "good.csv")
    observations = {"lost": {"residuals": "lost.csv"}, "good": {"residuals": "good.csv"}}
    study, earlier = write_study(tmp_path, {"observations": observations}), submissions()
    run = ("run", study, *SLURM, "--retries", 1)
    said = psrefract(*run, cwd=tmp_path, status=1, timeout=900).stderr
    assert "psrefract: warning: good: The pulsar's position is not known" in said
    assert f"psrefract: error: lost: {tmp_path}/lost.csv: cannot be read" in said
    assert "1 of 2 pulsars could not be fitted: lost." in said
    rows = (tmp_path / "results/fit.csv").read_text().splitlines()
    assert [row.split(",")[0] for row in rows] == ["pulsar", "good"]
    new = [state for job, state in submissions().items() if job not in earlier]
    assert sorted(new) == ["COMPLETED 1", "FAILED 1", "FAILED 1"]


def with_stand_ins(folder, **programs):
    """An environment in which some of Slurm's programs are these lines of shell."""
    for name, body in programs.items():
        (folder / name).write_text(f"#!/bin/bash\n{body}\n")
        (folder / name).chmod(0o755)
    return os.environ | {"PATH": f"{folder}:{os.environ['PATH']}"}


def test_a_run_ends_where_squeue_forgets_jobs_at_once_and_sacct_answers(tmp_path):
    squeue = shutil.which("squeue")
    environment = with_stand_ins(
        tmp_path,
        squeue=f'{squeue} "$@" | grep -v COMPLETED || true',
        sacct=f"{squeue} --noheader --states=all --format='%i|%T' --name \"${{@: -1}}\"",
    )
    run = ("run", write_study(tmp_path, tiny_study()), "screens", *SLURM)
    said = psrefract(*run, cwd=tmp_path, env=environment, timeout=200).stderr
    assert len(list(tmp_path.glob("results/screens/*"))) == 1
    assert "psrefract: warning: No SLURM account given" in said  # the plugin's own


def test_a_short_memory_with_no_accounts_is_warned_of(tmp_path):
    scontrol = f"{shutil.which('scontrol')} \"$@\" | sed 's/^MinJobAge.*/MinJobAge = 60 sec/'"
    run = ("run", write_study(tmp_path, tiny_study()), "screens", *SLURM)
    done = psrefract(*run, cwd=tmp_path, env=with_stand_ins(tmp_path, scontrol=scontrol))
    assert "squeue forgets a job 60 s after it ends" in done.stderr
