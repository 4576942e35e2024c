"""One case's strategy at a glance: the map of bands, the split of time, and the error budget."""

from collections.abc import Iterable

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from psrefract.ensemble.figures.labels import sight_line
from psrefract.ensemble.strategy.tables import OBJECTIVES, read_frames, shares_of
from psrefract.estimators.spectral.table import ESTIMATORS
from psrefract.files.plotting.axes import make_logarithmic
from psrefract.files.plotting.plate import Plate
from psrefract.files.plotting.style import BLUE, PAGE_WIDTH, PLAIN_LOOK, VERMILION, Look, drawing
from psrefract.files.plotting.weightings import estimator_label
from psrefract.files.plotting.words import lettered, shortened, spaced
from psrefract.messages import counted

#: What a caption calls each kind of choice that can be recommended.
CHOICES = {
    "narrowest_band": "narrowest band that comes within 10 per cent of its best",
    "best_split": "best split of the time among the receivers",
}
_PLAIN = ticker.StrMethodFormatter("{x:g}")
_EDGES = ["lowest_ghz", "highest_ghz"]


def comparable(picks: pd.DataFrame) -> pd.DataFrame:
    """Each estimator's pick of the kind that is recommended."""
    return picks[picks["choice"].isin(picks.loc[picks["recommended"], "choice"])]


def draw_strategy(scores: str, picks: str, paths: Iterable[str], look: Look = PLAIN_LOOK) -> Plate:
    """Draw the maps of the two best kinds of estimator, then any split, then the budget."""
    scored, picked = read_frames([scores]), read_frames([picks])
    for rows in (scored, picked):
        rows["median_ns"] = rows[f"{rows['objective'].iloc[0]}_ns_median"]
    splits = scored[scored["choice"] == "split"]
    heights = [2.8, *([2.0] if len(splits) else []), 0.8 + 0.19 * len(comparable(picked))]
    with drawing(paths, PAGE_WIDTH, sum(heights), look) as figure:
        top, *middle, bottom = figure.subfigures(
            len(heights), height_ratios=heights, squeeze=False
        ).flat
        # The best single-epoch fit, and the best use of neighbouring epochs if the study has any.
        best = picked[picked["choice"] == "best_band"].sort_values("choosing_rms_ns", kind="stable")
        trained = best.set_index(["model", "weighting"]).index.isin(list(ESTIMATORS))
        leaders, headings = best.groupby(trained).first(), {}
        for n, (_, leader) in enumerate(leaders.iterrows()):
            axes = top.add_subplot(1, len(leaders), n + 1)
            _draw_map(figure, axes, _of(leader, scored), _of(leader, picked))
            headings[axes] = estimator_label(leader["model"], leader["weighting"])
        advice = picked[picked["recommended"]].iloc[0]
        for panel in middle:
            _draw_split(figure, axes := panel.subplots(), _of(advice, splits), advice)
            headings[axes] = estimator_label(advice["model"], advice["weighting"])
        total, slow = bottom.subplots(1, 2, sharey=True)
        _draw_budget(figure, total, slow, comparable(picked))
        headings |= {total: "Whole error", slow: "Error below one cycle a year"}
        for n, (axes, heading) in enumerate(headings.items()):
            axes.set_title(lettered(n, heading))
        figure.caption = _caption(advice, maps=len(leaders), split=bool(middle))
    return figure


def _of(estimator: pd.Series, rows: pd.DataFrame) -> pd.DataFrame:
    """The rows that have the same model and weighting as one."""
    model, weighting = str(estimator["model"]), str(estimator["weighting"])
    return rows[(rows["model"] == model) & (rows["weighting"] == weighting)]


def _record(figure: Plate, panel: str, rows: pd.DataFrame, *columns: str) -> None:
    names = ("model", "weighting", "choice", *columns)
    figure.record(panel=panel, **{name: rows[name].to_numpy() for name in names})


def _caption(advice: pd.Series, *, maps: int, split: bool) -> str:
    second = ", and for the best correction that uses neighbouring epochs" * (maps > 1)
    screens = counted(int(advice["realisations"]), "simulated screen")
    shares = (
        "Middle: the same against each receiver's share of the time, with the rest best shared. "
        "Circles mark the best split. "
    )
    return (
        f"How to observe {sight_line(advice['pulsar'], advice['medium'])}. Top: the "
        f"{OBJECTIVES[advice['objective']]} of the infinite-frequency arrival time that each "
        f"single band leaves, as a median over {screens}. It is shown for the best fit to single "
        f"epochs{second}. {shares * split}Bottom: the white "
        "noise and the interstellar error that each correction leaves, with its "
        f"{CHOICES[advice['choice']]}."
    )


