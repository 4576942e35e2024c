"""The spread of rms for each model and weighting, in each case."""

import math
from collections.abc import Iterable

import pandas as pd
from matplotlib.axes import Axes

from psrefract.ensemble.figures.labels import qualified
from psrefract.files.plotting.axes import make_logarithmic
from psrefract.files.plotting.plate import Plate
from psrefract.files.plotting.style import GREY, PAGE_WIDTH, PLAIN_LOOK, Look, drawing
from psrefract.files.plotting.weightings import style_of
from psrefract.files.plotting.words import (
    lettered,
    medium_label,
    model_label,
    pulsar_label,
    shortened,
)
from psrefract.messages import counted

_NAMES = dict.fromkeys(["pulsar", "medium", "model"], str)
_PLOTTED = ("pulsar", "medium", "model", "weighting", "rms_ns_median", "rms_ns_p16", "rms_ns_p84")
_BOUNDS = {
    "single_epoch": ("--", "Best single-epoch fit"),
    "white_noise": (":", "White-noise floor"),
}
#: More panels than this would be too tall for any viewer. The tables hold every case.
_MOST_CASES = 120


def read_result(path: str) -> pd.DataFrame:
    """One of our CSV tables, with names such as ``1855`` or ``NA`` kept as text."""
    return pd.read_csv(path, dtype=_NAMES, keep_default_na=False, na_values=[""])


def draw_rms(summary: str, bounds: str, paths: Iterable[str], look: Look = PLAIN_LOOK) -> Plate:
    """Draw a panel for each case in ``summary.csv``."""
    cases = list(read_result(summary).groupby(["pulsar", "medium"], sort=False))
    limits = read_result(bounds).set_index(["pulsar", "medium", "bound"])["rms_ns_median"].to_dict()
    shown, models = cases[:_MOST_CASES], max(table["model"].nunique() for _, table in cases)
    columns = min(2, len(shown))
    rows = math.ceil(len(shown) / columns)
    with drawing(paths, PAGE_WIDTH, min(0.4 + rows * (0.75 + 0.22 * models), 190), look) as figure:
        for n, (names, table) in enumerate(shown):
            pulsar, medium = map(str, names)
            axes = figure.add_subplot(rows, columns, n + 1)
            labels = (shortened(pulsar_label(pulsar), 16), shortened(medium_label(medium), 18))
            axes.set_title(lettered(n, ", ".join(labels)))
            _draw_case(axes, table)
            figure.record(**{name: table[name].to_numpy() for name in _PLOTTED})
            for bound, (line, label) in _BOUNDS.items():
                limit = limits[pulsar, medium, bound]
                if math.isnan(limit):  # too few epochs
                    continue
                axes.axvline(limit, color=GREY, ls=line, label=label)
                figure.record(pulsar=pulsar, medium=medium, bound=bound, rms_ns_median=limit)
            make_logarithmic(axes, axes.xaxis, 5)
        figure.legend(
            *figure.axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=3
        )
        screens = counted(count := int(cases[0][1]["realisations"].iloc[0]), "simulated screen")
        figure.caption = qualified(
            "The rms error of the infinite-frequency arrival time under each correction and "
            f"weighting, for each pulsar and medium. Points are medians over {screens}, and bars "
            "span the 16th to the 84th percentile. The dashed line is the best that a fit to one "
            "epoch's channels can do. The dotted line is the limit that white noise sets.",
            count,
        )
        if len(shown) < len(cases):
            figure.caption += f" These are the first {len(shown)} of {len(cases)} cases."
    return figure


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
    axes.set_yticks(list(places.values()), [shortened(model_label(model), 16) for model in places])
    axes.set(xlabel=r"rms of $t_\infty$ (ns)", ylim=(len(places) - 0.5, -0.5))
    axes.grid(axis="x")
