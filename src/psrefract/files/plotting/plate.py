"""A figure that carries its caption, its numbers and its style with it."""

import io
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import matplotlib as mpl
import numpy as np
from fontTools.subset import Options
from matplotlib import style
from matplotlib.backend_bases import RendererBase
from matplotlib.figure import Figure
from numpy.typing import ArrayLike, NDArray

from psrefract.files.atomic import atomic_path, write_text
from psrefract.files.reports import write_csv
from psrefract.version import __version__

# A PDF places each glyph itself, so its fonts need no tables for layout. Cutting those down to the
# glyphs in use took a quarter of the time to draw a figure, and Matplotlib has no setting for it.
getattr(Options, "_drop_tables_default", []).extend(["GSUB", "GPOS", "GDEF", "MATH"])


class Plate(Figure):
    """Matplotlib reads some of a style only as it draws or saves, so this applies it again then."""

    def __init__(self, styles: Sequence[Any], origin: Sequence[str], **options: Any) -> None:
        super().__init__(**options)
        self._styles, self._origin = list(styles), origin
        self._numbers: list[dict[str, NDArray[Any]]] = []
        #: What the figure shows, in words that can stand under it in a paper.
        self.caption = ""

    def record(self, **columns: ArrayLike) -> None:
        """Add rows to the table of what is plotted. A single value stands in each of them."""
        arrays = np.broadcast_arrays(*map(np.atleast_1d, columns.values()))
        self._numbers.append({name: a.ravel() for name, a in zip(columns, arrays, strict=True)})

    def fix_layout(self) -> None:
        """Work the layout out for good. An engine would move it a little for each file."""
        if engine := self.get_layout_engine():
            engine.execute(self)
        self.set_layout_engine(None)

    def write(self, path: Path) -> None:
        """Write the numbers, the caption or the picture, as the file's ending says."""
        if path.suffix == ".csv":
            columns = dict.fromkeys(name for block in self._numbers for name in block)
            write_csv(path, self._rows(), list(columns))
        elif path.suffix == ".txt":
            write_text(path, self.caption + "\n")
        else:
            with atomic_path(path) as temporary:
                self.savefig(temporary, format=path.suffix.removeprefix("."))

    def draw(self, renderer: RendererBase) -> None:
        """Draw it in its style."""
        with style.context(self._styles):
            super().draw(renderer)

    def savefig(self, fname: Any, **options: Any) -> None:
        """Save it in its style, with what made it and no date: the same file on every run."""
        maker = f"psrefract {__version__}"
        about = ", ".join([maker, *self._origin])
        metadata: dict[str, dict[str, str | None]] = {
            "pdf": {"Creator": maker, "Subject": about, "CreationDate": None},
            "png": {"Software": maker, "Description": about},
        }
        with style.context(self._styles):
            ending = Path(fname).suffix[1:] if isinstance(fname, str | Path) else ""
            kind = (options.get("format") or ending or mpl.rcParams["savefig.format"]).lower()
            if kind in metadata:
                options["metadata"] = metadata[kind] | (options.get("metadata") or {})
            if kind == "png":  # quicker than the default, for a tenth more bytes
                options.setdefault("pil_kwargs", {"compress_level": 2})
            super().savefig(fname, **options)

    def _repr_png_(self) -> bytes:
        """What a notebook shows."""
        self.savefig(picture := io.BytesIO(), format="png", dpi=120)
        return picture.getvalue()

    def _rows(self) -> Iterator[dict[str, object]]:
        for block in self._numbers:
            for cells in zip(*(column.tolist() for column in block.values()), strict=True):
                yield dict(zip(block, cells, strict=True))
