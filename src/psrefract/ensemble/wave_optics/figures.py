"""The engines beside wave optics: their delays along a cut, and their errors at each strength."""

import math
from collections.abc import Iterable, Iterator
from itertools import cycle

import pandas as pd
from matplotlib.axes import Axes

from psrefract.delays.engines import ENGINES
from psrefract.ensemble.figures.look import look_of
from psrefract.ensemble.figures.rms import read_result
from psrefract.files.plotting.plate import Plate
from psrefract.files.plotting.style import (
    BLUE,
    GREEN,
    GREY,
    ORANGE,
    PAGE_WIDTH,
    PURPLE,
    VERMILION,
    drawing,
    ink,
)
from psrefract.files.plotting.words import lettered, medium_label, shortened, spaced
from psrefract.messages import counted
from psrefract.study.case import Settings

_ENGINE_COLOURS, _ENGINE_LINES = (VERMILION, BLUE, GREEN, ORANGE, PURPLE), ("--", "-", "-.")
_PANELS = ["medium", "axial_ratio"]
_KEYS = [*_PANELS, "strength", "method"]
#: More panels than this would be too tall for any viewer. The tables hold every trial.
_MOST_PANELS = 24
_STRENGTH = "the Fresnel scale over the coherence scale"


def draw_cuts(series: str, paths: Iterable[str], study: Settings) -> Plate:
    """Draw each method's delay about its mean, at the greatest strength in ``series.csv``."""
    table, look = read_result(series), look_of(study, engines=list(ENGINES))
    strength = table["strength"].max()
    table = table[table["strength"] == strength]
    with drawing(paths, PAGE_WIDTH, 0.7 + 1.4 * _count_panels(table), look) as figure:
        for axes, panel in _panels(figure, table, columns=1):
            for method, rows in panel.groupby("method", sort=False):
                label, colour, line = _line_of(str(method))
                delay = rows["delay_tau_d"] - rows["delay_tau_d"].mean()
                axes.plot(rows["distance_refractive_scales"], delay, line, c=colour, label=label)
                _record(
                    figure,
                    rows.assign(delay_tau_d=delay),
                    "distance_refractive_scales",
                    "delay_tau_d",
                )
            axes.set_ylabel(r"Delay / $\tau_d$")
            axes.margins(x=0)
        figure.axes[-1].set_xlabel(r"Distance / $\ell_r$")
        figure.caption = (
            "The delay along a cut across one simulated screen: by wave optics, by each model of "
            "refraction, and by dispersion alone. Each is weighted by flux over a Gaussian window "
            "of a quarter of the refractive scale, and drawn about its mean. Delays are in units "
            "of the scattering time, and distances in units of the refractive scale. The strength "
            f"of scattering, which is {_STRENGTH}, is {strength:g}."
        )
    return figure


def draw_errors(summary: str, paths: Iterable[str], study: Settings) -> Plate:
    """Draw each method's error in ``summary.csv``, with its range over the screens."""
    table, look = read_result(summary), look_of(study, engines=list(ENGINES))
    with drawing(paths, PAGE_WIDTH, 0.3 + 2 * math.ceil(_count_panels(table) / 2), look) as figure:
        for axes, panel in _panels(figure, table, columns=2):
            for method, rows in panel.groupby("method", sort=False):
                label, colour, line = _line_of(str(method))
                strength = rows["strength"]
                axes.plot(strength, rows["error_tau_d"], f"o{line}", c=colour, ms=3, label=label)
                low, high = rows["error_tau_d_min"], rows["error_tau_d_max"]
                axes.fill_between(strength, low, high, color=colour, alpha=0.15, linewidth=0)
                _record(figure, rows, "error_tau_d", "error_tau_d_min", "error_tau_d_max")
            axes.set(xlabel=r"Strength, $r_F/s_0$", ylabel=r"rms error / $\tau_d$", ylim=(0, None))
        figure.caption = (
            "The rms error of each model of refraction, and of dispersion alone, against wave "
            "optics on the same screens. Errors are about their mean, in units of the scattering "
            f"time. The strength of scattering is {_STRENGTH}. Points pool "
            f"{counted(int(table['screens'].iloc[0]), 'simulated screen')}, and bands span them."
        )
    return figure


def _record(figure: Plate, rows: pd.DataFrame, *columns: str) -> None:
    figure.record(**{name: rows[name].to_numpy() for name in (*_KEYS, *columns)})


def _line_of(method: str) -> tuple[str, str, str]:
    """The label, colour and line of a method."""
    engines = zip(ENGINES, cycle(_ENGINE_COLOURS), cycle(_ENGINE_LINES))
    lines = {name: (f"{spaced(name)} model".capitalize(), c, line) for name, c, line in engines}
    lines |= {"wave_optics": ("Wave optics", ink(), "-"), "dm": ("Dispersion alone", GREY, ":")}
    return lines[method]


def _count_panels(table: pd.DataFrame) -> int:
    return min(table.groupby(_PANELS).ngroups, _MOST_PANELS)


def _panels(
    figure: Plate, table: pd.DataFrame, columns: int
) -> Iterator[tuple[Axes, pd.DataFrame]]:
    """Give headed axes for each medium and axial ratio, and then add the legend that they share."""
    panels = list(table.groupby(_PANELS, sort=False))[:_MOST_PANELS]
    columns = min(columns, len(panels))
    for n, ((medium, ratio), panel) in enumerate(panels):
        axes = figure.add_subplot(math.ceil(len(panels) / columns), columns, n + 1)
        name = shortened(medium_label(str(medium)), 24)
        axes.set_title(lettered(n, f"{name[0].upper()}{name[1:]}, axial ratio {ratio:g}"))
        yield axes, panel
    figure.legend(*figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4)
