"""Keeping ``results/`` to the present study."""

from collections.abc import Collection, Iterator
from datetime import UTC, datetime
from itertools import count
from pathlib import Path

from psrefract.errors import PsrefractError
from psrefract.files.atomic import UNFINISHED
from psrefract.study.load import combine
from psrefract.workflow.locks import STATE
from psrefract.workflow.plan import Plan
from psrefract.workflow.staleness import is_outdated

RESULTS = Path("results")
SUPERSEDED = RESULTS / "superseded"
RECORD = RESULTS / "study.yaml"
#: Exists if Snakemake has seen the results in this folder being made.
_TRACKED = STATE / "tracked"


def current_files(folder: Path = Path()) -> Iterator[Path]:
    """Every result but the superseded ones."""
    for entry in sorted((folder / RESULTS).glob("*")):
        if entry != folder / SUPERSEDED:
            yield from sorted(filter(Path.is_file, [entry, *entry.rglob("*")]))


def tidy(plan: Plan, scheduled: Collection[Path]) -> str | None:
    """Move aside what is not the study's and will not be remade now, and say so.

    What killed jobs half wrote is removed.
    """
    if not RECORD.exists():
        _TRACKED.touch()
    old, stale = _recorded(Path()) or plan, []
    changed = old.study != plan.study
    for path in current_files():
        at_risk = changed and path not in scheduled
        if path.match(UNFINISHED):
            path.unlink()
        elif not _belongs(plan, path) or (
            at_risk and is_outdated(path.relative_to(RESULTS), old, plan)
        ):
            stale.append(path)
    if not stale:
        return None
    return f"moved {len(stale)} files of the study as it was to {_set_aside(stale, Path())}"


def holds_untracked(plan: Plan, folder: Path) -> bool:
    """Whether a folder has another study's results, which came without ``.snakemake``.

    Snakemake has no record of their settings, and would take them to be up to date.
    """
    if (folder / _TRACKED).exists() or not (folder / RECORD).exists():
        return False
    old = _recorded(folder)
    return old is None or old.study != plan.study


def set_aside_all(folder: Path) -> Path:
    """Move every result aside, and say where to."""
    return _set_aside([path for path in current_files(folder) if path.name != "README.md"], folder)


def _recorded(folder: Path) -> Plan | None:
    try:
        return Plan(combine([folder / RECORD]))
    except PsrefractError:
        return None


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
