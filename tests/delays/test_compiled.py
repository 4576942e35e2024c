import errno
import fcntl
import os
import subprocess
import sys

import pytest

from psrefract.delays import compiled

JOB = """
from psrefract.delays.compiled import kernel

@kernel
def double(x):
    return 2 * x

print("ready", flush=True)
input()
print(double(2.0), len(double.stats.cache_misses))
"""


def test_jobs_that_start_together_compile_a_kernel_once(tmp_path):
    (tmp_path / "job.py").write_text(JOB, encoding="utf-8")
    jobs = [
        subprocess.Popen(
            [sys.executable, tmp_path / "job.py"],
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
        )
        for _ in range(3)
    ]
    assert [job.stdout.readline() for job in jobs] == ["ready\n"] * 3
    for job in jobs:
        print(file=job.stdin, flush=True)
    assert sorted(job.communicate()[0] for job in jobs) == ["4.0 0\n", "4.0 0\n", "4.0 1\n"]


@pytest.mark.parametrize("folder", ["", "deleted"])
def test_a_kernel_compiles_where_no_lock_can_be_had(folder, tmp_path, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(fcntl, "flock", no_locks)
    monkeypatch.setattr(compiled, "_cache_folder", lambda: str(tmp_path / folder))
    assert compiled.kernel(lambda x: 2 * x)(2.0) == 4


def test_each_kind_of_processor_has_its_own_folder(tmp_path):
    (tmp_path / "job.py").write_text(JOB, encoding="utf-8")
    printed = [
        subprocess.run(
            [sys.executable, tmp_path / "job.py"],
            env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)} | node,
            input="\n",
            capture_output=True,
            text=True,
        ).stdout
        for node in ({}, {"NUMBA_CPU_NAME": "generic"}, {})
    ]
    assert printed == ["ready\n4.0 1\n", "ready\n4.0 1\n", "ready\n4.0 0\n"]
    folders = list(tmp_path.glob("psrefract/*"))
    assert [len(list(folder.rglob("*.nbc"))) for folder in folders] == [1, 1]
