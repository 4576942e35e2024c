import errno
import os
import resource
import signal
import subprocess
import time
from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
import pytest
from support import PSREFRACT, psrefract, tiny_study, write_study

from psrefract import PsrefractError
from psrefract.files import parquet
from psrefract.files.atomic import atomic_path

RUN = ("run", "study.yaml", "summary")


def started(folder, until, cores=2):
    """A run of the tiny study in its own process group, once a file like ``until`` exists."""
    write_study(folder, tiny_study(realisations_per_job=2))
    process = subprocess.Popen(
        [*PSREFRACT, *RUN, "--cores", str(cores)],
        cwd=folder,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        start_new_session=True,
        # A test runner in the background may have been told to ignore Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not any(folder.glob(until)):
        assert process.poll() is None, process.communicate()
        time.sleep(0.02)
    return process


def assert_same_results(folder, finished):
    for name in ("delays", "t_inf"):
        assert pq.read_table(folder / "results" / name).equals(
            pq.read_table(finished / "results" / name)
        )
    assert (folder / "results/summary.csv").read_text() == (
        finished / "results/summary.csv"
    ).read_text()
    assert not list(folder.rglob("*.unfinished"))


@pytest.mark.parametrize(
    ("send", "number"),
    [(os.killpg, signal.SIGINT), (os.killpg, signal.SIGKILL), (os.kill, signal.SIGKILL)],
    ids=["ctrl-c", "kill everything", "kill the command and orphan its jobs"],
)
@pytest.mark.slow
def test_the_same_command_finishes_a_broken_run(finished, tmp_path, send, number):
    process = started(tmp_path, "logs/mitigate/*")
    send(process.pid, number)
    said = process.communicate()[1]
    assert not (tmp_path / "results/summary.csv").exists()
    if number == signal.SIGINT:
        assert (process.returncode, "interrupted" in said, "Traceback" in said) == (
            130,
            True,
            False,
        )
    done = {path: path.stat().st_mtime_ns for path in tmp_path.glob("results/delays/*.parquet")}
    (tmp_path / "results/delays/.killed.unfinished").write_text("half")

    psrefract(*RUN, cwd=tmp_path)
    assert len(done) == 2
    assert {path: path.stat().st_mtime_ns for path in done} == done
    assert_same_results(tmp_path, finished)


@pytest.mark.slow
def test_a_second_run_is_refused_while_the_first_lives(finished, tmp_path):
    process = started(tmp_path, "results/screens/*.parquet")
    os.killpg(process.pid, signal.SIGSTOP)  # alive for as long as the test needs
    try:
        said = psrefract(*RUN, cwd=tmp_path, status=1).stderr
        assert list(tmp_path.glob(".snakemake/locks/*"))
    finally:
        os.killpg(process.pid, signal.SIGCONT)
        process.communicate()
    assert f"another run is working in this folder (process {process.pid} " in said
    assert process.returncode == 0
    assert_same_results(tmp_path, finished)


def test_running_out_of_room_is_explained_and_leaves_no_partial_file(tmp_path):
    write_study(tmp_path, tiny_study())
    said = psrefract(
        *("run", "study.yaml", "screens"),
        cwd=tmp_path,
        status=1,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000)),
    ).stderr
    assert "00000-00003.parquet: cannot be written: File too large" in said
    left = {path.name for path in tmp_path.glob("results/**/*.*")}
    assert left <= {"study.yaml", "study.yaml.json"}


def test_a_full_disk_leaves_the_old_file_alone(tmp_path):
    def fill():
        with atomic_path(tmp_path / "table.csv") as temporary:
            temporary.write_text("half")
            raise OSError(errno.ENOSPC, "full")

    (tmp_path / "table.csv").write_text("whole")
    with pytest.raises(PsrefractError, match=r"table\.csv: cannot be written: No space left"):
        fill()
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"table.csv": "whole"}


@pytest.mark.parametrize("blocked", ["out", "out/results"])
def test_a_folder_that_cannot_be_written_is_explained(tmp_path, blocked):
    write_study(tmp_path, tiny_study())
    (tmp_path / blocked).parent.mkdir(exist_ok=True)
    (tmp_path / blocked).touch()  # a file in a folder's place stops root too
    said = psrefract(*RUN, "--directory", "out", cwd=tmp_path, status=1).stderr
    assert "permissions" in said
    assert said.count("\n") < 5


def test_a_truncated_file_is_named_and_deleting_it_rebuilds_it(finished, copy):
    path = min(copy.glob("results/t_inf/*"))
    path.write_bytes(path.read_bytes()[:-100])
    said = psrefract(*RUN, cwd=copy, status=1).stderr
    assert f"{path.name}: it is truncated" in said
    assert "Delete it and run" in said
    path.unlink()
    psrefract(*RUN, cwd=copy)
    assert_same_results(copy, finished)


