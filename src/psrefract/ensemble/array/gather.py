"""The array's tables: each pulsar's screen and forecast, and what its job had to say."""

from collections.abc import Iterable, Mapping
from pathlib import Path

from psrefract.errors import PsrefractError
from psrefract.files.pages import write_page
from psrefract.files.reports import read_csv, write_csv


def gather(
    screens: Mapping[str, str],
    said: Iterable[tuple[str, str, str]],
    *,
    table: str,
    messages: str,
    page: str,
) -> None:
    """Write the rows of some pulsars' ``screen.csv``, and each (pulsar, kind, message)."""
    rows = [
        {"pulsar": name} | _only_row(path) | _outlook(Path(path).with_name("forecast.csv"))
        for name, path in screens.items()
    ]
    write_csv(table, rows, None if rows else ["pulsar"])
    columns = ("pulsar", "kind", "message")
    errors_first = sorted(said, key=lambda each: each[1] != "error")
    write_csv(messages, (dict(zip(columns, each, strict=True)) for each in errors_first), columns)
    write_page([table, messages], page)


def _outlook(path: Path) -> dict[str, str]:
    """What the recommended model, whose rows come first, could see, and what the plasma costs."""
    first = {row["choice"]: row for row in reversed(read_csv(path))}
    return {
        "detectable_amplitude": first["as_observed"]["detectable_amplitude"],
        "ism_cost": first["no_ism"]["gain"],
    }


def _only_row(path: str) -> dict[str, str]:
    if len(rows := read_csv(path)) != 1:
        raise PsrefractError(
            f"{path}: it has {len(rows)} rows, and should have one. Delete it and run the study "
            "again, which rebuilds it."
        )
    return rows[0]
