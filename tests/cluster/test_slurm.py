import subprocess

import pytest
from support import psrefract, tiny_study, write_study

pytestmark = pytest.mark.cluster


def test_slurm_gives_the_summary_of_a_local_run(tmp_path):
    study = write_study(tmp_path, tiny_study(realisations_per_job=2))
    psrefract("run", study, "summary", "--directory", "local", cwd=tmp_path)
    psrefract(
        "run",
        study,
        "summary",
        "--directory",
        "on slurm",
        "--profile",
        "slurm",
        "--slurm-init-seconds-before-status-checks",
        2,
        cwd=tmp_path,
        timeout=1500,
    )
    for table in ("summary.csv", "weights.csv", "terms.csv"):
        local, slurm = (
            (tmp_path / folder / "results" / table).read_text() for folder in ("local", "on slurm")
        )
        assert slurm == local

    words = ["squeue", "--noheader", "--states=all", "--format=%T %C %k"]
    jobs = subprocess.run(words, capture_output=True, text=True, check=True).stdout.splitlines()
    assert all(job.startswith("COMPLETED 1 ") for job in jobs)
    assert sum("compute_delays" in job for job in jobs) == 2
    assert not any("record_study" in job for job in jobs)
