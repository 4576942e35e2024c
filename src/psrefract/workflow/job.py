"""What every script runs inside: its log, its lock, its stamps, and errors without a traceback."""

import atexit
import gc
import os
import re
import sys
import time
import traceback
import warnings
from collections.abc import Callable, Iterator
from contextlib import (
    AbstractContextManager,
    contextmanager,
    redirect_stderr,
    redirect_stdout,
    suppress,
)
from pathlib import Path
from typing import Any, Protocol

from psrefract.errors import PsrefractError, PsrefractWarning
from psrefract.files.atomic import unwritable
from psrefract.files.provenance import stamping
from psrefract.messages import printing_notes
from psrefract.workflow.interrupts import INTERRUPTED
from psrefract.workflow.locks import working
from psrefract.workflow.stamps import Stamps

#: Starts each line that a job, or the Snakefile, addresses to the user.
PREFIX = "psrefract: "

#: The processor time that this process had used before the present job.
_used_before = 0.0

# Jobs make many objects and few cycles. Searching for those took up to a third of their time.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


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
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    log_path = Path(job.log[0])
    try:
        with (
            working(),
            log_path.open("w", encoding="utf-8", buffering=1) as log,
            redirect_stdout(log),
            redirect_stderr(log),
            _stamping(job),
        ):
            began = time.process_time()
            yield
            start_up, work = began - _used_before, time.process_time() - began
            print(f"CPU: {start_up:.2f} s to import, {work:.2f} s after.{_peak_memory()}")
    except KeyboardInterrupt:
        sys.exit(INTERRUPTED)  # the run says what has happened
    except (PsrefractError, OSError, MemoryError) as error:
        message = f"{PREFIX}error: {_explain(error, job)}"
        _fail(log_path, message, message)
    except Exception:
        message = f"{PREFIX}error: rule {job.rule} met a fault in psrefract. See {log_path}."
        _fail(log_path, traceback.format_exc() + message, message)


@contextmanager
def speaking_of(subject: str, reword: Callable[[str], str]) -> Iterator[None]:
    """Log notes and warnings. Each warning or refusal is one line that starts with its subject."""

    def line(message: object) -> str:
        return f"{subject}: {reword(' '.join(str(message).splitlines()))}"

    with warnings.catch_warnings(action="always", category=PsrefractWarning), printing_notes():
        warnings.showwarning = lambda text, *_, **__: print(f"{PREFIX}warning: {line(text)}")
        try:
            yield
        except PsrefractError as error:
            raise PsrefractError(line(error)) from None
        except MemoryError:
            raise PsrefractError(line("It ran out of memory. Try fewer --cores.")) from None


def messages_in(log: Path) -> list[tuple[str, str]]:
    """The lines of a log that are for the user, each as its kind and its text."""
    with suppress(OSError):
        text = log.read_text(encoding="utf-8", errors="replace")
        return re.findall(rf"^{PREFIX}(warning|error): (.*)", text, re.MULTILINE)
    return []


def reset_meters() -> None:
    """Count the next job's time and peak memory afresh, in a process that has run others."""
    global _used_before
    _used_before = time.process_time()
    with suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")  # Linux's way to reset the peak


def _stamping(job: Job) -> AbstractContextManager[None]:
    stamps = Stamps.around(Path(job.output[0]))
    outputs = [path for path in map(Path, job.output) if path.is_relative_to(stamps.results)]
    origin = stamps.origin(job.params, map(Path, job.input), stamps.made_from)
    return stamping(outputs, origin, stamps.save)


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
