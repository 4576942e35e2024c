"""Who is working in a folder.

These are the kernel's locks, which end with their process however it dies. Lustre and NFS may keep
them to each machine, so taking one proves only that its last owner is not at work on this one.
"""

import atexit
import fcntl
import os
import shutil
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


def claim(folder: Path) -> None:
    """Take a folder until this process ends. Our name stays in it only if we die."""
    if (lock := _take(folder.resolve())) is not None:
        try:
            lock.truncate(0)
            os.write(lock.fileno(), f"process {os.getpid()} on {socket.gethostname()}\n".encode())
        except OSError as error:
            raise unwritable(folder, error) from None
        atexit.register(lock.truncate, 0)


def take_over(folder: Path) -> None:
    """Claim a folder, and clear Snakemake's locks if they are a dead run's on this machine."""
    lock, snakemakes = _take(folder.resolve()), folder / ".snakemake" / "locks"
    if any(snakemakes.glob("*")):
        owner = _owner(lock) if lock else ""
        if not owner.endswith(f" on {socket.gethostname()}"):
            raise PsrefractError(
                f"{folder}: another run ({owner or 'whose machine is not known'}) has locked this "
                "folder, and may still be working in it. If it has ended, run this command once "
                "with --unlock."
            )
        shutil.rmtree(snakemakes, ignore_errors=True)
    claim(folder)


@cache
def _take(folder: Path) -> TextIO | None:
    """The open lock, which the cache keeps open, or None if the file system has no locks."""
    try:
        (folder / STATE).mkdir(parents=True, exist_ok=True)
        lock = (folder / STATE / "run.lock").open("a+")
        if not _lock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB):
            lock.close()
            return None
        _wait_for_orphans(folder / STATE / "jobs.lock")
    except BlockingIOError:
        with lock:
            raise PsrefractError(
                f"{folder}: another run is working in this folder ({_owner(lock)}). Wait for it, "
                "stop it, or use another --directory."
            ) from None
    except OSError as error:
        raise unwritable(folder, error) from None
    return lock


def _owner(lock: TextIO) -> str:
    lock.seek(0)
    return lock.read().strip()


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
