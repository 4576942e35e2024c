"""The figure of real data: t_∞ under each model, and the DM, each about its median.

An epoch with a narrow band can be a thousand times worse than the rest, so it is drawn faintly.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes

from psrefract.files.plotting.limits import limits, well_measured
from psrefract.files.plotting.style import PAGE_WIDTH, drawing
from psrefract.files.plotting.weightings import style_of
from psrefract.files.plotting.words import lettered, model_label, shortened
from psrefract.pulsar.series import Series
from psrefract.units import PC_PER_CM3, US, Floats


def draw_series(mjds: Floats, fits: Sequence[Series], paths: Iterable[Path]) -> None:
    """Draw a panel for each model that could be fitted, and the DM of the simplest that has one."""
    fitted = [fit for fit in fits if len(fit.epochs)]
    models = list(dict.fromkeys(fit.model for fit in fitted))
    dispersive = [fit for fit in fitted if fit.columns is not None]
    count = len(models) + bool(dispersive)
    with drawing(paths, PAGE_WIDTH, 0.6 + 1.3 * count) as figure:
        panels = figure.subplots(count, sharex=True, squeeze=False)[:, 0]
        headings = [
            _draw_t_inf(axes, mjds, [fit for fit in fitted if fit.model == model])
            for axes, model in zip(panels, models, strict=False)
        ]
        if dispersive:
            simplest = min(dispersive, key=lambda fit: fit.channels_needed).model
            shown = [fit for fit in dispersive if fit.model == simplest]
            headings.append(_draw_dm(panels[-1], mjds, shown))
        for n, (axes, heading) in enumerate(zip(panels, headings, strict=True)):
            axes.set_title(lettered(n, heading), loc="left")
        panels[-1].set_xlabel("MJD")
        legend = {
            label: handle
            for axes in panels
            for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
        }
        figure.legend(legend.values(), legend, loc="outside upper center", ncols=len(legend))
        figure.caption = (
            "The infinite-frequency arrival time at each epoch, under each correction and "
            "weighting, with its error."
            + " The last panel is the change in dispersion measure."
            * bool(dispersive)
            + " Each series is drawn about its median over the well-measured epochs. Faint points "
            "are the other epochs, whose errors are over three times the lower quartile of all."
        )


def _draw_t_inf(axes: Axes, mjds: Floats, fits: Sequence[Series]) -> str:
    """Gives the panel's heading."""
    hidden = _draw(
        axes, mjds, fits, [fit.t_inf / US for fit in fits], [f.errors / US for f in fits]
    )
    axes.set_ylabel(r"$\Delta t_\infty$ (µs)")
    name = shortened(model_label(fits[0].model), 40)
    return f"{name}: {len(fits[0].epochs)} of {len(mjds)} epochs{hidden}"


def _draw_dm(axes: Axes, mjds: Floats, fits: Sequence[Series]) -> str:
    """Gives the panel's heading."""
    dms = [1e3 * fit.columns / PC_PER_CM3 for fit in fits if fit.columns is not None]
    hidden = _draw(axes, mjds, fits, dms, [np.zeros_like(dm) for dm in dms])
    axes.set_ylabel("ΔDM\n($10^{-3}$ pc cm$^{-3}$)")
    return f"{shortened(model_label(fits[0].model), 40)}: dispersion measure{hidden}"


def _draw(
    axes: Axes, mjds: Floats, fits: Sequence[Series], values: list[Floats], errors: list[Floats]
) -> str:
    """Draw each series, on a scale that suits its good epochs. Says how many are off that scale."""
    good = [well_measured(fit.errors) for fit in fits]
    values = [each - np.median(each[good[0]]) for each in values]
    for fit, value, error, kept in zip(fits, values, errors, good, strict=True):
        style = style_of(fit.weighting)
        for rows, faint in ((~kept, True), (kept, False)):
            axes.errorbar(
                mjds[fit.epochs][rows],
                value[rows],
                None if faint else error[rows],
                fmt=style.marker,
                markersize=1.8,
                elinewidth=0.4,
                alpha=0.25 if faint else 1,
                markeredgewidth=0 if faint else 1,
                color=style.colour,
                label=None if faint else style.label,
            )
    low, high = limits(np.concatenate([v[rows] for v, rows in zip(values, good, strict=True)]))
    if low == high:
        return ""
    axes.set_ylim(low, high)
    hidden = np.any([(value < low) | (value > high) for value in values], axis=0).sum()
    return f" ({hidden} off the scale)" if hidden else ""
