"""The engines beside wave optics: their delays along a cut, and their errors at each strength."""

import math
from collections.abc import Iterable, Iterator
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from psrefract.delays.engines import ENGINES
from psrefract.ensemble.figures.rms import read_result
from psrefract.files.plotting.style import (
    BLACK,
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PAGE_WIDTH,
    PURPLE,
    VERMILION,
    drawing,
)

_ENGINE_COLOURS, _ENGINE_LINES = (VERMILION, BLUE, GREEN, ORANGE, PURPLE), ("--", "-", "-.")
_PANELS = ["medium", "axial_ratio"]
#: More panels than this would be too tall for any viewer. The tables hold every trial.
_MOST_PANELS = 24


def draw_delays(series: str, paths: Iterable[str]) -> None:
    """Draw each method's delay about its mean, at the greatest strength in ``series.csv``."""
    table = read_result(series)
    strength = table["strength"].max()
    table = table[table["strength"] == strength]
    with drawing(paths, PAGE_WIDTH, 0.7 + 1.4 * _count_panels(table)) as figure:
        for axes, panel in _panels(figure, table, columns=1):
            for method, rows in panel.groupby("method", sort=False):
                label, colour, line = _look(str(method))
                delay = rows["delay_tau_d"] - rows["delay_tau_d"].mean()
                axes.plot(rows["distance_refractive_scales"], delay, line, c=colour, label=label)
            axes.set_ylabel(r"delay $-$ mean ($\tau_d$)")
            axes.margins(x=0)
        figure.axes[-1].set_xlabel(rf"distance ($\ell_r$), at $r_F/s_0$ = {strength:g}")


def draw_errors(summary: str, paths: Iterable[str]) -> None:
    """Draw each method's error in ``summary.csv``, with its range over the screens."""
    table = read_result(summary)
    with drawing(paths, PAGE_WIDTH, 0.3 + 2 * math.ceil(_count_panels(table) / 2)) as figure:
        for axes, panel in _panels(figure, table, columns=2):
            for method, rows in panel.groupby("method", sort=False):
                label, colour, line = _look(str(method))
                strength = rows["strength"]
                axes.plot(strength, rows["error_tau_d"], f"o{line}", c=colour, ms=3, label=label)
                low, high = rows["error_tau_d_min"], rows["error_tau_d_max"]
                axes.fill_between(strength, low, high, color=colour, alpha=0.15, linewidth=0)
            axes.set(xlabel=r"strength, $r_F/s_0$", ylabel=r"rms error ($\tau_d$)", ylim=(0, None))


def _look(method: str) -> tuple[str, str, str]:
    """The label, colour and line of a method."""
    engines = zip(ENGINES, cycle(_ENGINE_COLOURS), cycle(_ENGINE_LINES))
    looks = {name: (f"{name} engine", colour, line) for name, colour, line in engines}
    looks |= {"wave_optics": ("wave optics", BLACK, "-"), "dm": ("DM alone", GREY, ":")}
    return looks[method]


def _count_panels(table: pd.DataFrame) -> int:
    return min(table.groupby(_PANELS).ngroups, _MOST_PANELS)


def _panels(
    figure: Figure, table: pd.DataFrame, columns: int
) -> Iterator[tuple[Axes, pd.DataFrame]]:
    """Give titled axes for each medium and axial ratio, and then add the legend that they share."""
    panels = list(table.groupby(_PANELS, sort=False))[:_MOST_PANELS]
    columns = min(columns, len(panels))
    for n, ((medium, ratio), panel) in enumerate(panels):
        axes = figure.add_subplot(math.ceil(len(panels) / columns), columns, n + 1)
        axes.set_title(f"{medium}, axial ratio {ratio:g}")
        yield axes, panel
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