def test_damage_inside_a_file_is_named(copy):
    path = min(copy.glob("results/screens/*"))
    data = bytearray(path.read_bytes())
    data[5000] ^= 1
    path.write_bytes(data)
    with pytest.raises(PsrefractError, match="damaged"):
        parquet.read_columns([path], ["qx_per_m"])


def test_a_newer_format_is_named_and_kept(copy):
    path = min(copy.glob("results/delays/*"))
    pq.write_table(
        pq.read_table(path).replace_schema_metadata({"psrefract": '{"format_version": 99}'}), path
    )
    before = path.read_bytes()
    said = psrefract(*RUN, cwd=copy, status=1).stderr
    assert f"{path.name}: its format version is 99" in said
    assert "Upgrade psrefract" in said
    assert path.read_bytes() == before


@pytest.mark.parametrize("owner", ["process 1 on another-node\n", None])
def test_a_lock_that_is_not_this_machines_is_kept_until_the_user_unlocks(copy, owner):
    if owner:  # or else the last run of ours ended cleanly, and some other Snakemake came after it
        (copy / ".snakemake/psrefract/run.lock").write_text(owner)
    lock = copy / ".snakemake/locks/0.output.lock"
    lock.parent.mkdir(exist_ok=True)
    lock.write_text("results/summary.csv\n")
    for _ in range(2):  # the first refusal must not make the lock look like ours
        said = psrefract(*RUN, cwd=copy, status=1).stderr
        assert (owner or "whose machine is not known").strip() in said
        assert "--unlock" in said
        assert lock.exists()
    psrefract(*RUN, "--unlock", cwd=copy)
    psrefract(*RUN, cwd=copy)


def test_a_run_needs_no_cache_folder(tmp_path):
    write_study(tmp_path, tiny_study())
    environment = os.environ | {"XDG_CACHE_HOME": str(tmp_path / "study.yaml" / "cache")}
    psrefract("run", "study.yaml", "screens", cwd=tmp_path, env=environment)
    assert len(list(tmp_path.glob("results/screens/*"))) == 1


def test_a_folder_of_rows_never_holds_an_unfinished_file(tmp_path):
    with parquet.writing(tmp_path / "rows/a.parquet", {}) as write:
        write({"x": np.arange(3.0)})
        assert list(tmp_path.glob("rows/*")) == []
        assert len(list(tmp_path.glob("*.unfinished"))) == 1
    assert [path.name for path in sorted(tmp_path.rglob("*"))] == ["rows", "a.parquet"]


def test_an_empty_statistic_is_null_in_the_file_and_nan_when_read(tmp_path):
    columns = {
        "index": np.array([*range(9), np.nan, 3]),
        "spectrum": np.array([[np.nan, 1]] + 10 * [[2, 3]], np.float32),
    }
    with parquet.writing(path := tmp_path / "rows/a.parquet", {}) as write:
        write(columns)
    table = pq.read_table(path)
    assert (table["index"][9].as_py(), table["spectrum"][0].as_py()) == (None, [None, 1])
    for name, values in parquet.read_columns([path], list(columns)).items():
        np.testing.assert_array_equal(values, columns[name], strict=True)


def children(process):
    tasks = Path(f"/proc/{process.pid}/task").glob("*/children")
    return [int(pid) for task in tasks for pid in task.read_text().split()]


@pytest.mark.skipif(not Path("/proc/thread-self/children").exists(), reason="needs Linux's /proc")
def test_a_worker_that_is_killed_fails_its_job_in_plain_words(tmp_path):
    process = started(tmp_path, "logs/train_joint/*", cores=1)
    (worker,) = children(process)
    os.kill(worker, signal.SIGKILL)
    said = process.communicate()[1]
    assert process.returncode == 1
    assert "was killed, perhaps for want of memory" in said


def test_a_run_starts_one_python_for_each_core_and_imports_none_of_the_users_files(tmp_path):
    write_study(tmp_path, tiny_study(realisations_per_job=1))
    (tmp_path / "out").mkdir()
    (tmp_path / "out/numpy.py").write_text("raise SystemExit(1)")
    (tmp_path / "sitecustomize.py").write_text("open(__file__ + '.starts', 'a').write('.')")
    path = os.pathsep.join([str(tmp_path), os.environ.get("PYTHONPATH") or str(tmp_path)])
    run = ("run", "study.yaml", "screens", "--directory", "out", "--cores", 1)
    said = psrefract(*run, cwd=tmp_path, env=os.environ | {"PYTHONPATH": path}).stderr
    assert "6 of 6 jobs done" in said
    assert (tmp_path / "sitecustomize.py.starts").read_text() == ".."  # the command, and its worker
