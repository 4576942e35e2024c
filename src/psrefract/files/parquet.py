"""Our Parquet files: each holds one pulsar and medium, and says what made it.

Columns go in and come out as numpy arrays. A two-dimensional one is stored as a column of lists.
NaN is stored as null, which other readers leave out of an average. The conversions work on Arrow's
buffers, because its own import pandas, which would double a job's start-up time.
"""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TypeAlias

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray

from psrefract.errors import PsrefractError
from psrefract.files.atomic import atomic_path
from psrefract.version import __version__

FORMAT_VERSION = 1
_KEY = b"psrefract"
#: Columns with few distinct values, which a dictionary shrinks to almost nothing.
_REPETITIVE = [
    *("pulsar", "medium", "realisation", "model", "weighting", "term", "mjd", "frequency_ghz"),
    *("toa_error_ns", "spectrum_frequency_per_yr.list.element"),
]

Columns: TypeAlias = dict[str, NDArray[Any]]


@contextmanager
def writing(path: str | Path, settings: Mapping[str, Any]) -> Iterator[Callable[[Columns], None]]:
    """Give a function that writes one group of rows, so that memory does not grow with the file."""
    record = {"format_version": FORMAT_VERSION, "version": __version__, "settings": settings}
    with atomic_path(path, outside=True) as temporary, ExitStack() as stack:
        file, writer = stack.enter_context(temporary.open("wb")), None

        def write(columns: Columns) -> None:
            nonlocal writer
            table = pa.Table.from_arrays([_to_arrow(c) for c in columns.values()], list(columns))
            if writer is None:
                schema = table.schema.with_metadata({_KEY: json.dumps(record)})
                options = {"use_dictionary": _REPETITIVE, "write_page_checksum": True}
                writer = stack.enter_context(pq.ParquetWriter(file, schema, **options))
            writer.write_table(table, row_group_size=len(table))

        yield write


def read_groups(paths: Iterable[str | Path], names: Sequence[str]) -> Iterator[Columns]:
    """The named columns of each group of rows, as they were written."""
    for path in paths:
        with _opened(path) as file:
            for group in range(file.num_row_groups):
                table = file.read_row_group(group, columns=names, use_threads=False)
                yield {name: to_numpy(table[name].combine_chunks()) for name in names}


def read_columns(paths: Iterable[str | Path], names: Sequence[str]) -> Columns:
    """The named columns of some files, end to end."""
    return concatenate(read_groups(paths, names))


def concatenate(groups: Iterable[Columns]) -> Columns:
    """Groups of rows, end to end."""
    parts = list(groups)
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def from_rows(rows: Sequence[Mapping[str, Any]]) -> Columns:
    """Rows that all have the same keys, as columns."""
    return {name: np.array([row[name] for row in rows]) for name in rows[0]}


def column_names(path: str | Path) -> list[str]:
    """The columns that a file has."""
    with _opened(path) as file:
        return list(file.schema_arrow.names)


def verify(path: str | Path) -> None:
    """Raise an error that names the file, unless it is whole and of a format that we know."""
    with _opened(path):
        pass


@contextmanager
def _opened(path: str | Path) -> Iterator[Any]:
    rebuild = "Delete it and run the study again, which rebuilds it."
    try:
        with Path(path).open("rb") as raw:
            file = pq.ParquetFile(raw, page_checksum_verification=True, pre_buffer=False)
            version = json.loads((file.metadata.metadata or {})[_KEY])["format_version"]
            if version > FORMAT_VERSION:
                raise PsrefractError(
                    f"{path}: its format version is {version}, and psrefract {__version__} reads "
                    f"up to {FORMAT_VERSION}. Upgrade psrefract. Or move the file away and run "
                    "the study again, which rebuilds it."
                )
            yield file
    except (OSError, pa.ArrowException) as error:
        cause = str(error).splitlines()[0].rstrip(".")
        raise PsrefractError(f"{path}: it is truncated or damaged ({cause}). {rebuild}") from None
    except (KeyError, TypeError, json.JSONDecodeError):
        raise PsrefractError(f"{path}: psrefract did not write this file. {rebuild}") from None


def _to_arrow(values: NDArray[Any]) -> Any:
    count = len(values)
    if values.ndim == 2:
        offsets = np.arange(count + 1, dtype=np.int32) * np.int32(values.shape[1])
        return pa.ListArray.from_arrays(_to_arrow(offsets), _to_arrow(values.ravel()))
    if values.dtype.kind == "U":  # names, which are ASCII
        letters = np.ascontiguousarray(values).view(np.uint32).astype(np.uint8)
        offsets = np.append(0, np.cumsum(np.strings.str_len(values))).astype(np.int32)
        buffers = pa.py_buffer(offsets), pa.py_buffer(letters[letters > 0])
        return pa.StringArray.from_buffers(count, *buffers)
    missing = values.dtype.kind == "f" and np.isnan(values).any()
    data = _bits(values) if values.dtype == bool else pa.py_buffer(np.ascontiguousarray(values))
    buffers = _bits(~np.isnan(values)) if missing else None, data
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), count, list(buffers))


def _bits(flags: NDArray[Any]) -> Any:
    return pa.py_buffer(np.packbits(flags, bitorder="little"))


def to_numpy(array: Any) -> NDArray[Any]:
    """An Arrow array's values, without importing pandas."""
    if pa.types.is_list(array.type):
        return to_numpy(array.values).reshape(len(array), -1)
    if pa.types.is_string(array.type) or pa.types.is_boolean(array.type):
        return np.array(array.to_pylist())
    if array.null_count:
        return np.array(array.to_pylist(), f"f{array.type.byte_width}")  # None becomes NaN
    return np.from_dlpack(array)
