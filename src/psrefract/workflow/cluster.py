"""What a run does first when its jobs go to a cluster."""

from collections.abc import Iterator

from psrefract.study.job_size import CLUSTER_START_UP_SECONDS, mostly_start_up
from psrefract.workflow.internals.run import Run
from psrefract.workflow.plan import Plan


def before_submitting(plan: Plan, run: Run) -> Iterator[str]:
    """Check the study and the cluster against each other. Gives the warnings to show."""
    cases = list(plan.cases.values())
    said = mostly_start_up(cases)  # as the study was loaded
    if not said and (waste := mostly_start_up(cases, CLUSTER_START_UP_SECONDS)):
        yield waste
