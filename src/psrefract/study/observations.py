"""A study's ``observations``: each pulsar's files, and the options of its fit."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from psrefract.study.case import Settings
from psrefract.study.schema import BadSettingError, study_schema

FILE_KEYS = ("residuals", "par", "tim")
_POSITION = ("ecliptic_longitude_deg", "ecliptic_latitude_deg")


def with_full_paths(name: str, observation: Settings, folders: Sequence[Path]) -> Settings:
    """An entry whose keys fit together, with absolute paths from whichever folder has each file.

    A file need not exist. That is a failure of its own pulsar, and must not stop the others.
    """
    entry, files = f"observations.{name}", [key for key in FILE_KEYS if key in observation]
    if files not in (["residuals"], ["par", "tim"]):
        has = " and ".join(files) or "no file"
        raise BadSettingError(f"{entry} has {has}. It needs either residuals, or par and tim.")
    for key in ("ephemeris", "dialect", "clock_dir"):
        if key in observation and "residuals" in files:
            raise BadSettingError(f"{entry}.{key} applies to par and tim, not to residuals.")
    if sum(key in observation for key in _POSITION) == 1:
        raise BadSettingError(f"{entry} needs both {' and '.join(_POSITION)}, or neither.")
    placed = [key for key in (*files, "clock_dir") if key in observation]
    paths = {key: located(f"{entry}.{key}", observation[key], folders) for key in placed}
    return {key: paths.get(key, observation[key]) for key in _keys() if key in observation}


def source_of(observation: Settings) -> Path | tuple[Path, Path]:
    """The residuals, or the par and the tim file."""
    if "residuals" in observation:
        return Path(observation["residuals"])
    return Path(observation["par"]), Path(observation["tim"])


def with_keys_for_flags(message: str) -> str:
    """A message of ``psrefract fit``, for someone who gave its options in a study.

    >>> with_keys_for_flags("Widen --window-days, or use --cores.")
    'Widen window_days, or use --cores.'
    """
    flags = {"--" + key.replace("_", "-"): key for key in _keys()}
    return re.sub(r"(?<!\S)--[\w-]+", lambda flag: flags.get(flag[0], flag[0]), message)


def _keys() -> list[str]:
    return list(study_schema()["properties"]["observations"]["additionalProperties"]["properties"])


def located(key: str, text: str, folders: Sequence[Path]) -> str:
    """A key's path in full, from whichever folder has it."""
    given = [folder / os.path.expanduser(text.strip()) for folder in folders]  # noqa: PTH111
    # A link keeps its own name and folder, which its format and its INCLUDEs depend on.
    places = list(dict.fromkeys(path.parent.resolve() / path.name for path in given))
    found = list(filter(os.path.exists, places))
    if len(found) > 1 and not found[0].samefile(found[1]):
        raise BadSettingError(f"{key} may be {found[0]} or {found[1]}. Give its whole path.")
    return str((found or places)[0])
