"""Every state and refusal of Slurm, from stand-ins for its programs."""

import shutil

import pytest
from stand_in_slurm import BAD_ACCOUNT, FULL, NO_ACCOUNTS, POLICY, Site

from psrefract.workflow import slurm
from psrefract.workflow.slurm import Slurm, SlurmError
from psrefract.workflow.slurm_queue import PATIENCE, SETTLED, Queue
from psrefract.workflow.slurm_submission import Submission

DOWN = "slurm_load_jobs error: Unable to contact slurm controller (connect failure)"
REFUSED = "sbatch: error: Batch job submission failed: "
#: With COMPLETED, these are the JOB STATE CODES of squeue's manual, which include those of sacct's.
ALIVE = [
    *("PENDING", "RUNNING", "CONFIGURING", "COMPLETING", "REQUEUED", "REQUEUE_FED", "RESIZING"),
    *("SIGNALING", "STAGE_OUT", "STOPPED", "SUSPENDED"),
]
ENDED = {  # the tries that are worth making, of three, and a word of the advice
    "BOOT_FAIL": (3, "administrators"),
    "CANCELLED": (1, "same command"),
    "DEADLINE": (1, "--deadline"),
    "FAILED": (3, "can write in"),
    "NODE_FAIL": (3, "administrators"),
    "OUT_OF_MEMORY": (3, "--set-resources big:mem_mb=8000"),
    "PREEMPTED": (3, "not preempted"),
    "REQUEUE_HOLD": (3, "administrators"),
    "RESV_DEL_HOLD": (3, "--slurm-reservation"),
    "REVOKED": (3, "administrators"),
    "SPECIAL_EXIT": (3, "administrators"),
    "TIMEOUT": (3, "--set-resources slow:runtime=160, or lower realisations_per_job"),
}


class Run:
    """Owns a queue, and notes what it is told."""

    def __init__(self, folder):
        self.folder, self.queue = folder, Queue(Slurm("run"), self)
        self.done, self.reasons, self.warnings = 0, [], []

    def add(self, count=1, command="true", **changes):
        words = ["sbatch", "--output", f"{self.folder}/%j.log", "-D", str(self.folder)]
        for _ in range(count):
            request, rules = {"mem_mb": 1000, "runtime": 20}, {"mem_mb": "big", "runtime": "slow"}
            given = {"partition": "all", "retries": 2, "is_block": True} | changes
            job = Submission(None, "a block", words, command, self.folder, request, rules, **given)
            self.queue.waiting.append(job)
        return self

    def turn(self, polls=1):
        for _ in range(polls):
            while self.queue.submit():
                pass
            self.queue.poll()
        return self

    def to_the_end(self, polls=3 * SETTLED):
        self.turn(polls)
        assert not self.queue.active
        assert not self.queue.waiting
        return " ".join(self.reasons)

    def submitted(self, submission):
        pass

    def succeeded(self, submission):
        self.done += 1

    def failed(self, submission, reason):
        self.reasons.append(reason)

    def warn(self, message):
        self.warnings.append(message)


@pytest.fixture
def site(tmp_path, monkeypatch):
    site = Site(tmp_path / "site")
    monkeypatch.setenv("PATH", site.path)
    return site


@pytest.fixture
def run(site, tmp_path):
    return Run(tmp_path)


@pytest.fixture(params=["squeue", "sacct"])
def teller(request, site):
    """The only one of the two that answers."""
    site.fail(*(("sacct", NO_ACCOUNTS) if request.param == "squeue" else ("squeue", DOWN)))


@pytest.mark.parametrize("state", [*ALIVE, "YET_TO_BE_INVENTED"])
def test_a_live_job_is_waited_for_and_a_long_wait_is_explained(site, run, teller, state):
    site.set(fates=state)
    run.add().turn(SETTLED + 1)
    assert (run.done, run.reasons, site.states()) == (0, [], [state])
    assert (f"shows as {state}." in "".join(run.warnings)) == (state != "RUNNING")
    site.move(1, "COMPLETED")
    assert (run.to_the_end(1), run.done) == ("", 1)


@pytest.mark.parametrize("state", ENDED)
def test_a_job_that_has_stopped_ends_with_its_state_and_advice(site, run, teller, state):
    tries, advice = ENDED[state]
    site.set(fates=state)
    reason = run.add().to_the_end()
    assert f"Slurm job {tries}, a block, ended as {state}" in reason
    assert advice in reason
    assert (run.done, len(site.states())) == (0, tries)
    assert not {"REQUEUE_HOLD", "RESV_DEL_HOLD", "SPECIAL_EXIT"} & set(site.states())


def test_the_accounts_say_who_cancelled_a_job(site, run):
    site.set(fates="CANCELLED by 1000")
    assert "ended as CANCELLED (by 1000)" in run.add().to_the_end(1)


