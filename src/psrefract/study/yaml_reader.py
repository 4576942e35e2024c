"""YAML, read strictly and within limits.

Every scalar stays text until the schema says what it is. So ``1e4`` can be a number, ``010`` is
ten, and a pulsar may be called ``1855``.
"""

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml

from psrefract.errors import PsrefractError
from psrefract.files.text import read_text

LARGEST_FILE = 4_000_000
MOST_VALUES = 300_000
DEEPEST = 20
_QUOTES = str.maketrans("\u2018\u2019\u201c\u201d", "''\"\"")


def read_yaml(path: Path) -> Any:
    """A file's dictionaries, lists and text, with None for an empty value."""
    text = read_text(path, LARGEST_FILE).translate(_QUOTES)
    text = re.sub(r"[\x7f-\x9f]", " ", text).expandtabs(4)
    events = yaml.parse(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    builder = _Builder(path, events)
    try:
        documents = [
            builder.build(event, 0) for event in events if isinstance(event, yaml.NodeEvent)
        ]
    except yaml.YAMLError as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None)
        place = f"{path}, line {mark.line + 1}" if mark else path
        cause = problem or str(error).splitlines()[0]
        raise PsrefractError(f"{place}: this is not valid YAML: {cause}.") from None
    documents = [document for document in documents if document is not None]
    if len(documents) > 1:
        raise PsrefractError(f"{path}: it holds {len(documents)} YAML documents; a study is one.")
    return documents[0] if documents else None


class _Builder:
    """Builds values from the parser's events, and counts them as aliases would expand."""

    def __init__(self, path: Path, events: Iterator[Any]) -> None:
        self._path, self._events = path, events
        self._anchors: dict[str, tuple[Any, int]] = {}
        self._count = 0

    def build(self, event: Any, depth: int) -> Any:
        before = self._count
        if depth > DEEPEST:
            raise self._error(event, f"values are nested more than {DEEPEST} deep")
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise self._error(event, f"the alias *{event.anchor} has no anchor before it")
            value, size = self._anchors[str(event.anchor)]
            self._count += size
        else:
            self._count += 1
            value = self._value(event, depth)
            if event.anchor:
                self._anchors[event.anchor] = value, self._count - before
        if self._count > MOST_VALUES:
            raise self._error(
                event, f"with its aliases expanded, it has over {MOST_VALUES:,} values"
            )
        return value

    def _value(self, event: Any, depth: int) -> Any:
        if isinstance(event, yaml.ScalarEvent):
            empty = not event.style and event.value.lower() in ("", "~", "null")
            return None if empty else event.value
        if isinstance(event, yaml.SequenceStartEvent):
            return [self.build(item, depth + 1) for item in self._members()]
        mapping: dict[str, Any] = {}
        for key_event in self._members():
            key = self.build(key_event, depth + 1)
            if not isinstance(key, str):
                raise self._error(key_event, "a key must be plain text")
            if key in mapping:
                raise self._error(key_event, f"the key {key[:80]!r} is repeated; give it once")
            mapping[key] = self.build(next(self._events), depth + 1)
        merged = mapping.pop("<<", [])
        for inherited in merged if isinstance(merged, list) else [merged]:
            if not isinstance(inherited, dict):
                raise self._error(event, "<< must be followed by an alias of some keys")
            mapping = inherited | mapping
        return mapping

    def _members(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _error(self, event: Any, message: str) -> PsrefractError:
        return PsrefractError(f"{self._path}, line {event.start_mark.line + 1}: {message}.")
