"""The figure of ``scattering_sweep.csv``."""

from collections.abc import Iterable

import pandas as pd

from psrefract.files.plotting.axes import make_logarithmic
from psrefract.files.plotting.style import COLUMN_WIDTH, GREY, drawing
from psrefract.files.plotting.weightings import style_of


def draw_sweep(table: str, paths: Iterable[str]) -> None:
    """Draw the 2-term fit's rms with and without the low channels, and below it their ratio."""
    sweep = pd.read_csv(table)
    with drawing(paths, COLUMN_WIDTH, 4.4) as figure:
        top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 2])
        for axes, axis in ((bottom, bottom.xaxis), (top, top.yaxis), (bottom, bottom.yaxis)):
            make_logarithmic(axes, axis, 6)
        for (weighting, lowest), rows in sweep.groupby(["weighting", "lowest_channel_ghz"]):
            name, colour, marker, _ = style_of(weighting)
            x, whole = (
                rows["scintillation_bandwidth_mhz"],
                lowest == sweep["lowest_channel_ghz"].min(),
            )
            line = {"color": colour, "markersize": 2.5, "mfc": colour if whole else "white"}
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
        top.set_ylabel(r"rms of $t_\infty$, 2 terms (ns)")
        bottom.set(
            xlabel="Scintillation bandwidth at 1.4 GHz (MHz)", ylabel="Harm (solid over dashed)"
        )
        figure.legend(loc="outside upper center", ncols=2, columnspacing=1)
