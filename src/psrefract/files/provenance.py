"""A stamp for each file that we write: what it was made from, and a digest of its content.

So one record tells a result that is outdated, one that is damaged, and a file that is not ours.
"""

import hashlib
import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from psrefract.errors import PsrefractError
from psrefract.version import __version__

#: The stamps of the files that ``fit``, ``mitigate`` and ``inject`` have written in a folder.
LEDGER = "provenance.json"
#: The digest of a file that is empty or absent.
BLANK = hashlib.sha256().hexdigest()

#: The settings, data and code that a file is made from.
Origin: TypeAlias = dict[str, Any]


class Stamp(NamedTuple):
    """What is known of a file of ours."""

    #: None while the file is being written, when any content is ours.
    sha256: str | None = None
    #: None unless the work was finished.
    made_from: Origin | None = None
    version: str = __version__


#: Stores some files' stamps. None takes a stamp away.
SaveStamps: TypeAlias = Callable[[Mapping[Path, Stamp | None]], None]


@contextmanager
def stamping(paths: Sequence[Path], made_from: Origin | None, save: SaveStamps) -> Iterator[None]:
    """Stamp the files that the body writes. They are claimed first, in case it is killed."""
    save(dict.fromkeys(paths, Stamp()))
    try:
        yield
    except BaseException:
        with suppress(OSError, PsrefractError):
            save({path: Stamp(digest_of(path)) if path.exists() else None for path in paths})
        raise
    save({path: Stamp(digest_of(path), made_from) for path in paths})


def objection(stamp: Stamp | None, digest: str) -> str | None:
    """Why a file with this stamp and this content must not be replaced, if it must not."""
    if digest == BLANK or (stamp and stamp.sha256 in (None, digest)):
        return None
    if stamp is None:
        return "psrefract has no record of writing this file, and will not replace it"
    return "it has been edited or damaged since psrefract wrote it"


def digest_of(path: Path) -> str:
    """The SHA-256 of a file, or of the names and the files in a folder."""
    try:
        if path.is_dir():
            files = sorted(path.glob("[!.]*"))
            listing = json.dumps({each.name: digest_of(each) for each in files})
            return hashlib.sha256(listing.encode()).hexdigest()
        if not path.is_file():
            return BLANK
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise PsrefractError(f"{path}: cannot be read: {error.strerror}.") from None


def data_of(paths: Iterable[Path]) -> list[dict[str, str]]:
    """The name and the digest of each file that was read. A pipe cannot be read again."""
    return [{"file": path.name, "sha256": digest_of(path)} for path in paths if path.is_file()]


def read_ledger(folder: Path) -> dict[str, Stamp] | None:
    """The stamps in a folder's ledger, by file name. None if it has no ledger of ours."""
    try:
        stamps = json.loads((folder / LEDGER).read_bytes())["psrefract"]
        return {name: stamp_from(fields) for name, fields in stamps.items()}
    except (OSError, ValueError, LookupError, TypeError, AttributeError):
        return None


def ledger_text(stamps: Mapping[str, Stamp]) -> str:
    """What ``read_ledger`` reads."""
    fields = {name: stamp._asdict() for name, stamp in sorted(stamps.items())}
    return json.dumps({"psrefract": fields}, indent=2) + "\n"


def stamp_from(fields: Mapping[str, Any]) -> Stamp:
    """A stamp as it was stored, less any fields that a later version has added."""
    return Stamp(*(fields[name] for name in Stamp._fields))
