"""The one style of every figure, and the one way to its files."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import matplotlib as mpl
from matplotlib import style
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import TextToPath

from psrefract.files.plotting.plate import Plate

#: A journal's column and page, in inches.
COLUMN_WIDTH, PAGE_WIDTH = 3.32, 6.97
#: The size of any text with a superscript or a subscript. Those are 0.7 of it, and so reach 7 pt.
SCRIPTED = "large"

# Okabe and Ito's colours, which colour-blind readers can tell apart.
_CYCLE = ("#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#000000", "#777777")
#: Places in the cycle of colours, so that a user's style can change them.
COLOURS = tuple(f"C{n}" for n in range(len(_CYCLE)))
BLUE, VERMILION, GREEN, ORANGE, PURPLE, SKY = COLOURS[:6]
GREY = _CYCLE[-1]

_FONT_SIZE = 8.5
_SETTINGS: dict[Any, Any] = {
    # STIX matches the Times of most journals, and comes with Matplotlib.
    "font.family": "STIXGeneral",
    "mathtext.fontset": "stix",
    "font.size": _FONT_SIZE,
    "axes.labelsize": SCRIPTED,
    "axes.titlesize": "medium",
    "axes.titlelocation": "left",
    "axes.titlepad": 4,
    "axes.linewidth": 0.6,
    "axes.formatter.useoffset": False,
    "axes.prop_cycle": mpl.cycler(color=_CYCLE),  # type: ignore[attr-defined]
    **{f"{axis}tick.major.size": 2.5 for axis in "xy"},
    **{f"{axis}tick.major.width": 0.6 for axis in "xy"},
    **{f"{axis}tick.major.pad": 2 for axis in "xy"},
    "lines.linewidth": 0.9,
    "legend.frameon": False,
    "legend.columnspacing": 1.2,
    "grid.linewidth": 0.4,
    "grid.color": "#DDDDDD",
    "savefig.dpi": 200,
}
#: What no style may change: the layout is ours, and journals refuse the other type of font.
_FIXED = {
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "savefig.bbox": "standard",
    "pdf.fonttype": 42,
    "pdf.use14corefonts": False,
}


class Look(NamedTuple):
    """What a study adds to a figure."""

    #: The name of one of Matplotlib's styles, or the settings of one, to apply over ours.
    style: str | Mapping[str, str] | None = None
    #: What the numbers came from, such as ``seed 1``, for the file's metadata.
    origin: tuple[str, ...] = ()


#: The look of a figure that belongs to no study.
PLAIN_LOOK = Look()


@contextmanager
def drawing(
    paths: Iterable[str | Path], width: float, height: float, look: Look = PLAIN_LOOK
) -> Iterator[Plate]:
    """Give a figure of that size in inches, and then write each PDF, PNG, CSV or caption of it."""
    # Starting from the defaults keeps a user's matplotlibrc from changing a result.
    styles: list[Any] = ["default", _SETTINGS, look.style or {}, _FIXED]
    with style.context(styles):
        figure = Plate(styles, look.origin, figsize=(width, height), layout="constrained")
        yield figure
        figure.fix_layout()
    for path in paths:
        figure.write(Path(path))


def ink() -> Any:
    """Black, or whatever the style writes in."""
    return mpl.rcParams["text.color"]


def paper() -> Any:
    """White, or whatever the style draws on."""
    return mpl.rcParams["figure.facecolor"]


def text_scale() -> float:
    """How much larger the style's text is than ours, for margins that are set by hand."""
    return float(mpl.rcParams["font.size"]) / _FONT_SIZE


def tick_width(label: str) -> float:
    """The inches that a tick takes beside a panel, with its label, in the style's font."""
    settings = mpl.rcParams
    font = FontProperties(size=settings["ytick.labelsize"])
    width, *_ = TextToPath().get_text_width_height_descent(label, font, ismath=False)
    return float(width + settings["ytick.major.size"] + settings["ytick.major.pad"]) / 72
