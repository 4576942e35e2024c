"""Writing a file so that it is whole or absent."""

import os
import uuid
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from psrefract.errors import PsrefractError

#: Matches what a killed writer leaves.
UNFINISHED = ".*.unfinished"


@contextmanager
def atomic_path(path: str | Path, *, outside: bool = False) -> Iterator[Path]:
    """Give a temporary path to write, and rename it to ``path`` if all goes well.

    ``outside`` puts it in the folder above, for a folder that users read whole: polars refuses one
    that holds any other file, even a hidden one.
    """
    path = Path(path)
    temporary = path.with_name(UNFINISHED.replace("*", uuid.uuid4().hex))
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        if outside:
            temporary.touch()
            with suppress(OSError):  # the folder above may be on another disk
                temporary = temporary.rename(path.absolute().parent.parent / temporary.name)
        yield temporary
        with temporary.open("rb") as file:
            os.fsync(file.fileno())  # a network disk may not report that it is full until now
        temporary.replace(path)
    except OSError as error:
        raise unwritable(path, error) from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def write_text(path: str | Path, text: str) -> None:
    """Write UTF-8 text, whole or not at all."""
    with atomic_path(path) as temporary:
        temporary.write_text(text, encoding="utf-8")


def unwritable(path: Path, error: OSError) -> PsrefractError:
    """The error for a full disk or a folder that cannot be written."""
    cause = os.strerror(error.errno) if error.errno else str(error)
    return PsrefractError(
        f"{path}: cannot be written: {cause}. Check the folder's free space and permissions, "
        "then run the same command again."
    )


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path | None]) -> None:
    """Refuse to write over a file that was read, by whatever path or link it is reached."""
    read = [path for path in inputs if path is not None and path.exists()]
    for output in outputs:
        if output.parent.exists() and not output.parent.is_dir():
            raise PsrefractError(f"{output.parent}: this is a file, but --out must name a folder.")
        for path in read:
            if output.exists() and output.samefile(path):
                raise PsrefractError(
                    f"{output}: writing it would overwrite the input {path}. Choose another --out."
                )
