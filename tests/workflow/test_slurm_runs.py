"""Whole runs, against stand-ins for Slurm's programs."""

import os
import signal
import subprocess
import sys
import time

import pytest
from made_up_array import write_pair
from stand_in_slurm import BAD_ACCOUNT, NO_ACCOUNTS, Site
from support import PSREFRACT, ROOT, tiny_study, write_study

SNAKEMAKE = [sys.executable, "-m", "snakemake", "-s", ROOT / "Snakefile"]
SNAKEMAKE += ["--configfile", "study.yaml", "--profile"]
WAYS = {
    "psrefract": [*PSREFRACT, "run", "study.yaml", "--profile", "slurm"],
    "snakemake": [*SNAKEMAKE, ROOT / "workflow/profiles/slurm"],
    "released profile": [*SNAKEMAKE, ROOT / "tests/workflow/released_profile"],
}


@pytest.fixture
def site(tmp_path):
    write_study(tmp_path, tiny_study(realisations_per_job=2))
    return Site(tmp_path / "site")


def start(site, way, target, *words):
    return subprocess.Popen(
        [*WAYS[way], "--slurm-init-seconds-before-status-checks", "1", target, *words],
        cwd=site.folder.parent,
        env=os.environ | {"PATH": site.path},
        stderr=subprocess.PIPE,
        text=True,
    )


def ending(run, status):
    """The last three lines of a run."""
    try:
        said = run.communicate(timeout=300)[1]
    finally:
        run.kill()
    assert run.returncode == status, said
    assert 'File "' not in said  # nor any line of a traceback
    return "\n".join(said.splitlines()[-3:])


@pytest.mark.parametrize("way", WAYS)
def test_a_mistyped_account_ends_the_run_with_slurms_reason(site, way):
    site.fail("sbatch", BAD_ACCOUNT)
    names = "slurm_account=24-1", "slurm_partition=all"  # as Python, 23 and a function
    said = ending(start(site, way, "delays", "--default-resources", *names), 1)
    assert said.count("Invalid account or account/partition combination specified") == 1
    assert "--default-resources slurm_account=NAME. Slurm lists pulsars, students." in said
    assert (site.asked("-A"), site.asked("-p")) == (["24-1"], ["all"])


@pytest.mark.parametrize("way", ["psrefract", "snakemake"])
def test_a_group_that_runs_out_of_memory_gets_more_by_the_processor_and_says_so(site, way):
    write_study(site.folder.parent, tiny_study())
    site.set(fates="OUT_OF_MEMORY")
    options = "--default-resources", "mem_mb_per_cpu=100", "--set-resources"
    said = ending(start(site, way, "delays", *options, "compute_delays:mem_mb=1100"), 1)
    assert site.asked("--mem-per-cpu") == ["1100", "2200", "3000"]
    assert (site.asked("--mem"), len(set(site.asked("-t")))) == ([], 1)
    assert "ended as OUT_OF_MEMORY at 3000 MB. That is the limit of the partition short." in said


@pytest.mark.parametrize(("way", "status"), [("psrefract", 130), ("snakemake", 1)])
def test_sigterm_cancels_the_jobs_and_ends_the_run(site, way, status):
    site.set(fates="PENDING|Priority", room=1)
    run = start(site, way, "screens")
    while len(site.calls("sbatch")) < 2 and run.poll() is None:
        time.sleep(0.1)
    run.send_signal(signal.SIGTERM)
    ending(run, status)
    assert site.states() == ["CANCELLED"]


def test_a_run_succeeds_with_room_for_one_job_no_records_and_no_home_on_the_nodes(site, tmp_path):
    # Not even root can make a folder in a file.
    site.set(room=1, forgets="", node="unset XDG_CACHE_HOME; export HOME=/dev/null/home")
    site.fail("sacct", NO_ACCOUNTS)
    words = "--retries", "0", "--default-resources", "slurm_partition=all"
    assert "4 of 4 jobs done" in ending(start(site, "psrefract", "screens", *words), 0)
    assert site.states() == ["COMPLETED"] * 2
    assert len(list(tmp_path.glob("results/screens/*.parquet"))) == 2
    assert "source-cache" not in "".join(site.calls("sbatch"))  # nor the login node's


@pytest.mark.slow
def test_nodes_with_no_home_compile_kernels_read_toas_and_draw(site, tmp_path):
    write_pair(tmp_path)
    write_study(tmp_path, tiny_study(observations={"a": {"par": "a.par", "tim": "a.tim"}}))
    site.set(node="unset XDG_CACHE_HOME NUMBA_CACHE_DIR MPLCONFIGDIR; export HOME=/dev/null/home")
    words = "fit", "--retries", "0", "--slurm-pass-command-as-script"
    ending(start(site, "snakemake", "delays", *words), 0)
    assert site.states() == ["COMPLETED"] * 2
    assert list(tmp_path.glob(".snakemake/psrefract/cache/**/*.nbc"))
