"""How a user wants a par and a tim file to be read."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any, Self

from psrefract.errors import PsrefractError


@dataclass(frozen=True)
class ReadOptions:
    """The options of every job that reads a par and a tim file."""

    ephemeris: str | None = None
    dialect: str | None = None
    refit: bool = False
    clock_dir: str | os.PathLike[str] | None = None

    def __post_init__(self) -> None:
        if self.dialect not in (None, "tempo2", "pint"):
            raise PsrefractError(f"--dialect is {self.dialect!r}. It must be tempo2 or pint.")
        if self.clock_dir is not None and not os.path.isdir(self.clock_folder or ""):  # noqa: PTH112
            raise PsrefractError(f"--clock-dir is {str(self.clock_dir)!r}, which is not a folder.")

    @property
    def clock_folder(self) -> Path | None:
        """The user's own clock files, by a path that holds wherever the result is written."""
        named = isinstance(self.clock_dir, str | os.PathLike)
        return Path(self.clock_dir).absolute() if named and self.clock_dir else None

    @classmethod
    def among(cls, given: Mapping[str, Any]) -> Self:
        """Those that a command's arguments hold."""
        return cls(**{each.name: given[each.name] for each in fields(cls) if each.name in given})

    def check_unused(self, kind: str) -> None:
        """Refuse any that is set, for a kind of data that they do not apply to."""
        for each in fields(self):
            if getattr(self, each.name):
                flag = "--" + each.name.replace("_", "-")
                raise PsrefractError(f"{flag} applies to a par and a tim file, not to {kind}.")
