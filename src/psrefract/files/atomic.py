"""Writing a file so that it is whole or absent, and never in the place of someone else's."""

import os
import uuid
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path

from psrefract.errors import PsrefractError
from psrefract.files import provenance, unstamped
from psrefract.files.provenance import LEDGER, Origin, Stamp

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


def read_only(path: Path) -> Path | None:
    """The file or the folder whose permissions forbid writing a path, if either does."""
    folder = next(each for each in path.absolute().parents if os.access(each, os.F_OK))
    if folder.is_dir() and not os.access(folder, os.W_OK | os.X_OK):
        return folder
    return path if path.exists() and not os.access(path, os.W_OK) else None


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path | None]) -> None:
    """Refuse a command's outputs if one is read-only, is not ours, or is among its inputs."""
    outputs = list(outputs)
    read = [path for path in inputs if path is not None and path.exists()]
    for output in [*outputs, *{output.with_name(LEDGER) for output in outputs}]:
        if locked := read_only(output):
            raise PsrefractError(
                f"{locked} is read-only. Change its permissions, or choose another --out."
            )
        if output.parent.exists() and not output.parent.is_dir():
            raise PsrefractError(f"{output.parent}: this is a file, but --out must name a folder.")
        for path in read:
            if output.exists() and output.samefile(path):
                raise PsrefractError(
                    f"{output}: writing it would overwrite the input {path}. Choose another --out."
                )
        if reason := _objection_to(output):
            raise PsrefractError(f"{output}: {reason}. Move it away, or choose another --out.")


@contextmanager
def writing_outputs(
    outputs: Sequence[Path], inputs: Iterable[Path], made_from: Origin
) -> Iterator[None]:
    """Check a command's outputs, let the body write them, and stamp them in the ledger."""
    check_outputs(outputs, inputs)
    ledger = outputs[0].with_name(LEDGER)

    def save(new: Mapping[Path, Stamp | None]) -> None:
        old = provenance.read_ledger(ledger.parent) or {}
        stamps = {**old, **{path.name: stamp for path, stamp in new.items()}}
        write_text(ledger, provenance.ledger_text({n: s for n, s in stamps.items() if s}))

    with provenance.stamping([path for path in outputs if path != ledger], made_from, save):
        yield


def _objection_to(path: Path) -> str | None:
    stamps = provenance.read_ledger(path.parent)
    stamp = (stamps or {}).get(path.name)
    is_the_ledger = path.name == LEDGER and stamps is not None
    if is_the_ledger or (stamp is None and unstamped.is_of_a_command(path)):
        return None
    return provenance.objection(stamp, provenance.digest_of(path))
