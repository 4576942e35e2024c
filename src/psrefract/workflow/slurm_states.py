"""What Slurm's states, refusals and logs mean, and what a user can do about each.

The states and the reasons are those of the manual pages of ``squeue`` and ``sacct``.
"""

import re
from enum import Enum, auto

from psrefract.workflow.slurm import Status


class Phase(Enum):
    """What is to be expected of a job."""

    #: It waits its turn, runs, or is paused. So is a job in a state that Slurm has yet to invent.
    ALIVE = auto()
    COMPLETED = auto()
    FAILED = auto()
    #: It has stopped or is held, but Slurm may be about to queue it again.
    STRANDED = auto()
    #: It waits for something that the cluster does not allow.
    BARRED = auto()


#: The resource that a job in each of these states has used up.
RAN_OUT = {"OUT_OF_MEMORY": "mem_mb", "TIMEOUT": "runtime"}
#: Somebody meant these, so the job is not tried again.
FINAL = {"CANCELLED", "DEADLINE"}
_FAILED = {"FAILED", "BOOT_FAIL", *RAN_OUT, *FINAL}
_STRANDED = {"PREEMPTED", "NODE_FAIL", "REVOKED", "REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT"}
_HELD_AFTER_A_FAULT = r"(?i)requeued.*held|JobHoldMaxRequeue|ReservationDeleted"
_NEVER_ALLOWED = (
    r"Partition(TimeLimit|Config)|BadConstraints|Invalid(Account|QOS)|NotAllowed|not permitted"
    r"|DependencyNeverSatisfied|MaxMemPerLimit|(QOS|Assoc)Max\w+Per(Job|Node)|QOSMin"
)

#: What the node writes in a job's log as it ends it. The job's state may be only FAILED.
_LAST_WORDS = {
    "OUT_OF_MEMORY": r"(?i)oom.kill|exceeded (job |virtual )?memory limit|out of memory",
    "TIMEOUT": r"CANCELLED AT \S+ DUE TO TIME LIMIT",
    "PREEMPTED": r"CANCELLED AT \S+ DUE TO PREEMPTION",
    "NODE_FAIL": r"CANCELLED AT \S+ DUE TO NODE FAILURE",
    "CANCELLED": r"CANCELLED AT \S+ \*\*\*",
}

#: What a refusal or a reason for waiting is about. The first that matches counts, because Slurm
#: follows the name of a limit with a sentence that lists every kind.
_SUBJECTS = {
    "room": r"(Max|Grp)Submit|temporarily|queue full",
    "runtime": r"MaxWall|TimeLimit|MinutesPerJob|[Tt]ime limit (is|spec)",
    "mem_mb": r"Max\w*Mem|MinMem|Memory (spec|required)",
    "silence": r"Unable to contact|[Tt]imed out|was interrupted|Zero Bytes|backup.*standby",
    "slurm_account": r"(?i)invalid ?account|AccountNotAllowed|account not permitted",
    "qos": r"(?i)invalid ?qos|QOSNotAllowed|qos not permitted",
    "slurm_partition": r"(?i)partition|node configuration",
    "sbatch": r"sbatch cannot be run",
}
_SOME_LIMIT = "Job violates accounting/QOS policy"
#: A want of room that the end of other people's jobs may mend.
SHARED_LIMIT = r"GrpSubmit|PerAccount|temporarily|queue full"

ADVICE = {
    "slurm_account": "Name one that you may use, with --default-resources slurm_account=NAME.",
    "slurm_partition": "Name one that suits, with --default-resources slurm_partition=NAME.",
    "qos": "Name one that you may use, with --slurm-qos NAME.",
    "room": (
        "None of the jobs in the queue is yours. Run the same command later, use another "
        "slurm_account or --slurm-qos, or ask the cluster's administrators about the limit."
    ),
    "silence": "Run the same command when the cluster answers again.",
    "sbatch": "Run this on the cluster's login node, or leave out --profile.",
    "CANCELLED": "The same command carries on from here.",
    "DEADLINE": "Move the --deadline in slurm_extra, or leave it out.",
    "PREEMPTED": "Use a slurm_partition or --slurm-qos that is not preempted, or more --retries.",
    "RESV_DEL_HOLD": "Its reservation has gone. Change --slurm-reservation, or leave it out.",
    **dict.fromkeys(
        ("NODE_FAIL", "BOOT_FAIL", "REVOKED", "REQUEUE_HOLD", "SPECIAL_EXIT", "PENDING"),
        "Run the same command again. If it recurs, tell the cluster's administrators.",
    ),
}
OTHERWISE = "Check --default-resources and the --slurm options against the cluster's rules."


def phase_of(status: Status) -> Phase:
    """What is to be expected of a job with this status."""
    pending = status.detail if status.state == "PENDING" else ""
    if status.state == "COMPLETED":
        return Phase.COMPLETED
    if status.state in _FAILED:
        return Phase.FAILED
    if status.state in _STRANDED or re.search(_HELD_AFTER_A_FAULT, pending):
        return Phase.STRANDED
    return Phase.BARRED if re.search(_NEVER_ALLOWED, pending) else Phase.ALIVE


def cause_of(status: Status, log: str) -> Status:
    """Why a job ended, where its log says more than its state does."""
    if status.state not in ("DEADLINE", *RAN_OUT, *_STRANDED):
        for state, words in _LAST_WORDS.items():
            if re.search(words, log):
                return status if state == status.state else Status(state)
    return status


def subject_of(complaint: str) -> str:
    """What must change before Slurm takes or starts a job, or nothing if that is not known.

    >>> subject_of("Batch job submission failed: Invalid partition name specified")
    'slurm_partition'
    """
    for subject, words in _SUBJECTS.items():
        if re.search(words, complaint):
            return subject
    unnamed = _SOME_LIMIT in complaint and not re.search(r"\b(QOS|Assoc|Max)[A-Z]", complaint)
    return "room" if unnamed else ""
