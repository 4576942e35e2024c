"""Learning that a Slurm job has ended. The plugin waits for ever for one that it cannot find."""

import subprocess
from functools import cache

from psrefract.workflow.internals.slurm_plugin import min_job_age, sacct_query

#: The plugin's polling slows to this many seconds while no job ends.
_LONGEST_POLL = 180


@cache
def status_command() -> str:
    """``sacct`` if it answers, because it never forgets a job. Our profile calls this."""
    try:
        subprocess.run(sacct_query(), capture_output=True, check=True, timeout=30)
    except (OSError, subprocess.SubprocessError):
        return "squeue"
    return "sacct"


def risk_of_waiting(command: str) -> str | None:
    """A warning, if a run that polls with this command may never learn that a job has ended."""
    answers = status_command() == "sacct"
    if command == "sacct" and not answers:
        return "sacct does not answer, so the run may never end. Add --slurm-status-command squeue."
    age = min_job_age() if command == "squeue" else None
    if not age or age > _LONGEST_POLL:  # a MinJobAge of 0 keeps every job
        return None
    advice = (
        "Add --slurm-status-command sacct."
        if answers
        else "sacct does not answer either. If the run stalls with nothing in the queue, stop it "
        "and run it again inside one allocation, without --profile."
    )
    return (
        f"squeue forgets a job {age} s after it ends (MinJobAge), and Snakemake waits for ever for "
        f"one that it has missed. {advice}"
    )