def test_a_preempted_job_that_slurm_queues_again_is_not_submitted_twice(site, run):
    site.set(fates="PREEMPTED")
    run.add().turn(SETTLED - 1)
    for state in ("PENDING|BeginTime", "PREEMPTED", "RUNNING", "COMPLETED"):
        site.move(1, state)
        run.turn(2)
    assert (run.done, len(site.calls("sbatch"))) == (1, 1)


@pytest.mark.parametrize(
    ("reason", "advice"),
    [
        ("PartitionTimeLimit", "It asks for 20 min"),
        ("QOSMaxWallDurationPerJobLimit", "slow:runtime=N"),
        ("AssocMaxMemPerJob", "big:mem_mb=N"),
        ("InvalidAccount", "slurm_account=NAME"),
        ("QOSNotAllowed", "--slurm-qos"),
        ("PartitionConfig", "slurm_partition=NAME"),
        ("BadConstraints", "--default-resources"),
        ("launch failed requeued held", "administrators"),
        ("job requeued in held state", "administrators"),
    ],
)
def test_a_job_that_can_never_start_is_cancelled(site, run, reason, advice):
    site.set(fates=f"PENDING|{reason}")
    said = run.add(retries=0).to_the_end(SETTLED)
    assert reason in said
    assert advice in said
    assert site.states() == ["CANCELLED"]


@pytest.mark.parametrize(
    "reason", ["Priority", "QOSMaxJobsPerUserLimit", "JobHeldUser", "ReqNodeNotAvail, Reserved"]
)
def test_a_job_that_may_yet_start_is_left_in_the_queue(site, run, reason):
    site.set(fates=f"PENDING|{reason}")
    run.add().turn(PATIENCE + 1)
    assert (run.reasons, site.calls("scancel")) == ([], [])
    assert f"PENDING ({reason})" in run.warnings[0]


@pytest.mark.parametrize(
    ("state", "printed", "minutes", "megabytes"),
    [
        ("TIMEOUT", "", "20 40 80", "1000 1000 1000"),
        ("OUT_OF_MEMORY", "", "20 20 20", "1000 2000 4000"),
        ("FAILED", "error: Detected 1 oom_kill event in StepId=1", "20 20 20", "1000 2000 4000"),
        ("CANCELLED", "slurmstepd: error: Exceeded job memory limit", "20 20 20", "1000 2000 4000"),
        ("FAILED", "ValueError: no", "20 20 20", "1000 1000 1000"),
        ("NODE_FAIL", "", "20 20 20", "1000 1000 1000"),
    ],
)
def test_only_what_ran_out_is_doubled(site, run, state, printed, minutes, megabytes):
    site.set(fates=state, printed=printed)
    run.add().to_the_end()
    assert (site.asked("-t"), site.asked("--mem")) == (minutes.split(), megabytes.split())


@pytest.mark.parametrize(
    ("partition", "state", "option", "expected"),
    [
        ("short", "TIMEOUT", "-t", [20, 30]),
        ("short", "OUT_OF_MEMORY", "--mem", [1000, 2000, 3000]),
        ("short,all", "OUT_OF_MEMORY", "--mem", [1000, 2000, 4000, 8000, 16000]),  # its nodes'
    ],
)
def test_doubling_stops_at_the_partitions_limit(site, run, partition, state, option, expected):
    site.set(fates=state)
    reason = run.add(partition=partition, retries=9).to_the_end()
    assert list(map(int, site.asked(option))) == expected
    assert f"That is the limit of the partition {partition}." in reason


def test_a_first_request_is_kept_within_the_limit_too(site, run):
    site.set(fates="COMPLETED")
    run.add(partition="short").queue.waiting[0].request["runtime"] = 220
    assert (run.to_the_end(1), site.asked("-t")) == ("", ["30"])
    assert "short allows 30 min" in run.warnings[0]


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ("psrefract: error: a.csv cannot be read.\nExiting", "a.csv cannot be read."),
        ("Building\nImportError: no numpy\nExiting", "FAILED: ImportError: no numpy. See "),
        ("sh: 1: python: not found", "FAILED: sh: 1: python: not found. See "),
    ],
)
def test_a_failed_job_is_quoted(site, run, printed, expected):
    site.set(fates="FAILED", printed=printed)
    assert expected in run.add(retries=0).to_the_end(1)


@pytest.mark.parametrize(
    ("complaint", "expected"),
    [
        (BAD_ACCOUNT, "slurm_account=NAME. Slurm lists pulsars, students."),
        (REFUSED + "Invalid partition name specified", "=NAME. Slurm lists all, short."),
        (REFUSED + "Invalid qos specification", "--slurm-qos NAME"),
        (REFUSED + "Requested time limit is invalid (missing or exceeds some limit)", "20 min"),
        (f"sbatch: error: QOSMaxWallDurationPerJobLimit\n{POLICY}", "20 min"),
        (f"sbatch: error: AssocMaxCpuPerJobLimit\n{POLICY}", "the cluster's rules"),
        (
            "sbatch: error: Memory specification can not be satisfied\n"
            f"{REFUSED}Requested node configuration is not available",
            "1000 MB",
        ),
        (REFUSED + "Invalid feature specification", "the cluster's rules"),
    ],
)
def test_a_refusal_is_quoted_with_advice_and_not_tried_again(site, run, complaint, expected):
    site.fail("sbatch", complaint)
    reason = run.add().to_the_end(1)
    assert all(line.removeprefix("sbatch: error: ") in reason for line in complaint.splitlines())
    assert expected in reason
    assert len(site.calls("sbatch")) == 1