def _draw_map(figure: Plate, axes: Axes, scores: pd.DataFrame, picks: pd.DataFrame) -> None:
    bands = scores[scores["choice"] == "band"]
    _record(figure, "bands", bands, *_EDGES, "median_ns")
    rms = bands.pivot(index="highest_ghz", columns="lowest_ghz", values="median_ns")
    least, most = bands["median_ns"].min(), bands["median_ns"].max()
    # Hopeless bands would take up the whole scale.
    norm = LogNorm(least, np.clip(most, 1.5 * least, 10 * least))
    mesh = axes.pcolormesh(
        _cells(rms.columns), _cells(rms.index), rms.to_numpy(), norm=norm, cmap="viridis_r"
    )
    bar = axes.figure.colorbar(
        mesh, label=_label(scores), extend="max" if most > 10 * least else "neither"
    )
    bar.set_ticks(ticker.LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
    bar.ax.yaxis.set_major_formatter(_PLAIN)
    bar.minorticks_off()
    marks = {"best_band": ("+", "Best"), "narrowest_band": ("o", "Narrowest within 10%")}
    for choice, (marker, label) in marks.items():
        pick = picks[picks["choice"] == choice]
        # The best cells are the lightest in any style.
        axes.plot(*pick[_EDGES].iloc[0], marker, c="black", fillstyle="none", ms=7, label=label)
        _record(figure, "bands", pick, *_EDGES, "median_ns")
    axes.set(xlabel="Lowest channel (GHz)", ylabel="Highest channel (GHz)")
    axes.legend(loc="lower right", handletextpad=0.2, borderaxespad=0.2)


def _label(rows: pd.DataFrame) -> str:
    return f"Median {OBJECTIVES[rows['objective'].iloc[0]]} (ns)"


def _cells(centres: pd.Index) -> list[float]:
    """The edges of cells about some sorted centres."""
    values = centres.to_numpy(float)
    if len(values) == 1:
        return [0.9 * values[0], 1.1 * values[0]]
    middles = (values[1:] + values[:-1]) / 2
    return [2 * values[0] - middles[0], *middles, 2 * values[-1] - middles[-1]]


def _draw_split(figure: Plate, axes: Axes, splits: pd.DataFrame, best: pd.Series) -> None:
    """For each receiver, the rms against its share, with the rest of the time used at best."""
    shares = pd.DataFrame(map(shares_of, splits.to_dict("records")), index=splits.index)
    for name, share in shares_of(best.to_dict()).items():
        chosen = splits.loc[splits["choosing_rms_ns"].groupby(shares[name]).idxmin()]
        chosen = chosen.assign(receiver=name, share_percent=100 * shares[name])
        label = f"{shortened(spaced(name), 16)}: best at {share:.0%}"
        (line,) = axes.plot(chosen["share_percent"], chosen["median_ns"], ".-", label=label)
        axes.plot(100 * share, best["median_ns"], "o", c=line.get_color(), fillstyle="none", ms=8)
        _record(figure, "split", chosen, "receiver", "share_percent", "median_ns")
    axes.set(xlabel="Receiver's share of the time (%)", ylabel=_label(splits))
    axes.set_ylim(0.9 * best["median_ns"], 2 * best["median_ns"])
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))


def _draw_budget(figure: Plate, total: Axes, slow: Axes, picks: pd.DataFrame) -> None:
    places, columns = np.arange(len(picks)), []
    for axes, band in ((total, ""), (slow, "_slow")):
        for source, marker, colour, label in (
            ("white", "o", BLUE, "White noise"),
            ("ism", "x", VERMILION, "ISM"),
        ):
            columns.append(f"{source}_rms{band}_ns")
            axes.plot(picks[columns[-1]], places, marker, c=colour, ms=4, label=label)
        if picks[f"white_rms{band}_ns"].any():  # a short campaign has nothing below 1/yr
            make_logarithmic(axes, axes.xaxis, most_ticks=5)
        axes.set_xlabel("rms (ns)")
        axes.grid(visible=True)
    _record(figure, "budget", picks, *columns)
    total.set_yticks(places, map(estimator_label, picks["model"], picks["weighting"]))
    total.invert_yaxis()
    slow.legend(loc="center left", bbox_to_anchor=(1, 0.5), handletextpad=0.2)
