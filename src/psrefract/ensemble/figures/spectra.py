"""Spectra over the ensemble, beside that of a gravitational-wave background."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes

from psrefract.ensemble.figures.catalogue import spanning_channels
from psrefract.ensemble.figures.labels import (
    BACKGROUND_IN_WORDS,
    BANDS_IN_WORDS,
    case_in_words,
    channel_label,
    qualified,
    terms_in_words,
    terms_of,
)
from psrefract.ensemble.figures.look import look_of
from psrefract.ensemble.figures.reading import read_fits, read_terms
from psrefract.ensemble.stages.term_statistics import sampling_of
from psrefract.estimators.series.background import background_power
from psrefract.files.plotting.axes import DASHES, draw_band, make_logarithmic, note
from psrefract.files.plotting.plate import Plate
from psrefract.files.plotting.style import COLOURS, PAGE_WIDTH, drawing, ink, text_scale
from psrefract.files.plotting.weightings import style_of
from psrefract.files.plotting.words import lettered, model_label, shortened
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
    #: The cells that name it in the figure's table.
    keys: dict[str, str | float]


def draw_term_spectra(case: Case, statistics: Sequence[str], paths: Iterable[str]) -> Plate:
    """Draw a panel for each delay, with up to three channels in each."""
    channels, ghz = spanning_channels(case), case.pulsar["frequencies_ghz"]
    terms = read_terms(case, statistics, [_SPECTRUM], channels)
    panels = [
        (
            heading,
            [
                Curve(
                    channel_label(case, channel),
                    terms[term, channel][_SPECTRUM],
                    COLOURS[n],
                    DASHES[n],
                    {"term": term, "frequency_ghz": ghz[channel]},
                )
                for n, channel in enumerate(channels)
            ],
        )
        for term, heading in reversed(terms_of(case).items())
    ]
    opening = f"Power spectra of the delays for {case_in_words(case)}: {terms_in_words(case)}."
    return _draw_panels(case, opening, panels, paths)


def draw_t_inf_spectra(case: Case, statistics: Sequence[str], paths: Iterable[str]) -> Plate:
    """Draw a panel for each model, with its weightings."""
    panels: dict[str, list[Curve]] = {}
    for (model, weighting), columns in read_fits(statistics, [_SPECTRUM]).items():
        label, colour, _, dashes = style_of(weighting)
        keys: dict[str, str | float] = {"model": model, "weighting": weighting}
        panels.setdefault(model, []).append(Curve(label, columns[_SPECTRUM], colour, dashes, keys))
    opening = (
        "Power spectra of the infinite-frequency arrival time, white noise included, under each "
        f"correction for {case_in_words(case)}."
    )
    return _draw_panels(case, opening, [(model_label(m), c) for m, c in panels.items()], paths)


def _draw_panels(
    case: Case, opening: str, panels: Sequence[tuple[str, Sequence[Curve]]], paths: Iterable[str]
) -> Plate:
    frequencies, columns = sampling_of(case).frequencies, min(3, len(panels))
    rows, count = math.ceil(len(panels) / columns), len(panels[0][1][0].spectra)
    limits = _power_limits(frequencies, (curve for _, curves in panels for curve in curves))
    height = 0.7 + 1.75 * rows
    with drawing(paths, PAGE_WIDTH, height, look_of(case.settings)) as figure:
        figure.set_layout_engine(None)  # the grid is regular, and an engine doubles the time
        across, up = text_scale() / PAGE_WIDTH, text_scale() / height
        margins = {"left": 0.68 * across, "right": 0.98, "bottom": 0.45 * up, "top": 1 - 0.48 * up}
        grid = figure.add_gridspec(rows, columns, wspace=0.1, hspace=0.2, **margins)
        for n, (heading, curves) in enumerate(panels):
            axes = figure.add_subplot(grid[n], xlim=frequencies[[0, -1]], ylim=limits)
            _draw_panel(figure, axes, frequencies, curves)
            first, last = n % columns == 0, n + columns >= len(panels)
            axes.tick_params(labelleft=first, labelbottom=last)
            axes.set_title(lettered(n, shortened(heading, 24)), y=1)
            axes.set(ylabel="Power (ns$^2$ yr)" * first, xlabel="Frequency (yr$^{-1}$)" * last)
        lines = {str(line.get_label()): line for axes in figure.axes for line in axes.lines}
        figure.legend(lines.values(), lines, loc="upper center", ncols=5, borderaxespad=0.2)
        figure.caption = qualified(
            f"{opening} Lines are medians over {counted(count, 'simulated screen')}, "
            f"{BANDS_IN_WORDS}. The dotted line is {BACKGROUND_IN_WORDS}.",
            count,
        )
    return figure


def _draw_panel(figure: Plate, axes: Axes, frequencies: Floats, curves: Sequence[Curve]) -> None:
    make_logarithmic(axes, axes.xaxis, 4)
    make_logarithmic(axes, axes.yaxis, 5)
    background = background_power(frequencies)
    axes.plot(frequencies, background, color=ink(), ls=":", label="GW background")
    for label, spectra, colour, dashes, keys in curves:
        band = draw_band(axes, frequencies, spectra, colour, ls=dashes, label=label)
        powers = {f"power_ns2_yr_{name}": values for name, values in band.items()}
        figure.record(**keys, frequency_per_yr=frequencies, **powers, background_ns2_yr=background)
    if not any(curve.spectra.any() for curve in curves):
        note(axes, "constant")


def _power_limits(frequencies: Floats, curves: Iterable[Curve]) -> tuple[float, float]:
    """Limits that hold the medians, short of any cut-off, and the start of the background."""
    start = background_power(frequencies)[0]
    shown = np.append([np.median(curve.spectra, axis=0) for curve in curves], [start, start / 100])
    top = 20 * shown.max()
    return min(max(shown[shown > 0].min() / 5, top / 10**_MOST_DECADES), start / 100), top
