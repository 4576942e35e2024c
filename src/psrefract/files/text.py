"""Text and numbers as people save them."""

import codecs
import math
import re
from pathlib import Path

from psrefract.errors import PsrefractError

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: What word processors and web pages put in place of a minus or a space, and marks with no width.
_PLAIN = str.maketrans(
    dict.fromkeys("\u2010\u2011\u2012\u2013\u2014\u2212", "-")
    | dict.fromkeys("\u00a0\u2007\u2009\u202f", " ")
    | dict.fromkeys("\u200b\u200e\u200f\u2060\ufeff\x1a", "")
)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eEdD][+-]?\d+)?", re.ASCII)


def read_text(path: Path, largest: int) -> str:
    """A file's text, with plain newlines, minus signs and spaces, whatever its encoding."""
    try:
        with path.open("rb") as file:
            data = file.read(largest + 1)
    except OSError as error:
        raise PsrefractError(f"{path}: cannot be read: {error.strerror}.") from None
    if len(data) > largest:
        raise PsrefractError(f"{path}: the file is larger than the limit of {largest / 1e6:g} MB.")
    text = _decode(data)
    if text is None or "\0" in text:
        raise PsrefractError(f"{path}: this is not a text file. Save it as UTF-8 text.")
    return re.sub(
        r"\r+\n?", lambda end: "\n" * (1 if "\n" in end[0] else len(end[0])), text
    ).translate(_PLAIN)


def parse_number(text: str) -> float | None:
    """A finite decimal number or fraction, or None if the text is neither.

    >>> parse_number("1e4"), parse_number("1.5D-2"), parse_number("7/2"), parse_number("nan")
    (10000.0, 0.015, 3.5, None)
    """
    parts = [part.strip() for part in text.split("/")]
    if len(parts) > 2 or not all(_NUMBER.fullmatch(part) for part in parts):
        return None
    top, bottom, *_ = [float(part.lower().replace("d", "e")) for part in [*parts, "1"]]
    return top / bottom if bottom and math.isfinite(top / bottom) else None


def _decode(data: bytes) -> str | None:
    marked = next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None)
    if marked is None and b"\0" in data[:2]:
        marked = "utf-16-be" if data[0] == 0 else "utf-16-le"
    # Names and numbers are ASCII, so a wrong guess among the 8-bit code pages harms only comments.
    for encoding in [marked] if marked else ["utf-8", "cp1252", "latin-1"]:
        try:
            return data.decode(encoding)
        except UnicodeDecodeError:
            continue
    return None
