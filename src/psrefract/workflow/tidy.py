"""Keeping ``results/`` to the study that ``results/study.yaml`` describes.

What depends on what is written once, in the rules. A file is outdated if its rule now has other
parameters or inputs than Snakemake recorded when it made the file, or if an input is outdated.
"""

import os
from collections.abc import Container, Iterator, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from snakemake.logging import logger

from psrefract.errors import PsrefractError
from psrefract.files.atomic import UNFINISHED, write_text
from psrefract.study.describe import describe
from psrefract.study.load import Study, combine
from psrefract.workflow.internals.history import History
from psrefract.workflow.internals.run import Run
from psrefract.workflow.job import PREFIX
from psrefract.workflow.locks import STATE
from psrefract.workflow.plan import Plan

RESULTS, RECORD, SUPERSEDED = "results", "study.yaml", "superseded"
#: Exists if Snakemake has seen the results in this folder being made.
_TRACKED = STATE / "tracked"


def current_files(results: Path) -> Iterator[Path]:
    """Every result but the superseded ones."""
    for entry in sorted(results.glob("*")):
        if entry.name != SUPERSEDED:
            yield from sorted(filter(Path.is_file, [entry, *entry.rglob("*")]))


def tidy(
    plan: Plan, results: Path, run: Run, history: History, outdated: Container[Path]
) -> list[Path]:
    """Move aside what is ``outdated`` or was made for another study, and record this study.

    Gives the new places of the files that this run remakes, to be deleted once it has.
    """
    record = results / RECORD
    if not record.exists():
        _TRACKED.touch()
    changed = record.exists() and _recorded(results) != plan.study
    remade = {path for job in run.planned_jobs() for path in job.outputs}
    trusted, stale = run.wanted_files() - remade, []
    for path in current_files(results):
        if path.match(UNFINISHED):
            path.unlink()
        elif path == record or not history.could_make(path):
            if changed and path.is_relative_to(results / "intermediate"):  # an earlier release's
                stale.append(path)
        elif path in outdated or (
            path.is_relative_to(results / "paper") and not plan.holds_the_paper
        ):
            stale.append(path)
        elif history.is_outdated(path) if changed else not history.makes(path):
            if path in trusted:
                raise PsrefractError(
                    f"{path} was made for another study, but Snakemake takes it to be up to date. "
                    "Add --forceall, or use another --directory."
                )
            stale.append(path)
    home = _set_aside(stale, results)
    if left := len(set(stale) - remade):
        logger.warning(f"{PREFIX}moved {left} files of the study as it was to {home}")
    if changed or not (record.exists() or record in remade):
        write_text(record, describe(plan.study))
    return [home / path.relative_to(results) for path in remade.intersection(stale)]


def delete(paths: Sequence[Path]) -> None:
    """Delete files, and the folders that they leave empty."""
    for path in paths:
        with suppress(OSError):
            path.unlink()
            os.removedirs(path.parent)


def holds_untracked(study: Study, folder: Path) -> bool:
    """Whether a folder has another study's results, which came without ``.snakemake``.

    Snakemake has no record of their settings, and would take them to be up to date.
    """
    untracked = (folder / RESULTS / RECORD).exists() and not (folder / _TRACKED).exists()
    return untracked and _recorded(folder / RESULTS) != study


def set_aside_all(results: Path) -> Path:
    """Move every result aside, and say where to."""
    return _set_aside([p for p in current_files(results) if p.name != "README.md"], results)


def _recorded(results: Path) -> Study | None:
    try:
        return combine([results / RECORD])
    except PsrefractError:
        return None


def _set_aside(paths: list[Path], results: Path) -> Path:
    now = f"{datetime.now(UTC):%Y-%m-%dT%H%M%SZ}"
    homes = (results / SUPERSEDED / (f"{now}-{n}" if n else now) for n in count())
    home = next(home for home in homes if not home.exists())
    for path in paths:
        destination = home / path.relative_to(results)
        destination.parent.mkdir(parents=True, exist_ok=True)
        path.rename(destination)
        with suppress(OSError):
            os.removedirs(path.parent)  # if it is empty
    return home
