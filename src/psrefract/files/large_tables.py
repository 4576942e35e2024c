"""A quick way through a large table, if it is plain: one header, and a number in every cell.

``read_table`` takes a minute and a gigabyte for each million rows, because it allows for all that
people and spreadsheets do to a table. A program's output needs none of that.
"""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray
from pyarrow import csv

from psrefract.files.parquet import Columns, to_numpy
from psrefract.files.tables import LARGEST, find_header

#: In bytes: the size from which this way is tried, and the part that is searched for the header.
_LARGE, _HEAD = 1_000_000, 100_000


def read_if_plain(
    path: Path, required: Sequence[str], numbers: Sequence[str], texts: Sequence[str]
) -> Columns | None:
    """The required numbers, and those of the other columns that the table has.

    It gives None for any table that ``read_table`` might read in another way.
    """
    with suppress(OSError, UnicodeError, pa.ArrowException):
        if _LARGE < path.stat().st_size <= LARGEST:
            with path.open("rb") as file:
                head = b"".join(file.readlines(_HEAD)).decode("ascii")
            return None if "\0" in head else _read(path, head, required, numbers, texts)
    return None


def _read(
    path: Path, head: str, required: Sequence[str], numbers: Sequence[str], texts: Sequence[str]
) -> Columns | None:
    if "\r" in (head := head.replace("\r\n", "\n")) or not head:
        return None
    line, delimiter, names = find_header(path, head, required)
    kinds = dict.fromkeys([*required, *numbers], pa.float64())
    kinds |= dict.fromkeys(texts, pa.dictionary(pa.int32(), pa.string()))
    wanted = [name for name in kinds if name in names]
    # A comment would show in the first column, so that has to be one of the numbers, or unnamed.
    if len(set(names)) < len(names) or names[0] not in (*required, ""):
        return None
    kinds[""] = pa.float64()
    table = csv.read_csv(
        path,
        csv.ReadOptions(column_names=names, skip_rows=line, use_threads=False),
        csv.ParseOptions(delimiter=delimiter),
        csv.ConvertOptions(
            column_types=kinds, include_columns=list({*wanted, names[0]}), null_values=[""]
        ),
    )
    columns = {name: _array(table[name]) for name in wanted}
    is_plain = (
        all(np.isfinite(columns[name]).all() for name in required)
        and not any(np.isinf(columns[name]).any() for name in numbers if name in names)
        and all(_are_plain(table[name]) for name in texts if name in names)
    )
    return columns if is_plain and len(table) else None


def _array(column: pa.ChunkedArray) -> NDArray[Any]:
    whole = column.combine_chunks()
    if pa.types.is_dictionary(whole.type):
        return np.take(whole.dictionary.to_pylist(), to_numpy(whole.indices))
    return to_numpy(whole)


def _are_plain(texts: pa.ChunkedArray) -> bool:
    distinct = (each for chunk in texts.chunks for each in chunk.dictionary.to_pylist())
    return all(each.isascii() and each == each.strip() for each in distinct)
