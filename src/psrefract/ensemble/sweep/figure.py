"""What each correction leaves, against the values of one key."""

import math
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.transforms import offset_copy

from psrefract.ensemble.figures.labels import SEARCH_IN_WORDS, qualified, sight_line
from psrefract.ensemble.figures.rms import read_result
from psrefract.ensemble.sweep.labels import quantity_of
from psrefract.files.plotting.axes import make_logarithmic, note
from psrefract.files.plotting.plate import Plate
from psrefract.files.plotting.style import PAGE_WIDTH, PLAIN_LOOK, Look, drawing
from psrefract.files.plotting.weightings import estimator_label, model_colours, style_of
from psrefract.files.plotting.words import (
    lettered,
    listed,
    medium_label,
    plain,
    pulsar_label,
    shortened,
)
from psrefract.messages import counted
from psrefract.units import Floats


class _Measure(NamedTuple):
    """What a panel shows: its columns in ``sweep.csv``, its axis, and its part of the caption."""

    columns: tuple[str, str, str]
    label: str
    words: str


_RMS = _Measure(
    ("postfit_rms_ns_median", "postfit_rms_ns_p16", "postfit_rms_ns_p84"),
    r"Post-fit rms of $t_\infty$ (ns)",
    "the median rms error of the infinite-frequency arrival time, after a timing fit",
)
_AMPLITUDE = _Measure(
    ("detectable_amplitude", "detectable_amplitude_p16", "detectable_amplitude_p84"),
    "Detectable amplitude",
    "the strain, at one cycle a year, of the gravitational-wave background that the pulsar alone "
    "would see with a signal-to-noise ratio of 1",
)
#: An rms takes no account of how many epochs there are, or over how long. So it comes second.
_OF_THE_CAMPAIGN = ("epochs", "span_yr")
_CORRECTION = ["model", "weighting"]
#: More rows than this would be too tall for any viewer. The table holds every case.
_MOST_CASES = 60
_MOST_TICKS = 6


