"""What the Slurm plugin asks of Slurm."""

import shlex

from snakemake_executor_plugin_slurm.job_status_query import get_min_job_age, query_job_status_sacct


def sacct_query() -> list[str]:
    """The command with which it polls ``sacct``."""
    return shlex.split(query_job_status_sacct("psrefract"))


def min_job_age() -> int | None:
    """For how many seconds ``squeue`` remembers a job that has ended, if Slurm says."""
    age: int | None = get_min_job_age()
    return age
