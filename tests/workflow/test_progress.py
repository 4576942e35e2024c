import io
import logging
import os
import pty
import re
import subprocess
from contextlib import suppress

from snakemake_interface_logger_plugins.common import LogEvent
from support import PSREFRACT, psrefract, tiny_study, write_study

from psrefract.workflow.progress import Progress


def shown(planned, jobs, folder):
    """The lines that a run prints, if it has those jobs and they take those seconds in turn."""
    now, stream = [0.0], io.StringIO()
    progress = Progress(stream, folder, lambda: now[0])

    def send(event, **fields):
        progress.read(logging.makeLogRecord({"event": event, **fields}))

    send(LogEvent.RUN_INFO, stats=planned | {"total": sum(planned.values())})
    for job, (rule, seconds) in enumerate(jobs):
        send(LogEvent.JOB_INFO, jobid=job, rule_name=rule)
        now[0] += seconds
        send(LogEvent.JOB_FINISHED, job_id=job)
    return stream.getvalue().splitlines()


def test_the_time_left_waits_for_each_rule_and_weighs_it_by_its_own_jobs(tmp_path):
    lines = shown({"quick": 3, "slow": 5}, [("slow", 30), ("quick", 10)], tmp_path)
    assert lines == ["1 of 8 jobs done", "2 of 8 jobs done, about 2 min 20 s left"]


def test_a_slow_first_job_does_not_set_the_time_left(tmp_path):
    lines = shown({"rule": 30}, [("rule", 100), ("rule", 10), ("rule", 10)], tmp_path)
    assert [line.partition(", ")[2] for line in lines] == ["", "", "about 4 min 30 s left"]


def test_a_run_shows_its_progress_on_a_terminal_and_keeps_the_rest_in_its_log(tmp_path):
    write_study(tmp_path, tiny_study(realisations_per_job=1))
    screen, terminal = pty.openpty()
    command = [*PSREFRACT, "run", "study.yaml", "screens", "--cores", "1"]
    with subprocess.Popen(command, cwd=tmp_path, stderr=terminal) as process:
        os.close(terminal)
        said = b""
        with suppress(OSError):  # as a terminal with no writer ends
            while chunk := os.read(screen, 4096):
                said += chunk
    os.close(screen)
    assert process.returncode == 0
    *updates, last = said.decode().split("\r\033[K")[1:]
    assert updates
    assert all(re.match(r"[1-6] of 6 jobs done", update) for update in updates), updates
    assert re.match(r"6 of 6 jobs done in (\d+ min )?\d+ s\r\nThe results are in", last)
    assert "rule draw_screens:" in next(tmp_path.glob("logs/run-*.log")).read_text()


def test_a_quiet_run_still_counts_its_jobs_and_deletes_what_it_has_remade(tmp_path):
    for seed in (1, 2):
        study = write_study(tmp_path, tiny_study(seed=seed))
        assert "3 of 3 jobs done" in psrefract("run", study, "screens", "-q", cwd=tmp_path).stderr
    assert list(tmp_path.glob("results/superseded/**/*.parquet")) == []


def test_warnings_and_the_errors_of_jobs_elsewhere_are_shown_once(tmp_path):
    (tmp_path / "job.log").write_text("detail\npsrefract: error: no room\n")
    progress = Progress(stream := io.StringIO(), tmp_path)
    for fields in 2 * [
        {"levelno": logging.INFO, "msg": "chatter"},
        {"levelno": logging.WARNING, "msg": "MinJobAge 60s"},
        {"event": LogEvent.JOB_ERROR, "log": ["absent.log", "job.log"]},
    ]:
        progress.read(logging.makeLogRecord(fields))
    assert stream.getvalue() == "psrefract: warning: MinJobAge 60s\npsrefract: error: no room\n"
    assert progress.explained
