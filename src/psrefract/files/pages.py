"""CSV tables as one web page, because Snakemake's report only offers a CSV file for download."""

from collections.abc import Iterable, Sequence
from html import escape
from itertools import islice
from pathlib import Path

from psrefract.files.atomic import write_text
from psrefract.files.reports import NAME_COLUMNS, read_lines

#: A longer table would stall a browser.
_MOST_ROWS = 2000
_STYLE = """
body { font: 13px sans-serif; margin: 1em 1.5em; color: #111; background: white }
table { border-collapse: collapse }
th, td { padding: 3px 8px; text-align: left; vertical-align: top; white-space: nowrap }
th { position: sticky; top: 0; background: #e4e4e4; white-space: normal; vertical-align: bottom }
tr:nth-child(odd) { background: #f6f6f6 }
td.number { text-align: right; font-variant-numeric: tabular-nums }
td.prose { white-space: normal; min-width: 24em }
"""


def write_page(tables: Iterable[str], path: str) -> None:
    """Write each table under its file's name, with numbers to four digits."""
    head = f'<meta charset="utf-8"><title>Tables</title><style>{_STYLE}</style>'
    body = "\n".join(_section(Path(table)) for table in tables)
    write_text(path, f'<!DOCTYPE html>\n<html lang="en">{head}\n{body}\n</html>\n')


def _section(path: Path) -> str:
    reader = read_lines(path)
    columns, *rows = islice(reader, _MOST_ROWS + 1)
    rest = sum(1 for _ in reader)
    header = "".join(f"<th>{escape(name).replace('_', '_<wbr>')}</th>" for name in columns)
    lines = "\n".join(f"<tr>{_cells(columns, row)}</tr>" for row in rows)
    more = f"<p>The file has {rest:,} more rows.</p>" if rest else ""
    return f"<h2>{escape(path.name)}</h2>\n<table><tr>{header}</tr>\n{lines}</table>{more}"


def _cells(columns: Sequence[str], row: Sequence[str]) -> str:
    return "".join(_cell(column, text) for column, text in zip(columns, row, strict=True))


def _cell(column: str, text: str) -> str:
    if column not in NAME_COLUMNS:
        try:
            return f'<td class="number">{float(f"{float(text):.4g}"):g}</td>'
        except ValueError:
            pass
    return (
        f'<td class="prose">{escape(text)}</td>' if len(text) > 50 else f"<td>{escape(text)}</td>"
    )
