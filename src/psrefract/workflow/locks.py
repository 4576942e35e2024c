"""Who is working in a folder.

These are the kernel's locks, which end with their process however it dies. So a lock that can be
taken proves that its last owner is gone, and Snakemake's own lock files may then be cleared.
"""

import fcntl
import os
import socket
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import TextIO

from psrefract.errors import PsrefractError
from psrefract.files.atomic import unwritable

STATE = Path(".snakemake", "psrefract")


def claim(folder: Path) -> bool:
    """Take a folder until this process ends. False if its file system has no locks."""
    return _claim(folder.resolve()) is not None


@cache
def _claim(folder: Path) -> TextIO | None:
    """The open lock, which the cache keeps open."""
    try:
        (folder / STATE).mkdir(parents=True, exist_ok=True)
        owner, jobs = (folder / STATE / "run.lock").open("a+"), folder / STATE / "jobs.lock"
        if not _lock(owner, fcntl.LOCK_EX | fcntl.LOCK_NB):
            owner.close()
            return None
        owner.truncate(0)
        print(f"process {os.getpid()} on {socket.gethostname()}", file=owner, flush=True)
        _wait_for_orphans(jobs)
    except BlockingIOError:
        with owner:
            owner.seek(0)
            who = owner.read().strip()
        raise PsrefractError(
            f"{folder}: another run is working in this folder ({who}). Wait for it, stop it, or "
            "use another --directory."
        ) from None
    except OSError as error:
        raise unwritable(folder, error) from None
    return owner


@contextmanager
def working() -> Iterator[None]:
    """Mark a job as alive in the current folder."""
    STATE.mkdir(parents=True, exist_ok=True)
    with (STATE / "jobs.lock").open("a+") as file:
        _lock(file, fcntl.LOCK_SH)
        yield


def _wait_for_orphans(path: Path) -> None:
    """Jobs outlive a run that is killed, and must not write over the next run's files."""
    with path.open("a+") as file:
        with suppress(BlockingIOError):
            _lock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            return
        print("Waiting for the last jobs of an interrupted run to end.", file=sys.stderr)
        _lock(file, fcntl.LOCK_EX)


def _lock(file: TextIO, how: int) -> bool:
    try:
        fcntl.flock(file, how)
    except BlockingIOError:
        raise
    except OSError:  # some cluster file systems are mounted without locks
        return False
    return True
