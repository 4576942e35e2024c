"""What each result is worth, by its own stamp, whatever Snakemake's options and records say.

A result is current if it has the content that its stamp gives, and if its job would make it from
the origin that its stamp gives. What depends on what is written once, in the rules.
"""

import json
from collections.abc import Iterable
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from psrefract.errors import PsrefractError
from psrefract.files import parquet, unstamped
from psrefract.files.atomic import read_only
from psrefract.files.provenance import BLANK, Origin, Stamp, digest_of, objection
from psrefract.messages import counted
from psrefract.study.load import Study, combine
from psrefract.workflow.internals.graph import Graph, Step
from psrefract.workflow.locks import STATE
from psrefract.workflow.stamps import Stamps

RECORD = "study.yaml"
_UNSTAMPED_VERSION = "an earlier release"


class Audit:
    """Judges a folder of results as a run finds it."""

    def __init__(self, study: Study, stamps: Stamps, graph: Graph) -> None:
        self.study, self.stamps, self.graph = study, stamps, graph
        self.record = stamps.results / RECORD
        self._origins: dict[Step, Origin] = {}
        self._digests = _Digests()

    def origin(self, path: Path) -> Origin | None:
        """What this study would make a file from, if it has such a file."""
        if (step := self.graph.step_making(path)) is None:
            return None
        if step not in self._origins:
            self._origins[step] = self.stamps.origin(step.params, step.inputs, self.origin)
        return self._origins[step]

    def stamp(self, path: Path) -> Stamp | None:
        """A file's stamp, if it is ours."""
        return self.stamps.read(path) or self.inherited.get(path)

    def is_current(self, path: Path) -> bool:
        """Whether a file is whole, and is what this study, its data and this code would make."""
        stamp = self.stamp(path)
        if not (stamp and stamp.made_from is not None and path.exists()):
            return False
        return stamp.made_from == self.origin(path) and stamp.sha256 == self._digests.of(path)

    def objection_to_replacing(self, path: Path) -> str | None:
        """Why a file may be someone's own work, if it may."""
        return objection(self.stamp(path), self._digests.of(path))

    def is_damaged(self, path: Path) -> bool:
        """Whether a finished file of ours has been emptied."""
        stamp = self.stamp(path)
        was_full = stamp is not None and stamp.sha256 not in (None, BLANK)
        return was_full and path.exists() and self._digests.of(path) == BLANK

    def to_make_again(self, wanted: Iterable[Path]) -> set[Path]:
        """Those of some results that are not current, or that have been lost."""
        found = {p for p in wanted if (not self.is_current(p) if p.exists() else self._is_lost(p))}
        self._digests.save()
        return found

    def check_replaceable(self, paths: Iterable[Path], forced: set[Path]) -> None:
        """Refuse files that a run can neither trust nor replace.

        A file of ours whose job is forced is let through, because tidying keeps it.
        """
        refused = {}
        for path in sorted(filter(Path.exists, paths)):
            step, is_ours = self.graph.step_making(path), self.stamp(path) is not None
            if is_ours and step and (step.is_forced or not forced.isdisjoint(step.outputs)):
                continue
            if is_ours and path.suffix == ".parquet" and path.stat().st_size:
                parquet.verify(path)  # which names a newer format, or the damage
            if reason := self.objection_to_replacing(path):
                refused[path] = reason
        for path, reason in refused.items():
            others = counted(len(refused) - 1, "other file")
            more = f" The same goes for {others} in {self.stamps.results}." * (len(refused) > 1)
            raise PsrefractError(
                f"{path}: {reason}. Move it away or delete it, and run again, which makes it anew. "
                f"Or use another --directory.{more}"
            )

    def check_writable(self, paths: Iterable[Path]) -> None:
        """Refuse to begin on results that could not be stored."""
        for path in sorted(path for path in paths if path.is_relative_to(self.stamps.results)):
            if locked := read_only(path) or read_only(self.stamps.place(path)):
                raise PsrefractError(
                    f"{locked} is read-only, and this run has to write {path}. Change its "
                    "permissions, or use another --directory."
                )

    @cached_property
    def inherited(self) -> dict[Path, Stamp]:
        """Stamps for the results of a release that left none.

        Its record vouches for its rows and tables, if it has this study. It says nothing of a
        pulsar's data or of a figure's style, so fits and figures are made again.
        """
        results = self.stamps.results
        if self.stamps.read(self.record) or not unstamped.is_a_record(self.record):
            return {}
        try:
            stored = combine([self.record]).settings
        except PsrefractError:
            stored = {}
        changed = {key for key, value in self.study.settings.items() if stored.get(key) != value}

        def is_vouched_for(path: Path) -> bool:
            if path == self.record:
                return not changed
            is_of_a_fit = path.relative_to(results).parts[0].startswith("fit")
            is_a_table = path.suffix in (".parquet", ".csv", ".txt") and not is_of_a_fit
            return is_a_table and changed <= {"figures", "observations"}

        files = (path for path in results.rglob("*") if path.is_file())
        theirs = [path for path in files if unstamped.is_of_a_study(path, results)]
        return {
            path: Stamp(
                self._digests.of(path),
                self.origin(path) if is_vouched_for(path) and _is_readable(path) else None,
                _UNSTAMPED_VERSION,
            )
            for path in [*theirs, self.record]  # last, since its stamp says that all have one
            if not self.stamps.read(path)
        }

    def _is_lost(self, path: Path) -> bool:
        """Whether a result has been deleted. A whole folder of rows may be, to save room.

        Snakemake misses one that no job reads again, and a folder with a gap still reads as whole.
        """
        step = self.graph.step_making(path)
        is_meant = path.suffix == ".parquet" and not path.parent.exists()
        return bool(step and path not in step.temporary and not is_meant and self.stamp(path))


def _is_readable(path: Path) -> bool:
    if path.suffix == ".parquet":
        try:
            parquet.verify(path)
        except PsrefractError:
            return False
        return True
    return path.read_bytes().endswith(b"\n")


class _Digests:
    """Remembers each file's digest between runs, for as long as nothing touches the file.

    That goes by the time of its last change of status, which no program can set back.
    """

    _STORE = STATE / "digests.json"

    @cached_property
    def _known(self) -> dict[str, list[str]]:
        try:
            return dict(json.loads(self._STORE.read_bytes()))
        except (OSError, ValueError):
            return {}

    def of(self, path: Path) -> str:
        if not path.is_file():
            return digest_of(path)
        status = path.stat()
        state = f"{status.st_ino} {status.st_size} {status.st_mtime_ns} {status.st_ctime_ns}"
        if self._known.get(str(path), [""])[0] != state:
            self._known[str(path)] = [state, digest_of(path)]
        return self._known[str(path)][1]

    def save(self) -> None:
        with suppress(OSError):
            self._STORE.parent.mkdir(parents=True, exist_ok=True)
            self._STORE.write_text(json.dumps(self._known), encoding="utf-8")
