"""A page of time series, each with its spectrum beside it.

The panels are placed by arithmetic, in inches. Matplotlib's layout engines take longer over forty
axes than the simulation of a whole ensemble does.
"""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib import ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from psrefract.estimators.series.statistics import Sampling
from psrefract.files.plotting.axes import make_logarithmic, note
from psrefract.files.plotting.style import SCRIPTED, ink, text_scale, tick_width
from psrefract.files.plotting.words import plain
from psrefract.units import Floats

#: Room at the page's edges, and for the labels of an axis across, for our size of text.
_TOP, _LEFT, _RIGHT, _BELOW = 0.1, 0.2, 0.5, 0.4
#: The longest label of a series' ticks. Any longer, and a power of ten is taken out.
_LONGEST = "−00000"
#: Room above a strip with no heading and above one with, and between a series and its spectrum.
_ABOVE, _HEADING, _GAP = 0.12, 0.24, 0.05
_SPECTRUM_SHARE = 0.33
#: Smoothing cuts some spectra off by thirty decades, which would flatten all that matters.
_MOST_DECADES = 8
_SPECTRUM_POINTS = 400


class Trace(NamedTuple):
    """One time series and its spectrum, which is NaN for a constant."""

    values: Floats
    frequencies: Floats
    power: Floats
    colour: str


class Strip(NamedTuple):
    """A row of the page. Its spectra share a scale."""

    label: str
    traces: Sequence[Trace]
    #: With one, the series are there to be compared: they share a scale too, and show their rms.
    heading: str = ""


def trace_of(sampling: Sampling, values: Floats, colour: str) -> Trace:
    """A series, with its spectrum worked out."""
    frequencies = np.geomspace(sampling.lowest, sampling.nyquist, _SPECTRUM_POINTS)
    if np.ptp(values) <= 1e-14 * np.abs(values).max():
        return Trace(values, frequencies, np.full(len(frequencies), np.nan), colour)
    power = sampling.spectra(values[None], frequencies)[0]
    return Trace(values, frequencies, np.maximum(power, 1e-30 * power.max()), colour)


def draw_strips(
    figure: Figure, sampling: Sampling, headings: Sequence[str], strips: Sequence[Strip]
) -> None:
    """Fill a page with strips, under the headings of their columns."""
    figure.set_layout_engine(None)
    (width, height), scale = figure.get_size_inches(), text_scale()
    beside = tick_width(_LONGEST) + _GAP
    left, right = scale * _LEFT + beside, width - scale * _RIGHT
    between = scale * _ABOVE if strips[0].heading else beside
    spectrum_width = min(_SPECTRUM_SHARE * _columns(left, right, between, len(headings))[1], 1.0)
    # A strip needs the labels of its axes across, unless the next has the same columns.
    counts = [len(strip.traces) for strip in strips]
    labelled = [count != after for count, after in zip(counts, [*counts[1:], 0], strict=True)]
    above = [scale * (_HEADING if strip.heading else _ABOVE) for strip in strips]
    top = height - scale * _TOP * (2 if strips[0].heading else 1)
    tall = (top - sum(above) - scale * _BELOW * sum(labelled)) / len(strips)

    starts, wide = _columns(left, right, between, len(headings))
    for start, heading in zip(starts, headings, strict=True):
        _write(figure, start + wide / 2, height - scale * _TOP, heading)
    _write(figure, width - scale * 0.11, height / 2, "log power (ns$^2$ yr)", rotation=90)
    for strip, space, last in zip(strips, above, labelled, strict=True):
        top -= space + tall
        starts, wide = _columns(left, right, between, len(strip.traces))
        series = [_place(figure, x, top, wide - spectrum_width - _GAP, tall) for x in starts]
        spectra = [
            _place(figure, x + wide - spectrum_width, top, spectrum_width, tall) for x in starts
        ]
        _draw_series(series, sampling, strip)
        _draw_spectra(spectra, sampling, strip, most_ticks=round(1 + 2 * spectrum_width / scale))
        series[0].set_ylabel(strip.label)
        series[0].yaxis.set_label_coords(
            scale * _LEFT / width, (top + tall / 2) / height, figure.transFigure
        )
        for panels, label in ((series, "Time (yr)"), (spectra, "$f$ (yr$^{-1}$)")):
            for axes in panels:
                axes.xaxis.set_tick_params(labelbottom=last)
                axes.set_xlabel(label * last)
                axes.xaxis.set_label_coords(0.5, -0.2 * scale / tall)
        top -= scale * _BELOW * last