@pytest.mark.parametrize("full", [FULL, POLICY, REFUSED + "Resource temporarily unavailable"])
def test_jobs_wait_for_room_and_use_no_retry(site, run, full):
    site.set(fates="RUNNING", room=2, full=full)
    run.add(5, retries=0).turn(SETTLED + 1)
    assert len(site.calls("sbatch")) == 2 + SETTLED + 1  # one refusal for each poll
    for number in range(1, 6):
        site.move(number, "COMPLETED")
        run.turn()
    assert (run.to_the_end(1), run.done) == ("", 5)


def test_room_is_waited_for_only_while_the_user_has_jobs_that_can_end(site, run):
    site.set(room=0, others="99|RUNNING")
    assert run.add(3).turn(2 * SETTLED).reasons == []
    site.set(others="")
    reason = run.to_the_end(SETTLED)
    assert reason.count("QOSMaxSubmitJobPerUserLimit") == 3
    assert "ask the cluster's administrators" in reason


def test_room_that_others_have_taken_is_waited_for_longer(site, run):
    site.set(room=0, full=f"sbatch: error: AssocGrpSubmitJobsLimit\n{POLICY}")
    assert run.add().turn(PATIENCE - 1).reasons == []
    assert "AssocGrpSubmitJobsLimit" in run.to_the_end(1)


def test_a_job_is_not_barred_by_one_of_its_several_partitions(site, run):
    site.set(fates="PENDING|PartitionTimeLimit")
    run.add(partition="short,all").turn(SETTLED + 1)
    assert site.calls("scancel") == []
    assert "PartitionTimeLimit" in run.warnings[0]


def test_a_job_that_runs_while_only_the_accounts_answer_is_left_to_run(site, run):
    site.set(fates="RUNNING")
    site.fail("squeue", DOWN)
    run.add().turn(PATIENCE + 1)
    assert (run.reasons, site.states()) == ([], ["RUNNING"])
    assert DOWN in run.warnings[0]


@pytest.mark.parametrize(("command", "done"), [("true", 1), ("false", 0)])
def test_a_job_that_slurm_has_forgotten_is_judged_by_its_log(site, run, command, done):
    site.set(forgets="")
    site.fail("sacct", NO_ACCOUNTS)
    run.add(command=command, retries=0).queue.submit()
    while site.states() == ["RUNNING"]:
        pass
    reason = run.to_the_end(SETTLED)
    assert (run.done, "no record of its end" in reason) == (done, not done)


def test_a_job_that_lives_on_only_in_the_accounts_is_given_up(site, run):
    site.set(fates="SUSPENDED", forgets="")
    assert "no record of its end" in run.add(retries=0).to_the_end(PATIENCE)


def test_an_outage_is_sat_out_but_not_for_ever(site, run):
    site.set(fates="RUNNING")
    run.add(2).turn()
    site.fail("sacct", NO_ACCOUNTS)
    site.fail("squeue", DOWN)
    assert DOWN in run.turn(PATIENCE - 1).warnings[0]
    site.mend("squeue")
    site.move(1, "COMPLETED")
    assert (run.turn().done, run.reasons) == (1, [])
    site.fail("squeue", DOWN)
    assert DOWN in run.to_the_end(PATIENCE)


def test_a_job_that_was_taken_although_sbatch_timed_out_does_not_run_twice(site, run):
    site.set(fates="PENDING")
    site.fail("sbatch", REFUSED + "Socket timed out on send/recv operation")
    site.move(1, "PENDING")
    run.add(retries=0).turn()
    site.mend("sbatch")
    run.turn()
    assert (site.states(), list(run.queue.active)) == (["CANCELLED", "PENDING"], ["2"])


def test_a_program_that_never_answers_is_not_waited_for():
    with pytest.raises(SlurmError, match="timed out"):
        Slurm("run").ask("sh", "-c", "sleep 1000; true", seconds=0.1)


def test_a_machine_with_no_slurm_is_named(run, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    assert not shutil.which("sbatch")
    assert "on the cluster's login node" in run.add().to_the_end(1)


def test_profiles_are_told_whether_sacct_answers(site):
    assert slurm.status_command.__wrapped__() == "sacct"
    site.fail("sacct", NO_ACCOUNTS)
    assert slurm.status_command.__wrapped__() == "squeue"
