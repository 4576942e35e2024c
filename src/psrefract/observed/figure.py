"""The figure of real data: t_∞ under each model, and the DM, each about its median."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from psrefract.figures.style import PAGE_WIDTH, WEIGHTING_COLOURS, drawing
from psrefract.observed.series import Series
from psrefract.units import PC_PER_CM3, US, Floats

_MARKERS = {"formal": "s", "ism": "o", "covariance": "D"}


def draw_series(mjds: Floats, fits: Sequence[Series], paths: Iterable[Path]) -> None:
    """Draw a panel for each model that could be fitted, and the DM of the simplest that has one."""
    fitted = [fit for fit in fits if len(fit.epochs)]
    models = list(dict.fromkeys(fit.model for fit in fitted))
    dispersive = [fit for fit in fitted if fit.columns is not None]
    count = len(models) + bool(dispersive)
    with drawing(paths, PAGE_WIDTH, 0.6 + 1.3 * count) as figure:
        panels = figure.subplots(count, sharex=True, squeeze=False)[:, 0]
        for axes, model in zip(panels, models, strict=False):
            _draw_t_inf(axes, mjds, [fit for fit in fitted if fit.model == model])
        if dispersive:
            simplest = min(dispersive, key=lambda fit: fit.channels_needed).model
            _draw_dm(panels[-1], mjds, [fit for fit in dispersive if fit.model == simplest])
        panels[-1].set_xlabel("MJD (d)")
        panels[-1].ticklabel_format(axis="x", useOffset=False)
        legend = {
            label: handle
            for axes in panels
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        figure.legend(legend.values(), legend, loc="outside upper center", ncols=len(legend))


def _draw_t_inf(axes: Axes, mjds: Floats, fits: Sequence[Series]) -> None:
    for fit in fits:
        axes.errorbar(
            mjds[fit.epochs],
            (fit.t_inf - np.median(fit.t_inf)) / US,
            fit.errors / US,
            fmt=_MARKERS[fit.weighting],
            markersize=1.8,
            elinewidth=0.4,
            color=WEIGHTING_COLOURS[fit.weighting],
            label=f"{fit.weighting} weights",
        )
    axes.set_title(f"{fits[0].model}: {len(fits[0].epochs)} of {len(mjds)} epochs", loc="left")
    axes.set_ylabel(r"$\Delta t_\infty$ (µs)")


def _draw_dm(axes: Axes, mjds: Floats, fits: Sequence[Series]) -> None:
    for fit in fits:
        if fit.columns is not None:
            dm = 1e3 * (fit.columns - np.median(fit.columns)) / PC_PER_CM3
            colour = WEIGHTING_COLOURS[fit.weighting]
            axes.plot(mjds[fit.epochs], dm, _MARKERS[fit.weighting], markersize=1.8, color=colour)
    axes.set_title(f"DM from {fits[0].model}", loc="left")
    axes.set_ylabel(r"$\Delta$DM ($10^{-3}$ pc cm$^{-3}$)")
