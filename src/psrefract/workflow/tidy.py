"""Keeping ``results/`` to the present study."""

from collections.abc import Iterator
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from psrefract.files.atomic import UNFINISHED
from psrefract.workflow.plan import Plan

RESULTS = Path("results")
SUPERSEDED = RESULTS / "superseded"


def current_files(folder: Path = Path()) -> Iterator[Path]:
    """Every result but the superseded ones."""
    for entry in sorted((folder / RESULTS).glob("*")):
        if entry != folder / SUPERSEDED:
            yield from sorted(filter(Path.is_file, [entry, *entry.rglob("*")]))


def tidy(plan: Plan) -> str | None:
    """Move aside what the study no longer names, and say so. Remove what killed jobs half wrote."""
    stale = []
    for path in current_files():
        if path.match(UNFINISHED):
            path.unlink()
        elif not _belongs(plan, path):
            stale.append(path)
    if not stale:
        return None
    now = f"{datetime.now(UTC):%Y-%m-%dT%H%M%SZ}"
    homes = (SUPERSEDED / (f"{now}-{n}" if n else now) for n in count())
    home = next(home for home in homes if not home.exists())
    for path in stale:
        destination = home / path.relative_to(RESULTS)
        destination.parent.mkdir(parents=True, exist_ok=True)
        path.rename(destination)
    return f"moved {len(stale)} files that the study no longer names to {home}"


def _belongs(plan: Plan, path: Path) -> bool:
    if path.is_relative_to(RESULTS / "paper") and not plan.holds_the_paper:
        return False
    return plan.names(path.stem)
