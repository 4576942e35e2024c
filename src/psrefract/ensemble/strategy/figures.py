"""One case's strategy at a glance: the map of bands, the split of time, and the error budget."""

from collections.abc import Iterable
from itertools import cycle

import numpy as np
import pandas as pd
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from psrefract.ensemble.strategy.tables import OBJECTIVES, read_frames, shares_of
from psrefract.estimators.spectral.table import ESTIMATORS
from psrefract.files.plotting.axes import make_logarithmic
from psrefract.files.plotting.style import BLACK, BLUE, COLOURS, PAGE_WIDTH, VERMILION, drawing

_PLAIN = ticker.StrMethodFormatter("{x:g}")


def colours_of(picks: pd.DataFrame) -> dict[str, str]:
    """A colour for each model."""
    return dict(zip(picks["model"].unique(), cycle(COLOURS), strict=False))


def comparable(picks: pd.DataFrame) -> pd.DataFrame:
    """Each estimator's pick of the kind that is recommended."""
    return picks[picks["choice"].isin(picks.loc[picks["recommended"], "choice"])]


def draw_strategy(scores: str, picks: str, paths: Iterable[str]) -> None:
    """Draw the maps of the two best kinds of estimator, then any split, then the budget."""
    scored, picked = read_frames([scores]), read_frames([picks])
    for rows in (scored, picked):
        rows["median"] = rows[f"{rows['objective'].iloc[0]}_ns_median"]
    splits = scored[scored["choice"] == "split"]
    heights = [2.9, *([2.0] if len(splits) else []), 0.9 + 0.2 * len(comparable(picked))]
    with drawing(paths, PAGE_WIDTH, sum(heights)) as figure:
        figure.suptitle(", ".join(picked.iloc[0][["pulsar", "medium"]]))
        top, *middle, bottom = figure.subfigures(
            len(heights), height_ratios=heights, squeeze=False
        ).flat
        # The best single-epoch fit, and the best use of neighbouring epochs if the study has any.
        best = picked[picked["choice"] == "best_band"].sort_values("choosing_rms_ns", kind="stable")
        trained = best.set_index(["model", "weighting"]).index.isin(list(ESTIMATORS))
        leaders = best.groupby(trained).first()[["model", "weighting"]]
        for n, (model, weighting) in enumerate(leaders.to_numpy()):
            own = [
                rows[(rows["model"] == model) & (rows["weighting"] == weighting)]
                for rows in (scored, picked)
            ]
            _draw_map(top.add_subplot(1, len(leaders), n + 1), *own)
        for panel in middle:
            _draw_split(panel.subplots(), splits, picked[picked["recommended"]])
        total, slow = bottom.subplots(1, 2, sharey=True)
        _draw_budget(total, slow, comparable(picked))


def _draw_map(axes: Axes, scores: pd.DataFrame, picks: pd.DataFrame) -> None:
    bands = scores[scores["choice"] == "band"]
    rms = bands.pivot(index="highest_ghz", columns="lowest_ghz", values="median")
    least, most = bands["median"].min(), bands["median"].max()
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
    marks = {"best_band": ("+", "best"), "narrowest_band": ("o", "narrowest within 10%")}
    for choice, (marker, label) in marks.items():
        edges = picks.loc[picks["choice"] == choice, ["lowest_ghz", "highest_ghz"]].iloc[0]
        axes.plot(*edges, marker, color=BLACK, fillstyle="none", markersize=7, label=label)
    title = "{}, {} weights".format(*scores.iloc[0][["model", "weighting"]])
    axes.set(title=title, xlabel="lowest channel (GHz)", ylabel="highest channel (GHz)")
    axes.legend(loc="lower right", handletextpad=0.2, borderaxespad=0.2)


def _label(rows: pd.DataFrame) -> str:
    return f"median {OBJECTIVES[rows['objective'].iloc[0]]} (ns)"


def _cells(centres: pd.Index) -> list[float]:
    """The edges of cells about some sorted centres."""
    values = centres.to_numpy(float)
    if len(values) == 1:
        return [0.9 * values[0], 1.1 * values[0]]
    middles = (values[1:] + values[:-1]) / 2
    return [2 * values[0] - middles[0], *middles, 2 * values[-1] - middles[-1]]


def _draw_split(axes: Axes, splits: pd.DataFrame, advice: pd.DataFrame) -> None:
    """For each receiver, the rms against its share, with the rest of the time used at best."""
    (best,) = advice.to_dict("records")
    own = splits[(splits["model"] == best["model"]) & (splits["weighting"] == best["weighting"])]
    shares = pd.DataFrame(map(shares_of, own.to_dict("records")), index=own.index)
    for name, share in shares_of(best).items():
        chosen = own.loc[own["choosing_rms_ns"].groupby(shares[name]).idxmin()]
        label = f"{name}: best {share:.0%}"
        (line,) = axes.plot(
            100 * shares.loc[chosen.index, name], chosen["median"], ".-", label=label
        )
        axes.plot(100 * share, best["median"], "o", c=line.get_color(), fillstyle="none", ms=8)
    axes.set(xlabel="the receiver's share of the time (%)", ylabel=_label(splits))
    axes.set(
        title=f"{best['model']}, {best['weighting']} weights",
        ylim=np.array([0.9, 2]) * best["median"],
    )
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5))


def _draw_budget(total: Axes, slow: Axes, picks: pd.DataFrame) -> None:
    places, kind = np.arange(len(picks)), picks["choice"].iloc[0].replace("_", " ")
    for axes, band, title in ((total, "", "in total"), (slow, "_slow", "below 1/yr")):
        for source, marker, colour, label in (
            ("white", "o", BLUE, "white noise"),
            ("ism", "x", VERMILION, "ISM"),
        ):
            axes.plot(picks[f"{source}_rms{band}_ns"], places, marker, c=colour, ms=4, label=label)
        if picks[f"white_rms{band}_ns"].any():  # a short campaign has nothing below 1/yr
            make_logarithmic(axes, axes.xaxis, most_ticks=5)
        axes.set(xlabel="rms (ns)", title=f"Errors of each {kind}, {title}")
        axes.grid()
    total.set_yticks(places, picks["model"] + ", " + picks["weighting"])
    total.invert_yaxis()
    slow.legend(loc="center left", bbox_to_anchor=(1, 0.5))
