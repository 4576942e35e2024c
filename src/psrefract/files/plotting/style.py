"""The one style of every figure."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib as mpl
from fontTools.subset import Options
from matplotlib.figure import Figure

from psrefract.files.atomic import atomic_path

#: A journal's column and page, in inches.
COLUMN_WIDTH, PAGE_WIDTH = 3.32, 6.97

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, VERMILION, GREEN, ORANGE = "#0072B2", "#D55E00", "#009E73", "#E69F00"
PURPLE, SKY, BLACK, GREY = "#CC79A7", "#56B4E9", "#000000", "#777777"
COLOURS = (BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY, BLACK, GREY)

_SETTINGS: dict[Any, Any] = {
    "font.size": 8,
    "axes.titlesize": 8,
    "legend.fontsize": 7,
    "xtick.labelsize": 7,
    "ytick.labelsize": 7,
    "axes.linewidth": 0.6,
    "axes.prop_cycle": mpl.cycler(color=COLOURS),  # type: ignore[attr-defined]
    "lines.linewidth": 0.9,
    "legend.frameon": False,
    "grid.linewidth": 0.4,
    "grid.color": "#DDDDDD",
    "pdf.fonttype": 42,
    "savefig.dpi": 200,
}
#: No dates, so that a figure is the same file on every run.
_METADATA = {"pdf": {"CreationDate": None}, "png": {}}

# A PDF places each glyph itself, so its fonts need no tables for layout. Cutting those down to the
# glyphs in use took a quarter of the time to draw a figure, and Matplotlib has no setting for it.
getattr(Options, "_drop_tables_default", []).extend(["GSUB", "GPOS", "GDEF", "MATH"])


@contextmanager
def drawing(paths: Iterable[str | Path], width: float, height: float) -> Iterator[Figure]:
    """Give a figure of that size in inches, and then save it to each PDF or PNG path."""
    with mpl.rc_context():
        mpl.rcdefaults()  # a user's matplotlibrc must not change a result
        mpl.rcParams.update(_SETTINGS)
        figure = Figure(figsize=(width, height), layout="constrained")
        yield figure
        for path in paths:
            kind = Path(path).suffix.removeprefix(".")
            with atomic_path(path) as temporary:
                figure.savefig(temporary, format=kind, metadata=_METADATA[kind])
            # The layout moves a little each time that it is worked out. With any engine, even
            # "none", Matplotlib also draws each figure twice.
            figure.set_layout_engine(None)
