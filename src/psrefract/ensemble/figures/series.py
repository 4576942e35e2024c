"""A page of time series, each with its spectrum beside it.

The panels are placed by arithmetic, in inches. Matplotlib's layout engines take longer over forty
axes than the simulation of a whole ensemble does.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from psrefract.estimators.series.statistics import Sampling
from psrefract.files.plotting.axes import make_logarithmic, note, plain
from psrefract.files.plotting.style import BLACK, PAGE_WIDTH, drawing
from psrefract.units import Floats

_TOP, _BOTTOM, _RIGHT = 0.36, 0.38, 0.16
#: A row of panels, and the part of it that is left for their titles.
_ROW, _TITLE = 0.92, 0.2
#: Room for the ticks before a series and after its spectrum, and the gap between the two.
_BEFORE, _AFTER, _GAP = 0.41, 0.26, 0.06
_SERIES_SHARE = 0.66
#: Smoothing cuts some spectra off by thirty decades, which would flatten all that matters.
_MOST_DECADES = 10
_UNITS = (("s", 1e9), ("ms", 1e6), ("µs", 1e3), ("ns", 1.0), ("ps", 1e-3), ("fs", 1e-6))


class Panel(NamedTuple):
    """One time series."""

    title: str
    #: In nanoseconds, unless ``is_delay`` is false.
    values: Floats
    colour: str
    is_delay: bool = True
    #: Whether to write its rms above its spectrum.
    with_rms: bool = False


def draw_series(
    paths: Iterable[str], title: str, sampling: Sampling, columns: dict[str, Sequence[Panel]]
) -> None:
    """Draw columns of panels under their headings, each from the top down."""
    rows = max(map(len, columns.values()))
    height, pitch = _TOP + rows * _ROW + _BOTTOM, (PAGE_WIDTH - _RIGHT) / len(columns)
    width = pitch - _BEFORE - _AFTER - _GAP
    series_width, spectrum_width = _SERIES_SHARE * width, (1 - _SERIES_SHARE) * width
    all_delays = all(panel.is_delay for panels in columns.values() for panel in panels)
    units = "ns² yr" if all_delays else "ns² yr; yr for the flux"
    with drawing(paths, PAGE_WIDTH, height) as figure:
        figure.set_layout_engine(None)
        _write(figure, PAGE_WIDTH / 2, height - 0.1, title)
        _write(figure, PAGE_WIDTH - 0.09, height / 2, f"log₁₀ power ({units})", rotation=90)
        for column, (heading, panels) in enumerate(columns.items()):
            left = column * pitch + _BEFORE
            _write(figure, left + (width + _GAP) / 2, height - 0.28, heading, weight="bold")
            for row, panel in enumerate(panels):
                bottom = height - _TOP - (row + 1) * _ROW
                series = _place(figure, left, bottom, series_width)
                spectrum = _place(figure, left + series_width + _GAP, bottom, spectrum_width)
                _draw_values(series, spectrum, sampling, panel)
                _draw_spectrum(spectrum, sampling, panel, most_ticks=round(1 + 2 * spectrum_width))
                for axes, label in ((series, "Time (yr)"), (spectrum, "f (yr⁻¹)")):
                    last = row == len(panels) - 1
                    axes.tick_params(length=2, pad=1.5, labelbottom=last)
                    # Fixed places spare Matplotlib a search for what the labels must clear.
                    axes.xaxis.set_label_coords(0.5, -0.27)
                    axes.yaxis.set_label_coords(0, 0)
                    axes.set_xlabel(label if last else "")


def _place(figure: Figure, left: float, bottom: float, width: float) -> Axes:
    page_width, page_height = figure.get_size_inches()
    height = (_ROW - _TITLE) / page_height
    axes = figure.add_axes((left / page_width, bottom / page_height, width / page_width, height))
    axes.set_title("", y=1)
    return axes


def _write(figure: Figure, x: float, y: float, text: str, **style: object) -> None:
    width, height = figure.get_size_inches()
    figure.text(x / width, y / height, text, style, ha="center", va="center")


def _draw_values(axes: Axes, beside: Axes, sampling: Sampling, panel: Panel) -> None:
    title, values = panel.title, panel.values
    if panel.is_delay:
        largest = np.abs(values).max()
        unit, size = next((unit for unit in _UNITS if largest >= unit[1]), ("ns", 1.0))
        title, values = f"{title} ({unit})", values / size
        if panel.with_rms:
            beside.set_title(f"rms {values.std():.3g} {unit}", loc="right", y=1, pad=3, size=7)
    dotted = not sampling.even or len(values) < 30
    axes.plot(sampling.years, values, color=panel.colour, lw=0.5, marker="." * dotted, ms=2)
    axes.set_title(title, loc="left", y=1, pad=3, size=7)
    axes.set_xlim(0, sampling.years[-1] + sampling.spacing)
    steps = 5 if sampling.years[-1] > 2.5 else 3  # fractions of a year have long labels
    years = ticker.MaxNLocator(steps, steps=[1, 2, 5, 10]).tick_values(*axes.get_xlim())
    # A label at the very end would meet the spectrum's first.
    years = [year for year in years if year < 0.9 * axes.get_xlim()[1]]
    axes.set_xticks(years)
    axes.yaxis.set_major_locator(ticker.MaxNLocator(4, steps=[1, 2, 5, 10]))
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_formatter(ticker.FuncFormatter(lambda value, _: plain(value)))
    # A range that is narrow beside its level would need more digits than there is room for.
    low, high = axes.get_ylim()
    least = 0.02 * max(1, abs(low), abs(high))
    axes.set_ylim(min(low, (low + high) / 2 - least), max(high, (low + high) / 2 + least))


def _draw_spectrum(axes: Axes, sampling: Sampling, panel: Panel, most_ticks: int) -> None:
    make_logarithmic(axes, axes.xaxis, most_ticks)
    axes.set_xlim(sampling.lowest, sampling.nyquist)
    axes.yaxis.tick_right()
    if np.ptp(panel.values) <= 1e-14 * np.abs(panel.values).max():
        axes.set_yticks([])
        note(axes, "constant")
        return
    frequencies = np.geomspace(sampling.lowest, sampling.nyquist, 400)
    power = sampling.spectra(panel.values[None], frequencies)[0]
    decades = np.log10(np.maximum(power, 1e-30 * power.max()))
    axes.plot(frequencies, decades, color=BLACK, lw=0.6)
    high = decades.max()
    low = np.clip(decades.min(), high - _MOST_DECADES, high - 2)
    axes.set_ylim(low - 0.08 * (high - low), high + 0.08 * (high - low))
    axes.yaxis.set_major_locator(ticker.MaxNLocator(4, integer=True))
