"""The panels of a strategy's figure that set white noise against the ISM's error."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import SubFigure

from psrefract.ensemble.strategy.objectives import AMPLITUDE, FOR_A_SEARCH
from psrefract.files.plotting.axes import make_logarithmic
from psrefract.files.plotting.plate import Plate
from psrefract.files.plotting.style import BLUE, GREY, VERMILION
from psrefract.files.plotting.weightings import estimator_label

_MARKS = {"White noise": ("o", BLUE), "ISM": ("x", VERMILION), "Both": ("s", GREY)}


class _Panel(NamedTuple):
    heading: str
    label: str
    #: The column that each mark shows.
    columns: dict[str, str]
    most_ticks: int = 5


def _rms_panel(heading: str, part: str) -> _Panel:
    columns = {"White noise": f"white_rms{part}_ns", "ISM": f"ism_rms{part}_ns"}
    return _Panel(heading, "rms (ns)", columns)


_WHOLE = (_rms_panel("Whole error", ""), _rms_panel("Error below one cycle a year", "_slow"))
_SEARCHED = (
    _rms_panel("Error after the timing fit", "_postfit"),
    _Panel(
        "Detectable amplitude", "Strain", {"White noise": "white_amplitude", "Both": AMPLITUDE}, 3
    ),
)


def draw_budget(figure: Plate, room: SubFigure, picks: pd.DataFrame) -> dict[Axes, str]:
    """Draw the two panels that suit the objective, a row for each pick, and give their headings."""
    shown = _SEARCHED if picks["objective"].iloc[0] in FOR_A_SEARCH else _WHOLE
    left, right = room.subplots(1, 2, sharey=True)
    places, handles = np.arange(len(picks)), {}
    for axes, panel in zip((left, right), shown, strict=True):
        for name, column in panel.columns.items():
            marker, colour = _MARKS[name]
            (handles[name],) = axes.plot(picks[column], places, marker, c=colour, ms=4)
        if picks[panel.columns["White noise"]].any():  # a short campaign has nothing below 1/yr
            make_logarithmic(axes, axes.xaxis, most_ticks=panel.most_ticks)
        axes.set_xlabel(panel.label)
        axes.grid(visible=True)
    left.set_yticks(places, map(estimator_label, picks["model"], picks["weighting"]))
    left.invert_yaxis()
    right.legend(
        handles.values(), handles, loc="center left", bbox_to_anchor=(1, 0.5), handletextpad=0.2
    )
    columns = [column for panel in (*_WHOLE, *shown) for column in panel.columns.values()]
    names = ("model", "weighting", "choice", *columns)
    figure.record(panel="budget", **{name: picks[name].to_numpy() for name in names})
    return {left: shown[0].heading, right: shown[1].heading}