def _columns(left: float, right: float, between: float, count: int) -> tuple[Floats, float]:
    """Where each of some equal columns starts, and their width."""
    pitch = (right - left + between) / count
    return left + pitch * np.arange(count), pitch - between


def _place(figure: Figure, left: float, bottom: float, width: float, height: float) -> Axes:
    across, up = figure.get_size_inches()
    axes = figure.add_axes((left / across, bottom / up, width / across, height / up))
    # Fixed places spare Matplotlib a search for what the labels must clear.
    axes.set_title("", y=1)
    axes.yaxis.set_label_coords(0, 0)
    return axes


def _write(figure: Figure, x: float, y: float, text: str, **style: Any) -> None:
    width, height = figure.get_size_inches()
    figure.text(x / width, y / height, text, ha="center", va="center", size=SCRIPTED, **style)


def _draw_series(panels: Sequence[Axes], sampling: Sampling, strip: Strip) -> None:
    end = sampling.years[-1] + sampling.spacing
    steps = 5 if sampling.years[-1] > 2.5 else 3  # fractions of a year have long labels
    years = ticker.MaxNLocator(steps, steps=[1, 2, 5, 10]).tick_values(0, end)
    # A label at the very end would meet the spectrum's first.
    years = [year for year in years if year < 0.9 * end]
    marker = "." if not sampling.even or len(sampling.years) < 30 else ""
    for axes, trace in zip(panels, strip.traces, strict=True):
        axes.plot(sampling.years, trace.values, color=trace.colour, lw=0.5, marker=marker, ms=2)
        axes.set_xticks(years, map(plain, years))
        axes.set_xlim(0, end)
        scaled = strip.traces if strip.heading else [trace]
        values = np.concatenate([each.values for each in scaled])
        _scale_values(axes, values, labelled=axes is panels[0] or not strip.heading)
    if strip.heading:
        panels[0].set_title(strip.heading, loc="left", y=1, size=SCRIPTED)


def _scale_values(axes: Axes, values: Floats, *, labelled: bool) -> None:
    middle, largest = (values.max() + values.min()) / 2, np.abs(values).max() or 1
    # A range that is narrow beside its level would need more digits than there is room for.
    half = max(0.55 * np.ptp(values), 0.02 * largest)
    ticks = ticker.MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(middle - half, middle + half)
    ticks = [tick for tick in ticks if abs(tick - middle) <= half]
    labels = [plain(tick) for tick in ticks]
    if labelled and any(len(label) > len(_LONGEST) or "e" in label for label in labels):
        power = math.floor(math.log10(largest))
        labels = [plain(tick / 10.0**power) for tick in ticks]
        factor = rf"$\times 10^{{{power}}}$"
        axes.text(0.03, 0.96, factor, transform=axes.transAxes, va="top", size=SCRIPTED)
    axes.set_yticks(ticks, labels)
    axes.set_ylim(middle - half, middle + half)
    axes.yaxis.set_tick_params(labelleft=labelled)


def _draw_spectra(
    panels: Sequence[Axes], sampling: Sampling, strip: Strip, most_ticks: int
) -> None:
    decades = [np.log10(trace.power) for trace in strip.traces]
    shown = [each for each in decades if not np.isnan(each).all()]
    high = max((each.max() for each in shown), default=1)
    lows = [max(each.min(), each.max() - _MOST_DECADES) for each in shown]
    low = min([*lows, high - 2])
    low, high = low - 0.08 * (high - low), high + 0.08 * (high - low)
    ticks = ticker.MaxNLocator(4, integer=True).tick_values(low, high)
    ticks = [tick for tick in ticks if low <= tick <= high and shown]
    for axes, trace, curve in zip(panels, strip.traces, decades, strict=True):
        axes.set_xlim(sampling.lowest, sampling.nyquist)
        make_logarithmic(axes, axes.xaxis, most_ticks)
        axes.yaxis.set_tick_params(
            which="both", left=False, right=True, labelleft=False, labelright=axes is panels[-1]
        )
        axes.set_yticks(ticks, map(plain, ticks))
        axes.set_ylim(low, high)
        if strip.heading:
            rms = np.format_float_positional(trace.values.std(), 3, fractional=False, trim="-")
            axes.set_title(f"rms {rms} ns", loc="right", y=1)
        if np.isnan(curve).all():
            note(axes, "constant")
        else:
            axes.plot(trace.frequencies, curve, color=ink(), lw=0.6)
