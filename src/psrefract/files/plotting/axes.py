"""Ticks, and small pieces of drawing that the figures share."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis

from psrefract.files.plotting.style import SCRIPTED
from psrefract.files.plotting.words import plain
from psrefract.units import Floats

#: A line for each of several series, so that they can be told apart without colour.
DASHES = ("-", "--", "-.", ":", (0, (5, 1, 1, 1, 1, 1)), (0, (7, 2)))


def make_logarithmic(axes: Axes, axis: Axis, most_ticks: int) -> None:
    """Give an axis a log scale with a few round ticks, whether it spans 10% or 30 decades.

    Call it once the axis has its data or its limits, which decide the size of the ticks' labels.
    """
    (axes.set_xscale if axis is axes.xaxis else axes.set_yscale)("log")
    axis.set_major_locator(ticks := _RoundTicks(most_ticks))
    axis.set_major_formatter(_RoundLabels())
    axis.set_minor_locator(ticker.NullLocator())
    if not _are_short(ticks()):
        axis.set_tick_params(labelsize=SCRIPTED)


def draw_band(
    axes: Axes, x: Floats, samples: Floats, colour: str, **line: Any
) -> dict[str, Floats]:
    """Draw the median of some rows in a band from the 16th to the 84th percentile, and give those.

    Zeros, which a log scale cannot show, are left out.
    """
    percentiles = np.percentile(samples, [16, 50, 84], axis=0)
    low, median, high = np.where(percentiles > 0, percentiles, np.nan)
    if len(x) == 1:
        axes.vlines(x, low, high, color=colour, alpha=0.4, lw=3)
        line |= {"marker": "o", "markersize": 3}
    axes.fill_between(x, low, high, color=colour, alpha=0.2, lw=0)
    axes.plot(x, median, color=colour, **line)
    return {"median": median, "p16": low, "p84": high}


def note(axes: Axes, text: str) -> None:
    """Say, in the middle of a panel, why it is empty."""
    axes.text(0.5, 0.5, text, transform=axes.transAxes, ha="center", va="center")


def _are_short(values: Sequence[float]) -> bool:
    return all(1e-3 <= value <= 1e4 for value in values)


class _RoundTicks(ticker.LogLocator):
    """The finest of several round spacings that gives no more than a number of ticks."""

    def __init__(self, most: int) -> None:
        super().__init__()
        self._most = most

    def __call__(self) -> Sequence[float]:
        assert self.axis is not None
        low, high = sorted(self.axis.get_view_interval())
        decades = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
        choices = [[m * 10.0**d for d in decades for m in ms] for ms in ((1, 2, 5), (1, 3))]
        if high < 6 * low:
            even = (ticker.MaxNLocator(self._most - n, steps=[1, 2, 5, 10]) for n in (0, 1))
            choices = [list(each.tick_values(low, high)) for each in even]
        choices += [[10.0**d for d in decades if d % step == 0] for step in range(1, 100)]
        inside = ([t for t in ticks if low <= t * (1 + 1e-9) and t <= high] for ticks in choices)
        return next(ticks for ticks in inside if len(ticks) <= self._most)


class _RoundLabels(ticker.Formatter):
    """Plain numbers if all of an axis's are short, and otherwise all as powers of ten."""

    def format_ticks(self, values: Sequence[float]) -> list[str]:
        return [plain(value) if _are_short(values) else self(value) for value in values]

    def __call__(self, x: float, pos: int | None = None) -> str:
        mantissa, exponent = f"{x:e}".split("e")
        factor = "" if float(mantissa) == 1 else f"{float(mantissa):g}×"
        return rf"{factor}$\mathregular{{10^{{{int(exponent)}}}}}$"
