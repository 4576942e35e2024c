"""A run's jobs, from their submission to their end.

Every wait either has a limit, or is for something that Slurm says is under way. The limits are
counted in polls, so a site that asks for slow polling gets more patience too.
"""

import re
from collections import deque
from contextlib import suppress
from typing import Protocol
from uuid import uuid4

from psrefract.workflow.slurm import Slurm, SlurmError, Status
from psrefract.workflow.slurm_states import (
    ADVICE,
    FINAL,
    OTHERWISE,
    RAN_OUT,
    SHARED_LIMIT,
    Phase,
    cause_of,
    phase_of,
    subject_of,
)
from psrefract.workflow.slurm_submission import Submission

#: The polls after which a state is taken to last, and after which Slurm is taken to be down.
SETTLED, PATIENCE = 5, 30

_UNLISTED = Status("UNKNOWN", "Slurm has no record of its end")


class Owner(Protocol):
    """Who is told what becomes of the jobs."""

    def submitted(self, submission: Submission) -> None:
        """Slurm has taken a try at a job."""

    def succeeded(self, submission: Submission) -> None:
        """A job has done its work."""

    def failed(self, submission: Submission, reason: str) -> None:
        """A job has failed, and will not be tried again."""

    def warn(self, message: str) -> None:
        """The user should know why the run is taking longer."""


