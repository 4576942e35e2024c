"""Running Snakemake on a study.

Snakemake runs in this process, so whatever ends the command ends the scheduler too.
"""

import hashlib
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC, datetime
from pathlib import Path
from typing import TextIO

from psrefract.errors import PsrefractError
from psrefract.files.atomic import write_text
from psrefract.study.describe import to_yaml
from psrefract.study.load import Study
from psrefract.workflow import interrupts, locks
from psrefract.workflow.internals import command
from psrefract.workflow.options import Invocation
from psrefract.workflow.progress import Progress


def launch(study: Study, invocation: Invocation) -> int:
    """Run Snakemake, and give its exit status. Unless asked, show only progress and messages."""
    folder, options = invocation.folder, invocation.options
    if invocation.runs_jobs:
        locks.take_over(folder)
    # Jobs on a cluster read the study again, so they get a copy that the user will not edit.
    text = to_yaml(study)
    copy = folder / locks.STATE / f"study-{hashlib.sha256(text.encode()).hexdigest()[:12]}.yaml"
    write_text(copy, text)
    options.configfile, options.config = [copy], None
    _ensure_cache(folder / locks.STATE / "cache")
    interrupts.watch()
    if options.verbose or not invocation.runs_jobs:
        status = command.execute(invocation.parser, options)
    else:
        status = _execute_quietly(invocation)
    if status and interrupts.happened():
        raise KeyboardInterrupt
    if status and invocation.only_reports:
        raise PsrefractError(
            "No report was made. It needs every file of its targets, so give it the same study "
            "and targets as a run that has finished, as in: "
            "psrefract run study.yaml sweep strategy --report report.html"
        )
    return status


def _execute_quietly(invocation: Invocation) -> int:
    folder, options = invocation.folder, invocation.options
    log = folder / "logs" / f"run-{datetime.now(UTC):%Y-%m-%dT%H%M%SZ}.log"
    write_text(log, "")
    with _diverted_to(log) as terminal:
        progress = Progress(terminal, folder)
        options.logger = [*options.logger, command.register_logger(progress.read)]
        status = command.execute(invocation.parser, options)
        lines = progress.relay(log) if status else []
        progress.close()
    if status and not progress.explained:
        raise PsrefractError(f"{_cause(lines[-200:])}\nSnakemake's full output is in {log}.")
    return status


def _ensure_cache(spare: Path) -> None:
    """Snakemake cannot run without a cache folder. If the user's is unusable, use the spare."""
    folder = command.source_cache()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        os.environ["XDG_CACHE_HOME"] = str(spare)


@contextmanager
def _diverted_to(log: Path) -> Iterator[TextIO]:
    """Send standard error, ours and every job's, to a log. Gives the stream that it was."""
    terminal = os.fdopen(os.dup(2), "w", encoding="utf-8", errors="replace")
    with log.open("ab") as file:
        os.dup2(file.fileno(), 2)
    try:
        yield terminal
    finally:
        with suppress(OSError):  # the log's disk may be full
            sys.stderr.flush()
        os.dup2(terminal.fileno(), 2)
        with suppress(OSError):
            terminal.close()


def _cause(tail: Sequence[str]) -> str:
    """The lines of Snakemake's output that say why it stopped."""
    lines = [line for line in tail if line.strip()]
    for line in lines:
        if "[Errno " in line:
            return f"{line.strip()}. Check the folder's free space and permissions, and run again."
    starts = [n for n, line in enumerate(lines) if "Error" in line or "Exception" in line]
    return "Snakemake stopped:\n" + "\n".join(lines[starts[0] if starts else -6 :][:6])
