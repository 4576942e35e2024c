"""A pulsar's data, from whichever kind of file a user has."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from psrefract.errors import PsrefractError
from psrefract.observed.feather import is_feather, read_feather
from psrefract.observed.residuals import Residuals, read_residuals
from psrefract.timing.extra import require_pint

if TYPE_CHECKING:
    from psrefract.timing.solution import Solution


@dataclass(frozen=True)
class Data:
    """Residuals, and where they came from."""

    residuals: Residuals
    #: Every file that was read.
    paths: Sequence[Path]
    #: The timing model and its TOAs, if they came from a par and a tim file.
    solution: "Solution | None" = None


def load_data(
    first: Path,
    tim: Path | None = None,
    *,
    ephemeris: str | None = None,
    dialect: str | None = None,
    refit: bool = False,
    with_design: bool = False,
) -> Data:
    """Read a table, a feather file, or a par and a tim file."""
    if tim is not None:
        require_pint()
        from psrefract.timing.residuals import read_pair

        if dialect not in (None, "tempo2", "pint"):
            raise PsrefractError(f"--dialect is {dialect!r}. It must be tempo2 or pint.")
        timed = read_pair(
            first, tim, ephemeris=ephemeris, dialect=dialect, refit=refit, with_design=with_design
        )
        return Data(timed.residuals, timed.paths, timed.solution)
    if first.suffix.lower() in (".par", ".tim"):
        raise PsrefractError(f"{first}: give a par file and then a tim file.")
    for option, value in (("ephemeris", ephemeris), ("dialect", dialect), ("refit", refit)):
        if value:
            raise PsrefractError(
                f"--{option} applies to a par and a tim file, not to a table or a feather file."
            )
    return Data(read_feather(first) if is_feather(first) else read_residuals(first), [first])


@contextmanager
def naming(path: Path) -> Iterator[None]:
    """Put a file's name before any error about the data that came from it."""
    try:
        yield
    except PsrefractError as error:
        raise PsrefractError(f"{path}: {error}") from None
