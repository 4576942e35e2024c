"""The figure of ``scattering_sweep.csv``."""

from collections.abc import Iterable

import pandas as pd

from psrefract.ensemble.figures.labels import BANDS_IN_WORDS, qualified, sight_line
from psrefract.ensemble.paper.scope import NEARBY
from psrefract.files.plotting.axes import make_logarithmic
from psrefract.files.plotting.plate import Plate
from psrefract.files.plotting.style import COLUMN_WIDTH, GREY, Look, drawing, paper
from psrefract.files.plotting.weightings import style_of
from psrefract.messages import counted


def draw_sweep(table: str, paths: Iterable[str], look: Look) -> Plate:
    """Draw the 2-term fit's rms with and without the low channels, and below it their ratio."""
    sweep = pd.read_csv(table)
    with drawing(paths, COLUMN_WIDTH, 4.4, look) as figure:
        top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 2])
        for (weighting, lowest), rows in sweep.groupby(["weighting", "lowest_channel_ghz"]):
            name, colour, marker, _ = style_of(weighting)
            x, whole = (
                rows["scintillation_bandwidth_mhz"],
                lowest == sweep["lowest_channel_ghz"].min(),
            )
            line = {"color": colour, "markersize": 2.5, "mfc": colour if whole else paper()}
            label = f"{name.split()[0]}, from {lowest} GHz"
            top.plot(
                x, rows["rms_ns_median"], marker + ("-" if whole else "--"), label=label, **line
            )
            top.fill_between(
                x, rows["rms_ns_p16"], rows["rms_ns_p84"], color=colour, alpha=0.2, lw=0
            )
            if whole:
                bottom.plot(x, rows["harm"], f"{marker}-", **line)
                bottom.fill_between(
                    x, rows["harm_low"], rows["harm_high"], color=colour, alpha=0.2, lw=0
                )
        bottom.axhline(1, color=GREY, lw=0.5, zorder=0)
        for axes, axis in ((bottom, bottom.xaxis), (top, top.yaxis), (bottom, bottom.yaxis)):
            make_logarithmic(axes, axis, 6)
        top.set_ylabel(r"rms of $t_\infty$ (ns)")
        bottom.set(xlabel="Scintillation bandwidth at 1.4 GHz (MHz)", ylabel="Ratio of the medians")
        figure.legend(loc="outside upper center", ncols=2, columnspacing=1)
        low, high = sorted(set(sweep["lowest_channel_ghz"]))
        count = int(sweep["realisations"].iloc[0])
        figure.caption = qualified(
            f"What low radio frequencies cost a fit of dispersion alone, for {sight_line(*NEARBY)} "
            "at each strength of scattering. Top: the rms error of the infinite-frequency arrival "
            f"time, from the channels at {low:g} GHz and above (solid) and at {high:g} GHz and "
            "above (dashed). Points are medians over "
            f"{counted(count, 'simulated screen')}, {BANDS_IN_WORDS}. "
            "Bottom: the first median over the second, with its 95 per cent interval.",
            count,
        )
    return figure
