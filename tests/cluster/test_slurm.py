import subprocess
import time

import pytest
from guides import follow, steps_of
from made_up_array import write_residuals
from support import PSREFRACT, psrefract, tiny_study, write_study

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


def screens(folder, *words):
    """The words that draw one block of screens."""
    return "run", write_study(folder, tiny_study()), "screens", *SLURM, *words


def last_error(said):
    return next(line for line in said.splitlines()[-2:] if line.startswith("psrefract: error: "))


def test_a_partition_called_all_serves_and_a_mistyped_one_is_named(tmp_path):
    run = screens(tmp_path, "--default-resources")
    said = psrefract(*run, "slurm_partition=al", cwd=tmp_path, status=1, timeout=300).stderr
    assert "Invalid partition name specified" in last_error(said)
    assert "Slurm lists all, short, urgent." in last_error(said)
    said = psrefract(*run, "slurm_partition=all", "mem_mb_per_cpu=10", cwd=tmp_path, timeout=300)
    assert "warning: Slurm job" not in said.stderr  # 10 MB would not have been enough


def test_a_job_that_is_killed_for_its_memory_gets_more_and_the_run_says_so(tmp_path):
    run = screens(tmp_path, "--set-resources", "draw_screens:mem_mb=10", "--retries", 1)
    said = psrefract(*run, cwd=tmp_path, status=1, timeout=300).stderr
    assert "ended as OUT_OF_MEMORY at 10 MB. Trying again with 20 MB." in said
    assert "at 20 MB. Ask for more with --set-resources draw_screens:mem_mb=40" in last_error(said)


def test_a_job_that_times_out_at_the_partitions_limit_is_not_tried_again(tmp_path):
    options = "--precommand", "sleep 600", "--default-resources", "slurm_partition=short"
    said = psrefract(*screens(tmp_path, *options), cwd=tmp_path, status=1, timeout=400).stderr
    assert "TIMEOUT (TimeLimit) at 1 min. That is the limit of the partition" in last_error(said)
    assert "Trying again" not in said


@pytest.mark.parametrize(
    ("event", "status", "state", "words"),
    [
        ("scancel {job}", 1, "CANCELLED", "ended as CANCELLED. The same command"),
        ("srun --partition=urgent --exclusive true", 1, "PREEMPTED", "ended as PREEMPTED"),
        ("scontrol requeuehold {job}", 1, "CANCELLED", "requeued in held state"),
        ("kill -TERM {run}", 130, "CANCELLED", "interrupted"),
    ],
)
def test_a_run_ends_when_its_job_is_stopped(tmp_path, event, status, state, words):
    earlier, options = submissions(), ("--precommand", "sleep 600", "--retries", 0)
    command = [*PSREFRACT, *map(str, screens(tmp_path, *options))]
    run = subprocess.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, text=True)
    try:
        while not (new := [j for j, s in submissions().items() if "RUNNING" in s]):
            assert run.poll() is None
            time.sleep(0.5)
        (job,) = set(new) - set(earlier)
        subprocess.run(event.format(job=job, run=run.pid), shell=True, check=True, timeout=100)
        said = run.communicate(timeout=200)[1]
    finally:
        run.kill()
        run.communicate()
    assert run.returncode == status, said
    assert words in "".join(said.splitlines()[-2:])
    assert "scancel failed" not in said
    assert submissions()[job].split()[0] in (state, "COMPLETING")


def test_the_guide_prints_what_it_shows(tmp_path):
    earlier = submissions()
    follow("clusters", tmp_path, *steps_of("clusters"))
    assert {state for job, state in submissions().items() if job not in earlier} == {"COMPLETED 1"}
