"""Keeping ``results/`` to the present study."""

from collections.abc import Iterator
from contextlib import suppress
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from psrefract.errors import PsrefractError
from psrefract.files.atomic import UNFINISHED
from psrefract.study.load import combine
from psrefract.workflow.locks import STATE
from psrefract.workflow.plan import Plan

RESULTS = Path("results")
SUPERSEDED = RESULTS / "superseded"
_RECORD = RESULTS / "study.yaml"
#: Exists if Snakemake has seen the results in this folder being made.
_TRACKED = STATE / "tracked"


def current_files(folder: Path = Path()) -> Iterator[Path]:
    """Every result but the superseded ones."""
    for entry in sorted((folder / RESULTS).glob("*")):
        if entry != folder / SUPERSEDED:
            yield from sorted(filter(Path.is_file, [entry, *entry.rglob("*")]))


def tidy(plan: Plan) -> str | None:
    """Move aside what the study no longer names, and say so. Remove what killed jobs half wrote."""
    if not _RECORD.exists():
        _TRACKED.touch()
    stale = []
    for path in current_files():
        if path.match(UNFINISHED):
            path.unlink()
        elif not _belongs(plan, path):
            stale.append(path)
    if not stale:
        return None
    return f"moved {len(stale)} files that the study no longer names to {_set_aside(stale, Path())}"


def set_aside_untracked(plan: Plan, folder: Path) -> str | None:
    """Move aside another study's results, if they came here without ``.snakemake``, and say so.

    Snakemake would have no record of their settings, and would take them to be up to date.
    """
    record = folder / _RECORD
    if (folder / _TRACKED).exists() or not record.exists():
        return None
    with suppress(PsrefractError):
        if combine([record]) == plan.study:
            return None
    home = _set_aside([path for path in current_files(folder) if path.name != "README.md"], folder)
    return f"moved the results of another study to {home}, because .snakemake has no record of them"


def _set_aside(paths: list[Path], folder: Path) -> Path:
    now = f"{datetime.now(UTC):%Y-%m-%dT%H%M%SZ}"
    homes = (folder / SUPERSEDED / (f"{now}-{n}" if n else now) for n in count())
    home = next(home for home in homes if not home.exists())
    for path in paths:
        destination = home / path.relative_to(folder / RESULTS)
        destination.parent.mkdir(parents=True, exist_ok=True)
        path.rename(destination)
    return home


def _belongs(plan: Plan, path: Path) -> bool:
    if path.is_relative_to(RESULTS / "paper") and not plan.holds_the_paper:
        return False
    return plan.names(path.stem)
