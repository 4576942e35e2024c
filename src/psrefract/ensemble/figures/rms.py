"""The spread of rms for each model and weighting, in each case."""

import math
from collections.abc import Iterable

import pandas as pd
from matplotlib.axes import Axes

from psrefract.ensemble.figures.labels import shortened
from psrefract.files.plotting.axes import make_logarithmic
from psrefract.files.plotting.style import GREY, PAGE_WIDTH, drawing
from psrefract.files.plotting.weightings import style_of

_NAMES = dict.fromkeys(["pulsar", "medium", "model"], str)
_BOUNDS = {
    "single_epoch": ("--", "Best single-epoch fit"),
    "white_noise": (":", "White-noise floor"),
}
#: More panels than this would be too tall for any viewer. The tables hold every case.
_MOST_CASES = 120


def read_result(path: str) -> pd.DataFrame:
    """One of our CSV tables, with names such as ``1855`` or ``NA`` kept as text."""
    return pd.read_csv(path, dtype=_NAMES, keep_default_na=False, na_values=[""])


def draw_rms(summary: str, bounds: str, paths: Iterable[str]) -> None:
    """Draw a panel for each case in ``summary.csv``."""
    cases = list(read_result(summary).groupby(["pulsar", "medium"], sort=False))
    limits = read_result(bounds).set_index(["pulsar", "medium", "bound"])["rms_ns_median"].to_dict()
    shown, models = cases[:_MOST_CASES], cases[0][1]["model"].nunique()
    columns = 1 if len(shown) == 1 else 2 if len(shown) <= 40 else 4
    rows = math.ceil(len(shown) / columns)
    width, height = PAGE_WIDTH * max(1, columns / 2), 0.4 + rows * (0.75 + 0.22 * models)
    with drawing(paths, width, min(height, 150)) as figure:
        for n, ((pulsar, medium), table) in enumerate(shown):
            axes = figure.add_subplot(rows, columns, n + 1)
            axes.set_title(f"{shortened(str(pulsar), 16)}, {shortened(str(medium), 16)}")
            _draw_case(axes, table)
            for bound, (line, label) in _BOUNDS.items():
                axes.axvline(limits[pulsar, medium, bound], color=GREY, ls=line, label=label)
        handles = figure.axes[0].get_legend_handles_labels()
        figure.legend(*handles, loc="outside upper center", ncols=3, columnspacing=1.2)
        if len(shown) < len(cases):
            figure.supxlabel(f"The first {len(shown)} of {len(cases)} cases")


def _draw_case(axes: Axes, table: pd.DataFrame) -> None:
    places = {model: n for n, model in enumerate(table["model"].unique())}
    # A model's weightings lie side by side.
    models = table.groupby("model")["weighting"]
    heights = table["model"].map(places) + 0.28 * (
        models.cumcount() - (models.transform("size") - 1) / 2
    )
    for weighting, rows in table.groupby("weighting", sort=False):
        median, style = rows["rms_ns_median"], style_of(weighting)
        axes.errorbar(
            median,
            heights[rows.index],
            xerr=rows[["rms_ns_p16", "rms_ns_p84"]].sub(median, axis=0).abs().to_numpy().T,
            fmt=style.marker,
            markersize=3,
            color=style.colour,
            label=style.label,
        )
    axes.set_yticks(list(places.values()), [shortened(model, 16) for model in places])
    make_logarithmic(axes, axes.xaxis, 5)
    axes.set(xlabel=r"rms of $t_\infty$ (ns)", ylim=(len(places) - 0.5, -0.5))
    axes.grid(axis="x")
