"""The array's tables: each pulsar's screen, and what its job had to say."""

import csv
from collections.abc import Iterable, Mapping
from pathlib import Path

from psrefract.files.pages import write_page
from psrefract.files.reports import write_csv


def gather(
    screens: Mapping[str, str],
    said: Iterable[tuple[str, str, str]],
    *,
    table: str,
    messages: str,
    page: str,
) -> None:
    """Write the rows of some pulsars' ``screen.csv``, and each (pulsar, kind, message)."""
    rows = []
    for name, path in screens.items():
        with Path(path).open(encoding="utf-8", newline="") as file:
            rows += [{"pulsar": name} | row for row in csv.DictReader(file)]
    write_csv(table, rows, None if rows else ["pulsar"])
    columns = ("pulsar", "kind", "message")
    errors_first = sorted(said, key=lambda each: each[1] != "error")
    write_csv(messages, (dict(zip(columns, each, strict=True)) for each in errors_first), columns)
    write_page([table, messages], page)
