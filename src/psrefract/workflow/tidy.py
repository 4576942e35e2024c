"""Keeping ``results/`` to the study that ``results/study.yaml`` describes.

Only a file that has our stamp is ever moved.
"""

import os
from collections.abc import Container, Sequence
from contextlib import suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from snakemake.logging import logger

from psrefract.files.atomic import UNFINISHED, write_text
from psrefract.files.provenance import stamping
from psrefract.messages import counted
from psrefract.study.describe import describe
from psrefract.workflow.audit import Audit
from psrefract.workflow.job import PREFIX
from psrefract.workflow.stamps import Stamps

SUPERSEDED = "superseded"


def tidy(audit: Audit, outdated: Container[Path]) -> list[Path]:
    """Move aside what is ``outdated`` or was made for another study, and record this study.

    Gives the new places of the files that this run remakes, to be deleted once it has.
    """
    stamps, record, remade = audit.stamps, audit.record, audit.graph.planned_files()
    stamps.save(audit.inherited)
    for path in list(stamps.results.rglob(UNFINISHED)):
        path.unlink()
    changed = not audit.is_current(record)
    stale = [
        path
        for path in sorted(stamps.stamped())
        if path.exists()
        and (path in outdated or (changed and not audit.is_current(path)))
        and (path != record or audit.objection_to_replacing(path))
    ]
    replaced = [p for p in remade.intersection(stale) if not audit.objection_to_replacing(p)]
    aside = _set_aside(stale, stamps)
    if left := len(stale) - len(replaced):
        kept = f"moved {counted(left, 'earlier result')} to {aside.results}"
        lost = f". This run replaces {len(replaced)} more, and keeps no copy of those."
        logger.warning(PREFIX + kept + lost * bool(replaced))
    if changed and (record.exists() or record not in remade):
        with stamping([record], audit.origin(record), stamps.save):
            write_text(record, describe(audit.study))
    moved = [aside.results / path.relative_to(stamps.results) for path in replaced]
    return [*moved, *map(aside.place, moved)]


def delete(paths: Sequence[Path]) -> None:
    """Delete files, and the folders that they leave empty."""
    for path in paths:
        with suppress(OSError):
            path.unlink()
            os.removedirs(path.parent)


def _set_aside(paths: list[Path], stamps: Stamps) -> Stamps:
    """Move files and their stamps to a new folder."""
    now = f"{datetime.now(UTC):%Y-%m-%dT%H%M%SZ}"
    homes = (stamps.results / SUPERSEDED / (f"{now}-{n}" if n else now) for n in count())
    aside = Stamps(next(home for home in homes if not home.exists()))
    for path in [*paths, *map(stamps.place, paths)]:
        destination = aside.results / path.relative_to(stamps.results)
        destination.parent.mkdir(parents=True, exist_ok=True)
        path.rename(destination)
        with suppress(OSError):
            os.removedirs(path.parent)  # if it is empty
    return aside
