"""Spectra over the ensemble, beside that of a gravitational-wave background."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from psrefract.ensemble.figures.catalogue import spanning_channels
from psrefract.ensemble.figures.labels import TERM_LABELS, case_label, channel_label, shortened
from psrefract.ensemble.figures.reading import read_fits, read_terms
from psrefract.ensemble.stages.term_statistics import sampling_of
from psrefract.estimators.series.background import background_power
from psrefract.files.plotting.axes import DASHES, draw_band, make_logarithmic, note
from psrefract.files.plotting.style import BLACK, COLOURS, PAGE_WIDTH, drawing
from psrefract.files.plotting.weightings import style_of
from psrefract.messages import counted
from psrefract.study.case import Case
from psrefract.units import Floats

_SPECTRUM = "spectrum_ns2_yr"
_MOST_DECADES = 16


class Curve(NamedTuple):
    """One series' spectra, with a row for each realisation."""

    label: str
    spectra: Floats
    colour: str
    dashes: object


def draw_term_spectra(case: Case, statistics: Sequence[str], paths: Iterable[str]) -> None:
    """Draw a panel for each delay, with up to three channels in each."""
    channels = spanning_channels(case)
    terms = read_terms(case, statistics, [_SPECTRUM], channels)
    labels = [channel_label(case, channel) for channel in channels]
    panels = [
        (
            title,
            [
                Curve(labels[n], terms[term, channel][_SPECTRUM], COLOURS[n], DASHES[n])
                for n, channel in enumerate(channels)
            ],
        )
        for term, title in TERM_LABELS.items()
    ]
    _draw_panels(case, "Delays", panels, paths)


def draw_t_inf_spectra(case: Case, statistics: Sequence[str], paths: Iterable[str]) -> None:
    """Draw a panel for each model, with its weightings."""
    panels: dict[str, list[Curve]] = {}
    for (model, weighting), columns in read_fits(statistics, [_SPECTRUM]).items():
        label, colour, _, dashes = style_of(weighting)
        panels.setdefault(model, []).append(Curve(label, columns[_SPECTRUM], colour, dashes))
    _draw_panels(case, r"$t_\infty$", list(panels.items()), paths)


def _draw_panels(
    case: Case, subject: str, panels: Sequence[tuple[str, Sequence[Curve]]], paths: Iterable[str]
) -> None:
    frequencies, columns = sampling_of(case).frequencies, min(3, len(panels))
    rows, count = math.ceil(len(panels) / columns), len(panels[0][1][0].spectra)
    limits = _power_limits(frequencies, (curve for _, curves in panels for curve in curves))
    height = 0.95 + 1.75 * rows
    with drawing(paths, PAGE_WIDTH, height) as figure:
        figure.set_layout_engine(None)  # the grid is regular, and an engine doubles the time
        margins = {"left": 0.1, "right": 0.98, "bottom": 0.42 / height, "top": 1 - 0.68 / height}
        grid = figure.add_gridspec(rows, columns, wspace=0.1, hspace=0.2, **margins)
        for n, (title, curves) in enumerate(panels):
            axes = figure.add_subplot(grid[n])
            _draw_panel(axes, frequencies, curves)
            axes.set(xlim=frequencies[[0, -1]], ylim=limits)
            axes.tick_params(labelleft=n % columns == 0, labelbottom=n + columns >= len(panels))
            axes.set_title(shortened(title, 24), y=1, pad=3)
            axes.set_ylabel("" if n % columns else "Power (ns² yr)")
            axes.set_xlabel("f (yr⁻¹)" if n + columns >= len(panels) else "")
        lines = {str(line.get_label()): line for axes in figure.axes for line in axes.lines}
        figure.legend(
            lines.values(),
            lines,
            loc="center",
            ncols=5,
            columnspacing=1.2,
            bbox_to_anchor=(0.5, 1 - 0.36 / height),
        )
        title = f"{subject}: {case_label(case)}, {counted(count, 'realisation')}"
        figure.suptitle(title, y=1 - 0.06 / height, size=8)


def _draw_panel(axes: Axes, frequencies: Floats, curves: Sequence[Curve]) -> None:
    make_logarithmic(axes, axes.xaxis, 4)
    make_logarithmic(axes, axes.yaxis, 6)
    label = "Background, f$^{-13/3}$"
    axes.plot(frequencies, background_power(frequencies), color=BLACK, ls=":", label=label)
    for curve in curves:
        draw_band(
            axes, frequencies, curve.spectra, curve.colour, ls=curve.dashes, label=curve.label
        )
    if not any(curve.spectra.any() for curve in curves):
        note(axes, "constant")


def _power_limits(frequencies: Floats, curves: Iterable[Curve]) -> tuple[float, float]:
    """Limits that hold the medians, short of any cut-off, and the start of the background."""
    start = background_power(frequencies)[0]
    shown = np.append([np.median(curve.spectra, axis=0) for curve in curves], [start, start / 100])
    top = 20 * shown.max()
    return min(max(shown[shown > 0].min() / 5, top / 10**_MOST_DECADES), start / 100), top
