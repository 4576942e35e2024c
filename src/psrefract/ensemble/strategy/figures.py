"""One case's strategy at a glance: the map of bands, the split of time, and the error budget."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.colors import LogNorm

from psrefract.ensemble.figures.labels import SEARCH_IN_WORDS, sight_line
from psrefract.ensemble.strategy.advice import shares_of
from psrefract.ensemble.strategy.budget_figure import draw_budget
from psrefract.ensemble.strategy.objectives import AMPLITUDE, FOR_A_SEARCH, OBJECTIVES
from psrefract.ensemble.strategy.tables import read_frames
from psrefract.files.plotting.plate import Plate
from psrefract.files.plotting.style import PAGE_WIDTH, PLAIN_LOOK, SCRIPTED, Look, drawing
from psrefract.files.plotting.weightings import estimator_label
from psrefract.files.plotting.words import lettered, shortened, spaced
from psrefract.messages import counted

#: What a caption calls each kind of choice that can be recommended.
CHOICES = {
    "narrowest_band": "narrowest band that comes within 10 per cent of its best",
    "best_split": "best split of the time among the receivers",
}
_EDGES = ["lowest_ghz", "highest_ghz"]


def comparable(picks: pd.DataFrame) -> pd.DataFrame:
    """Each estimator's pick of the kind that is recommended."""
    return picks[picks["choice"].isin(picks.loc[picks["recommended"], "choice"])]


def draw_strategy(scores: str, picks: str, paths: Iterable[str], look: Look = PLAIN_LOOK) -> Plate:
    """Draw the maps of the two best kinds of estimator, then any split, then the budget."""
    scored, picked = read_frames([scores]), read_frames([picks])
    objective = OBJECTIVES[picked["objective"].iloc[0]]
    for rows in (scored, picked):
        rows["value"], rows["choosing"] = rows[objective.column], rows[objective.choosing_column]
    splits = scored[scored["choice"] == "split"]
    heights = [2.8, *([2.0] if len(splits) else []), 0.8 + 0.19 * len(comparable(picked))]
    with drawing(paths, PAGE_WIDTH, sum(heights), look) as figure:
        top, *middle, bottom = figure.subfigures(
            len(heights), height_ratios=heights, squeeze=False
        ).flat
        # The best single-epoch fit, and the best use of neighbouring epochs if the study has any.
        best = picked[picked["choice"] == "best_band"].sort_values("choosing", kind="stable")
        trained = ~best["weighting"].isin(["formal", "ism"]).to_numpy()
        leaders, headings = best.groupby(trained).first(), {}
        for n, (_, leader) in enumerate(leaders.iterrows()):
            axes = top.add_subplot(1, len(leaders), n + 1)
            _draw_map(figure, axes, _of(leader, scored), _of(leader, picked))
            headings[axes] = estimator_label(leader["model"], leader["weighting"])
        advice = picked[picked["recommended"]].iloc[0]
        for panel in middle:
            _draw_split(figure, axes := panel.subplots(), _of(advice, splits), advice)
            headings[axes] = estimator_label(advice["model"], advice["weighting"])
        headings |= draw_budget(figure, bottom, comparable(picked))
        for n, (axes, heading) in enumerate(headings.items()):
            axes.set_title(lettered(n, heading))
        figure.caption = _caption(advice, maps=len(leaders), split=bool(middle))
    return figure


