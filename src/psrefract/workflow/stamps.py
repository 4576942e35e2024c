"""The stamps of a study's results. They are in ``results/provenance/``, and travel with them.

Each result has a file of its own there, so jobs on many machines need no lock.
"""

import hashlib
import json
import os
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from psrefract.files.provenance import Origin, Stamp, digest_of, stamp_from

RESULTS, PROVENANCE = "results", "provenance"
#: Tells jobs the folders of results, since a module's may be anywhere.
_FOLDERS = "PSREFRACT_RESULTS"
#: The one parameter that no result depends on: where a job's data lie.
_WHEREABOUTS = "paths"
#: A stamp shows a parameter as it is up to this many characters, and a longer one by its hash.
_LONGEST_SHOWN = 80


class Stamps:
    """Those of one folder of results."""

    def __init__(self, results: Path) -> None:
        self.results = results

    @classmethod
    def around(cls, path: Path) -> "Stamps":
        """Those of the folder that a job's output is in."""
        folders = [Path(folder) for folder in _announced() if path.is_relative_to(folder)]
        return cls(max(folders, default=Path(RESULTS)))

    def announce(self) -> None:
        """Let the jobs that this process starts find this folder."""
        os.environ[_FOLDERS] = json.dumps(sorted({*_announced(), str(self.results)}))

    def place(self, path: Path) -> Path:
        """Where a result's stamp is."""
        return self.results / PROVENANCE / f"{path.relative_to(self.results)}.json"

    def stamped(self) -> Iterator[Path]:
        """Every result that has a stamp, though it may have been deleted."""
        for place in (self.results / PROVENANCE).rglob("*.json"):
            if place.is_file():
                yield self.results / place.relative_to(self.results / PROVENANCE).with_suffix("")

    def read(self, path: Path) -> Stamp | None:
        """A file's stamp. One that was cut short is that of an unfinished file."""
        if not (path.is_relative_to(self.results) and self.place(path).is_file()):
            return None
        try:
            return stamp_from(json.loads(self.place(path).read_bytes()))
        except (ValueError, LookupError, TypeError):
            return Stamp()

    def save(self, stamps: Mapping[Path, Stamp | None]) -> None:
        """Store some stamps. None takes one away."""
        for path, stamp in stamps.items():
            place = self.place(path)
            if stamp is None:
                with suppress(FileNotFoundError):
                    place.unlink()
            else:
                place.parent.mkdir(parents=True, exist_ok=True)
                place.write_text(json.dumps(stamp._asdict(), indent=2) + "\n", encoding="utf-8")

    def made_from(self, path: Path) -> Origin | None:
        """What a file's stamp says that it was made from."""
        return stamp.made_from if (stamp := self.read(path)) else None

    def origin(
        self,
        params: Mapping[str, Any],
        inputs: Iterable[Path],
        made_from: Callable[[Path], Origin | None],
    ) -> Origin:
        """What a job's results are made from: its named parameters, and its inputs' origins.

        An input that has no origin counts by its content.
        """
        origin = {name: _brief(value) for name, value in params.items() if name != _WHEREABOUTS}
        if sources := [(self._name(path), made_from(path) or digest_of(path)) for path in inputs]:
            origin["inputs"] = _hash(json.dumps(sources))
        return origin

    def _name(self, path: Path) -> str:
        return str(path.relative_to(self.results)) if self.results in path.parents else path.name


def _announced() -> list[str]:
    return list(json.loads(os.environ.get(_FOLDERS, "[]")))


def _brief(value: object) -> Any:
    text = json.dumps(value, default=_plain)
    return json.loads(text) if len(text) <= _LONGEST_SHOWN else _hash(text)


def _plain(value: Any) -> object:
    """What JSON has no form for, in a form that is the same in every process."""
    if isinstance(value, set | frozenset):
        return sorted(map(repr, value))
    return value.tolist() if hasattr(value, "tolist") else repr(value)


def _hash(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()[:16]