def draw_swept_key(
    table: str, key: str, guessed: Sequence[str], paths: Iterable[str], look: Look = PLAIN_LOOK
) -> Plate:
    """Draw two panels for each case. ``guessed`` names the pulsars known only by their DM."""
    rows = read_result(table)
    cases = list(rows[rows["key"] == key].groupby(["pulsar", "medium"], sort=False))
    shown = pd.concat([case for _, case in cases[:_MOST_CASES]])
    measures = (_AMPLITUDE, _RMS) if key in _OF_THE_CAMPAIGN else (_RMS, _AMPLITUDE)
    styles, count = _styles(shown), min(len(cases), _MOST_CASES)
    widest = 0.5 + 0.055 * max(len(style["label"]) for style in styles.values())  # in inches
    columns = int(PAGE_WIDTH / widest)
    height = 0.1 + 0.17 * math.ceil(len(styles) / columns) + 2.7 * count
    with drawing(paths, PAGE_WIDTH, height, look) as figure:
        for n, axes in enumerate(figure.subplots(count, 2, squeeze=False).flat):
            (pulsar, medium), case = cases[n // 2]
            names = pulsar_label(str(pulsar)), medium_label(str(medium))
            axes.set_title(lettered(n, ", ".join(shortened(name, 18) for name in names)))
            axes.set(xlabel=quantity_of(key).label, ylabel=measures[n % 2].label)
            _draw_panel(axes, case.sort_values("value"), measures[n % 2], styles)
        handles = [Line2D([], [], **style) for style in styles.values()]
        figure.legend(handles=handles, loc="outside upper center", ncols=columns)
        plotted = "pulsar", "medium", *_CORRECTION, "key", "value"
        plotted += (*measures[0].columns, *measures[1].columns)
        figure.record(**{name: shown[name].to_numpy() for name in plotted})
        figure.caption = _caption(shown, key, measures, guessed)
        if count < len(cases):
            figure.caption += f" These are the first {count} of {len(cases)} cases."
    return figure


def _styles(rows: pd.DataFrame) -> dict[tuple[str, str], dict[str, Any]]:
    """A colour for each model, and a marker for each weighting."""
    colours = model_colours(rows["model"])
    return {
        (model, weighting): {
            "label": estimator_label(model, weighting),
            "color": colours[model],
            "marker": style_of(weighting).marker,
            "markersize": 2.5,
            "linestyle": style_of(weighting).dashes,
        }
        for model, weighting in rows[_CORRECTION].drop_duplicates().to_numpy()
    }


def _draw_panel(
    axes: Axes, case: pd.DataFrame, measure: _Measure, styles: dict[tuple[str, str], dict[str, Any]]
) -> None:
    _scale_values(axes, values := case["value"].unique())
    numbers = case[list(measure.columns)].to_numpy()
    if np.isnan(numbers).all():
        note(axes, "Too few epochs for a timing fit")
        axes.set_yticks([])
        return
    axes.set_ylim(np.nanmin(numbers) / 1.3, np.nanmax(numbers) * 1.3)
    make_logarithmic(axes, axes.yaxis, 7)
    axes.grid(axis="y")
    # The corrections stand side by side at each value, so that no bar hides another.
    points = min(2, 24 / len(styles), 100 / len(styles) / len(values))
    for n, ((model, weighting), style) in enumerate(styles.items()):
        rows = case[(case["model"] == model) & (case["weighting"] == weighting)]
        shift = points * (n - (len(styles) - 1) / 2)
        beside = offset_copy(axes.transData, axes.get_figure(), shift, units="points")  # type: ignore[arg-type]
        middle, low, high = (rows[name] for name in measure.columns)
        axes.vlines(rows["value"], low, high, color=style["color"], alpha=0.6, transform=beside)
        axes.plot(rows["value"], middle, transform=beside, **style)


def _scale_values(axes: Axes, values: Floats) -> None:
    """Use a log scale if it evens out a wide range of sorted values. Mark them if they are few."""
    is_log = 0 < 2 * values[0] < values[-1] and _narrowest_gap(np.log(values)) > _narrowest_gap(
        values
    )
    places = np.log(values) if is_log else values
    margin = 0.1 * np.ptp(places) or 1
    ends = np.array([places[0] - margin, places[-1] + margin])
    axes.set_xlim(*(np.exp(ends) if is_log else ends))
    if is_log:
        make_logarithmic(axes, axes.xaxis, _MOST_TICKS)
    if _narrowest_gap(places) >= 1 / _MOST_TICKS:
        axes.set_xticks(values, [plain(float(f"{value:.4g}")) for value in values])


def _narrowest_gap(places: Floats) -> float:
    """As a share of their range."""
    return float(np.diff(places).min() / np.ptp(places)) if len(places) > 1 else 1.0


def _caption(
    rows: pd.DataFrame, key: str, measures: Sequence[_Measure], guessed: Sequence[str]
) -> str:
    cases, count = rows[["pulsar", "medium"]].drop_duplicates(), int(rows["realisations"].iloc[0])
    subject = sight_line(*cases.iloc[0]) if len(cases) == 1 else "each pulsar and medium"
    sentences = [
        f"What each correction leaves against the {quantity_of(key).words}, for {subject}.",
        f"Left: {measures[0].words}. Right: {measures[1].words}.",
        "Both include white noise, and lower is better. Bars span the 16th to the 84th percentile "
        f"of {counted(count, 'simulated screen')}, from the same seeds at every value. "
        "The corrections are drawn slightly apart.",
        SEARCH_IN_WORDS,
    ]
    if key in _OF_THE_CAMPAIGN:
        sentences.append(
            "Each epoch keeps its error. Only the amplitude compares such campaigns fairly, since "
            "an rms leaves out what a search gains from more epochs or a longer span."
        )
    names = [pulsar_label(name) for name in cases["pulsar"].unique() if name in guessed]
    if names and key != "scintillation_bandwidth_mhz":
        sentences.append(
            f"The scattering of {listed(names)} is a guess from the DM, good to a factor of six."
        )
    return qualified(" ".join(sentences), count)
