"""A study's ``figures.style``.

A file's settings take the place of its path, as a table's rows do. So the study changes when the
file does, and the results keep the style that they were drawn in. Matplotlib is slow to import,
and only a study that has a style pays for that.
"""

import os
import re
import warnings
from pathlib import Path

from psrefract.files.text import read_text
from psrefract.study.schema import BadSettingError, nearest

_KEY = "figures.style"
_LARGEST = 200_000
#: A line up to its comment. A # between double quotes starts none.
_SETTING = re.compile(r'(?:[^#"]|"[^"]*"|")*')


def read_style(
    given: str | dict[str, str], folder: Path, opened: list[Path]
) -> str | dict[str, str] | None:
    """The name of one of Matplotlib's own styles, or else checked settings. A file is listed."""
    import matplotlib as mpl
    from matplotlib import style

    if isinstance(given, dict):
        for key, value in given.items():
            _check(_KEY, key, value)
        return given
    name = given.strip()
    beside = folder / os.path.expanduser(name)  # noqa: PTH111
    own = Path(mpl.get_configdir(), "stylelib")
    if path := next(filter(os.path.isfile, [beside, own / f"{name}.mplstyle"]), None):
        opened.append(path)
        return _read_file(path)
    if name.lower() == "none":
        return None
    names = ["default", *style.available]
    if name not in names:
        guess = nearest(name, names)
        advice = f"Did you mean {guess}?" if guess else f"Those are {', '.join(names)}."
        raise BadSettingError(
            f"{_KEY} is {name!r}. There is no file {beside}, and it is not one of Matplotlib's "
            f"styles. {advice}"
        )
    return name


def _read_file(path: Path) -> dict[str, str]:
    settings = {}
    for number, line in enumerate(read_text(path, _LARGEST).splitlines(), start=1):
        if setting := _SETTING.findall(line)[0].strip():
            place = f"{_KEY}: {path}, line {number},"
            key, colon, value = (part.strip() for part in setting.partition(":"))
            if not colon:
                raise BadSettingError(f"{place} is {setting[:60]!r}. It must be KEY: VALUE.")
            settings[key] = re.sub(r'^"(.*)"$', r"\1", value)
            _check(place, key, settings[key])
    return settings


def _check(place: str, key: str, value: str) -> None:
    import matplotlib as mpl
    from matplotlib import style

    if key not in mpl.rcParams:
        guess = nearest(key, list(mpl.rcParams))
        advice = f" Did you mean {guess}?" if guess else ""
        raise BadSettingError(f"{place} sets {key[:60]!r}, which Matplotlib does not have.{advice}")
    try:
        with (
            warnings.catch_warnings(action="error", category=UserWarning),
            style.context({key: value}),
        ):
            if key == "text.usetex" and mpl.rcParams["text.usetex"]:
                raise ValueError("the labels are not written for LaTeX. Set font.family instead")
    except (ValueError, UserWarning) as error:
        cause = str(error).removeprefix(f"Key {key}: ").removesuffix("Ignoring this parameter.")
        raise BadSettingError(
            f"{place} sets {key} to {value[:60]!r}, but {cause.strip().rstrip('.')}."
        ) from None