class Queue:
    """One thread calls ``submit`` and ``poll`` in turn. Any may add to ``waiting``."""

    def __init__(self, slurm: Slurm, owner: Owner) -> None:
        self._slurm, self._owner = slurm, owner
        self.waiting = deque[Submission]()
        self.active: dict[str, Submission] = {}
        self._limits: dict[str, dict[str, float]] = {}
        #: A job prints this last, which shows that it succeeded even if Slurm has forgotten it.
        self._last_line = f"Finished for the run {uuid4()}"
        self._may_submit = True
        #: The refusals in a row with nothing to wait for, and the polls in a row with no answer.
        self._refusals = self._silences = 0
        #: Whether an ``sbatch`` that failed may have submitted its job all the same.
        self._may_have_strays = False

    def submit(self) -> bool:
        """Offer Slurm the next job, unless it had no room since the last poll. Says if it did."""
        if not (self.waiting and self._may_submit):
            return False
        submission = self.waiting.popleft()
        self._keep_within_limits(submission)
        words, given = submission.sbatch(self._last_line)
        try:
            answer = self._slurm.ask(*words, given=given)
        except SlurmError as error:
            self._refused(submission, str(error))
            return True
        # A site's wrapper may print more than the number, or ignore --parsable.
        if numbers := re.findall(r"(?m)^(?:Submitted batch job )?(\d+)(?:;\S+| on .*)?$", answer):
            submission.number, submission.status, submission.polls = numbers[-1], None, 0
            self.active[submission.number], self._refusals = submission, 0
            self._owner.submitted(submission)
        else:
            self._may_have_strays = True
            said = " ".join(answer.split())
            self._owner.failed(submission, f"sbatch gave no job's number: '{said}'. {OTHERWISE}")
        return True

    def poll(self) -> None:
        """Ask after the active jobs, and deal with those that have ended or never will."""
        self._may_submit = True
        if not (self.active or self._may_have_strays):
            return
        try:
            queued, complaint = self._slurm.queued(), ""
        except SlurmError as error:
            queued, complaint = {}, str(error)
        if self._may_have_strays:
            self._cancel(self._strays(queued))
        statuses = queued | self._accounts_of_the_ended(queued)
        for number, submission in list(self.active.items()):
            if number in statuses or not complaint:
                dropped = not complaint and number not in queued
                self._follow(submission, statuses.get(number, _UNLISTED), dropped)
        self._silences = self._silences + 1 if complaint else 0
        if self._silences == 2:
            self._owner.warn(f"Slurm does not answer: {complaint}. The run waits for it.")
        elif self._silences >= PATIENCE and not statuses:
            self._give_up(f"Slurm does not answer: {complaint}. {ADVICE['silence']}")

    def cancel_all(self) -> None:
        """End every job of the run."""
        numbers = list(self.active)
        if self._may_have_strays:
            with suppress(SlurmError):
                numbers += self._strays(self._slurm.queued())
        self._cancel(numbers)
        self.active.clear()

    def _keep_within_limits(self, submission: Submission) -> None:
        if submission.partition not in self._limits:
            self._limits[submission.partition] = self._slurm.limits(submission.partition)
        submission.limits = self._limits[submission.partition]
        for resource, amount in submission.request.items():
            submission.ask_for(resource, amount)
            if submission.request[resource] < amount:
                self._owner.warn(
                    f"The partition {submission.partition} allows {submission.amount(resource)}. "
                    "Jobs that may need more ask for just that."
                )

    def _refused(self, submission: Submission, complaint: str) -> None:
        subject = subject_of(complaint)
        if subject not in ("room", "silence"):
            reason = self._objection(submission, "Slurm refused", complaint)
            self._owner.failed(submission, reason)
            return
        self.waiting.appendleft(submission)
        self._may_submit = False
        self._may_have_strays |= subject == "silence"
        busy = subject == "room" and (self.active or self._slurm.holds_jobs_of_the_user())
        self._refusals = 0 if busy else self._refusals + 1
        in_others_hands = subject == "silence" or re.search(SHARED_LIMIT, complaint)
        if self._refusals >= (PATIENCE if in_others_hands else SETTLED):
            self._give_up(f"Slurm takes no jobs: {complaint}. {ADVICE[subject]}")
        else:
            self._owner.warn(f"Slurm takes no more jobs for now, so the rest wait: {complaint}.")

    def _objection(self, submission: Submission, verb: str, complaint: str) -> str:
        """Slurm's words, and advice. An objection to every job has the same text for each."""
        subject = subject_of(complaint)
        if subject in submission.request:
            advice = submission.how_to_ask_for_less(subject)
            return f"{verb} {submission.name}: {complaint}. {advice}"
        advice = ADVICE.get(subject, OTHERWISE)
        if subject.startswith("slurm_") and (choices := self._slurm.choices(subject)):
            advice += f" Slurm lists {', '.join(choices)}."
        return f"{verb} a job: {complaint}. {advice}"

    def _accounts_of_the_ended(self, queued: dict[str, Status]) -> dict[str, Status]:
        """The accounts remember longer than the controller, and know who cancelled a job."""
        wanted = [n for n in self.active if n not in queued or queued[n].state == "CANCELLED"]
        with suppress(SlurmError):
            accounts = self._slurm.accounted(wanted) if wanted else {}
            return {
                number: status
                for number, status in accounts.items()
                if number in wanted and queued.get(number, status).state == status.state
            }
        return {}

    def _follow(self, submission: Submission, status: Status, dropped: bool) -> None:
        """Act on a job's status. If the controller has dropped it, that is the accounts' word."""
        submission.polls = submission.polls + 1 if status == submission.status else 1
        submission.status, phase = status, phase_of(status)
        settled = submission.polls >= SETTLED
        # Its work is over, though the accounts may never catch up, or its node never be cleared.
        over = phase is Phase.ALIVE and (dropped or status.state == "COMPLETING")
        lost = over and submission.polls >= (SETTLED if status == _UNLISTED else PATIENCE)
        # Slurm shows one partition's reason, although the job may start in another on its list.
        barred = phase is Phase.BARRED and "," not in submission.partition
        if phase is Phase.COMPLETED or (over and self._last_line in submission.printed()):
            self._owner.succeeded(self.active.pop(submission.number))
        elif phase is Phase.FAILED or lost:
            self._retry(submission, _UNLISTED if lost else status)
        elif phase is Phase.STRANDED and settled:
            self._cancel([] if dropped else [submission.number])
            self._retry(submission, status)
        elif barred and settled:
            self._cancel([self.active.pop(submission.number).number])
            reason = self._objection(submission, "Slurm will never start", status.detail)
            self._owner.failed(submission, reason)
        elif settled and status.state != "RUNNING":
            held = " scontrol release lets a held job start." * status.detail.startswith("JobHeld")
            self._owner.warn(f"The run is waiting for jobs that Slurm shows as {status}.{held}")

    def _retry(self, submission: Submission, status: Status) -> None:
        del self.active[submission.number]
        cause = cause_of(status, submission.printed())
        resource = RAN_OUT.get(cause.state)
        hopeless = cause.state in FINAL or (resource and not submission.can_have_more(resource))
        if hopeless or not submission.retries:
            self._owner.failed(submission, submission.explanation(cause))
            return
        ending = submission.ending(cause)
        if resource:
            submission.ask_for(resource, 2 * submission.request[resource])
        change = f" with {submission.amount(resource)}" if resource else ""
        self._owner.warn(f"{ending}. Trying again{change}.")
        submission.retries -= 1
        self.waiting.append(submission)

    def _give_up(self, reason: str) -> None:
        abandoned = list(self.active.values())
        self.cancel_all()
        while self.waiting:
            abandoned.append(self.waiting.popleft())
        for submission in abandoned:
            self._owner.failed(submission, reason)

    def _strays(self, queued: dict[str, Status]) -> list[str]:
        alive = (number for number, status in queued.items() if phase_of(status) is Phase.ALIVE)
        return [number for number in alive if number not in self.active]

    def _cancel(self, numbers: list[str]) -> None:
        try:
            self._slurm.cancel(numbers)
        except SlurmError as error:
            self._owner.warn(f"scancel failed: {error}. Check the jobs {' '.join(numbers)}.")
