"""Running Snakemake on a study.

Snakemake runs in this process, so whatever ends the command ends the scheduler too.
"""

import hashlib
import os
import shutil
import sys
import threading
from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path

from snakemake.cli import args_to_api
from snakemake.exceptions import print_exception

from psrefract.errors import PsrefractError
from psrefract.files import parquet
from psrefract.files.atomic import write_text
from psrefract.study.describe import to_yaml
from psrefract.study.load import Study
from psrefract.workflow import locks
from psrefract.workflow.job import PREFIX
from psrefract.workflow.options import Invocation
from psrefract.workflow.plan import Plan
from psrefract.workflow.progress import Progress
from psrefract.workflow.tidy import current_files, holds_untracked, set_aside_all

INTERRUPTED = 130
_UNTRACKED = "these results are another study's, and .snakemake has no record of them"


def launch(study: Study, invocation: Invocation) -> int:
    """Run Snakemake, and give its exit status. Unless asked, show only progress and messages."""
    folder, options = invocation.folder, invocation.options
    plan = Plan(study)
    if invocation.runs_jobs:
        _prepare(plan, folder, forced=options.forceall or options.forcerun or options.force)
    elif holds_untracked(plan, folder):
        advice = "A real run would move them to results/superseded and start again."
        print(f"{PREFIX}warning: {_UNTRACKED}. {advice}", file=sys.stderr)
    # Jobs on a cluster read the study again, so they get a copy that the user will not edit.
    text = to_yaml(study)
    copy = folder / locks.STATE / f"study-{hashlib.sha256(text.encode()).hexdigest()[:12]}.yaml"
    write_text(copy, text)
    options.configfile, options.config = [copy], None
    if options.verbose or not invocation.runs_jobs:
        return _snakemake(invocation)

    log, tail = (
        folder / "logs" / f"run-{datetime.now(UTC):%Y-%m-%dT%H%M%SZ}.log",
        deque[str](maxlen=200),
    )
    write_text(log, "")
    with _following(log, tail) as progress:
        status = _snakemake(invocation)
    if progress.interrupted:
        return INTERRUPTED
    if status and not progress.explained:
        raise PsrefractError(f"{_cause(tail)}\nSnakemake's full output is in {log}.")
    return status


def _prepare(plan: Plan, folder: Path, *, forced: bool) -> None:
    """Take the folder, and see that what is in it can be built upon."""
    if locks.claim(folder):  # so any lock of Snakemake's is that of a run that was killed
        shutil.rmtree(folder / ".snakemake" / "locks", ignore_errors=True)
    # Snakemake would take a damaged file for a finished one, or write over a newer format.
    for path in () if forced else current_files(folder):
        if path.suffix == ".parquet" and "@" in path.stem and plan.names(path.stem):
            parquet.verify(path)
    if holds_untracked(plan, folder):
        print(f"{PREFIX}{_UNTRACKED}, so they move to {set_aside_all(folder)}", file=sys.stderr)


def _snakemake(invocation: Invocation) -> int:
    try:
        return 0 if args_to_api(invocation.options, invocation.parser) else 1
    except Exception as error:
        print_exception(error)
        return 1


@contextmanager
def _following(log: Path, tail: deque[str]) -> Iterator[Progress]:
    """Send standard error, ours and every job's, to the log and through a Progress."""
    with open(os.dup(2), "w", encoding="utf-8", errors="replace") as terminal:  # noqa: PTH123
        progress, (source, sink) = Progress(terminal), os.pipe()

        def follow() -> None:
            with open(source, "rb") as lines, log.open("ab", buffering=0) as file:  # noqa: PTH123
                for line in lines:
                    tail.append(line.decode(errors="replace").rstrip())
                    # A full disk or a closed terminal must not leave the jobs blocked on the pipe.
                    with suppress(OSError):
                        file.write(line)
                    with suppress(OSError, ValueError):
                        progress.read(tail[-1])

        follower = threading.Thread(target=follow, daemon=True)
        follower.start()
        os.dup2(sink, 2)
        os.close(sink)
        try:
            yield progress
        finally:
            sys.stderr.flush()
            os.dup2(terminal.fileno(), 2)
            follower.join(timeout=5)
            progress.close()


def _cause(tail: Sequence[str]) -> str:
    """The lines of Snakemake's output that say why it stopped."""
    lines = [line for line in tail if line.strip()]
    for line in lines:
        if "[Errno " in line:
            return f"{line.strip()}. Check the folder's free space and permissions, and run again."
    starts = [n for n, line in enumerate(lines) if "Error" in line or "Exception" in line]
    return "Snakemake stopped:\n" + "\n".join(lines[starts[0] if starts else -6 :][:6])
