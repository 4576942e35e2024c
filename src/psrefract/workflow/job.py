"""What every script runs inside: its log, its lock, and errors without a traceback."""

import os
import re
import sys
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from typing import Any, Protocol

from psrefract.errors import PsrefractError
from psrefract.files.atomic import unwritable
from psrefract.workflow.locks import working

#: Starts each line that a job, or the Snakefile, addresses to the user.
PREFIX = "psrefract: "


class Job(Protocol):
    """The ``snakemake`` object that a script is given."""

    rule: str
    input: Any
    output: Any
    params: Any
    wildcards: Any
    log: Any


@contextmanager
def running(job: Job) -> Iterator[None]:
    """Run the body of a script."""
    os.environ["NUMBA_NUM_THREADS"] = "1"  # Snakemake caps the BLAS, but knows nothing of numba
    log_path = Path(job.log[0])
    try:
        with (
            working(),
            log_path.open("w", encoding="utf-8", buffering=1) as log,
            redirect_stdout(log),
            redirect_stderr(log),
        ):
            start_up = time.process_time()
            yield
            work = time.process_time() - start_up
            print(f"CPU: {start_up:.2f} s to import, {work:.2f} s after.{_peak_memory()}")
    except (PsrefractError, OSError, MemoryError) as error:
        message = f"{PREFIX}error: {_explain(error, job)}"
        _fail(log_path, message, message)
    except Exception:
        message = f"{PREFIX}error: rule {job.rule} met a fault in psrefract. See {log_path}."
        _fail(log_path, traceback.format_exc() + message, message)


def _peak_memory() -> str:
    """Where Linux tells it. ``getrusage`` would give Snakemake's peak, which a job inherits."""
    status = Path("/proc/self/status")
    peak = re.search(r"VmHWM:\s*(\d+) kB", status.read_text()) if status.exists() else None
    return f" Peak memory: {int(peak[1]) * 1.024e-3:.0f} MB." if peak else ""


def _explain(error: Exception, job: Job) -> object:
    if isinstance(error, MemoryError):
        return f"rule {job.rule} ran out of memory. Use fewer epochs or channels, or fewer cores."
    if isinstance(error, OSError):
        return unwritable(Path(error.filename or job.log[0]), error)
    return error


def _fail(log_path: Path, detail: str, message: str) -> None:
    with suppress(OSError), log_path.open("a", encoding="utf-8") as log:
        print(detail, file=log)
    sys.exit(message)