def _of(estimator: pd.Series, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that have the same model and weighting as one."""
    model, weighting = str(estimator["model"]), str(estimator["weighting"])
    return rows[(rows["model"] == model) & (rows["weighting"] == weighting)]


def _record(figure: Plate, panel: str, rows: pd.DataFrame, *columns: str) -> None:
    """Record some columns, and the value under a name that has its unit."""
    numbers = {name: rows[name].to_numpy() for name in ("model", "weighting", "choice", *columns)}
    value, for_search = rows["value"].to_numpy(), rows["objective"].iloc[0] == AMPLITUDE
    numbers |= (
        {"median_ns": np.nan * value, AMPLITUDE: value} if for_search else {"median_ns": value}
    )
    figure.record(panel=panel, **numbers)


def _caption(advice: pd.Series, *, maps: int, split: bool) -> str:
    second = ", and for the best correction that uses neighbouring epochs" * (maps > 1)
    screens = counted(int(advice["realisations"]), "simulated screen")
    shares = (
        "Each band there has all the time, as if one receiver covered it, so it can beat any "
        "split. Middle: the same against each receiver's share of the time, with the rest best "
        "shared. "
        "Circles mark the best split. "
    )
    top = (
        f"the {OBJECTIVES[advice['objective']].words} of the infinite-frequency arrival time that "
        f"each single band leaves, as a median over {screens}"
    )
    bottom = "the white noise and the interstellar error that each correction leaves"
    if advice["objective"] == AMPLITUDE:
        top = (
            "the amplitude of the gravitational-wave background that each single band would show "
            f"with a signal-to-noise ratio of 1, from {screens}"
        )
    limit = ""
    if advice["objective"] in FOR_A_SEARCH:
        bottom += " after a timing fit, and the amplitude that they allow"
        limit = f" {SEARCH_IN_WORDS}"
    return (
        f"How to observe {sight_line(advice['pulsar'], advice['medium'])}. Top: {top}. It is shown "
        f"for the best fit to single epochs{second}. {shares * split}Bottom: {bottom}, with its "
        f"{CHOICES[advice['choice']]}.{limit}"
    )


def _draw_map(figure: Plate, axes: Axes, scores: pd.DataFrame, picks: pd.DataFrame) -> None:
    bands = scores[scores["choice"] == "band"]
    _record(figure, "bands", bands, *_EDGES)
    values = bands.pivot(index="highest_ghz", columns="lowest_ghz", values="value")
    least, most = bands["value"].min(), bands["value"].max()
    # Hopeless bands would take up the whole scale.
    norm = LogNorm(least, np.clip(most, 1.5 * least, 10 * least))
    mesh = axes.pcolormesh(
        _cells(values.columns), _cells(values.index), values.to_numpy(), norm=norm, cmap="viridis_r"
    )
    bar = axes.figure.colorbar(mesh, extend="max" if most > 10 * least else "neither")
    bar.set_ticks(ticker.LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
    _label(bar.ax.yaxis, scores)
    bar.minorticks_off()
    marks = {"best_band": ("+", "Best"), "narrowest_band": ("o", "Narrowest within 10%")}
    for choice, (marker, label) in marks.items():
        pick = picks[picks["choice"] == choice]
        # The best cells are the lightest in any style.
        axes.plot(*pick[_EDGES].iloc[0], marker, c="black", fillstyle="none", ms=7, label=label)
        _record(figure, "bands", pick, *_EDGES)
    axes.set(xlabel="Lowest channel (GHz)", ylabel="Highest channel (GHz)")
    axes.legend(loc="lower right", handletextpad=0.2, borderaxespad=0.2)


def _label(axis: Axis, rows: pd.DataFrame) -> None:
    """Name the objective on an axis, and give it plain numbers."""
    objective, unit = rows["objective"].iloc[0], 1.0
    if objective == AMPLITUDE:
        unit = 1e-15
        axis.set_label_text("Detectable amplitude ($10^{-15}$)", size=SCRIPTED)
    else:
        axis.set_label_text(f"Median {OBJECTIVES[objective].words} (ns)")
    axis.set_major_formatter(lambda value, _: f"{value / unit:g}")


def _cells(centres: pd.Index) -> list[float]:
    """The edges of cells about some sorted centres."""
    values = centres.to_numpy(float)
    if len(values) == 1:
        return [0.9 * values[0], 1.1 * values[0]]
    middles = (values[1:] + values[:-1]) / 2
    return [2 * values[0] - middles[0], *middles, 2 * values[-1] - middles[-1]]


def _draw_split(figure: Plate, axes: Axes, splits: pd.DataFrame, best: pd.Series) -> None:
    """For each receiver, the objective against its share, with the rest best shared."""
    shares = pd.DataFrame(map(shares_of, splits.to_dict("records")), index=splits.index)
    for name, share in shares_of(best.to_dict()).items():
        chosen = splits.loc[splits["choosing"].groupby(shares[name]).idxmin()]
        chosen = chosen.assign(receiver=name, share_percent=100 * shares[name])
        label = f"{shortened(spaced(name), 16)}: best at {share:.0%}"
        (line,) = axes.plot(chosen["share_percent"], chosen["value"], ".-", label=label)
        axes.plot(100 * share, best["value"], "o", c=line.get_color(), fillstyle="none", ms=8)
        _record(figure, "split", chosen, "receiver", "share_percent")
    axes.set_xlabel("Receiver's share of the time (%)")
    _label(axes.yaxis, splits)
    axes.set_ylim(0.9 * best["value"], 2 * best["value"])
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))
