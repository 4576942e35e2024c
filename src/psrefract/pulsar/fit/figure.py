"""The figure of a fit."""

from itertools import cycle

import numpy as np
from matplotlib.axes import Axes

from psrefract.estimators.likelihood.recipes import SCREENED
from psrefract.estimators.likelihood.sample import Places
from psrefract.files.plotting.limits import limits, well_measured
from psrefract.files.plotting.plate import Plate
from psrefract.files.plotting.style import (
    BLUE,
    COLOURS,
    GREEN,
    GREY,
    ORANGE,
    PAGE_WIDTH,
    PURPLE,
    SKY,
    VERMILION,
    ink,
)
from psrefract.files.plotting.words import model_label, pulsar_label
from psrefract.pulsar.fit.analysis import Analysis
from psrefract.pulsar.fit.figure_findings import draw_flux, draw_forecast, draw_screen
from psrefract.units import MHZ, NS, PC_PER_CM3, US, Floats

SIZE = PAGE_WIDTH, 9.0
_MODEL_COLOURS = (ORANGE, VERMILION, GREEN, BLUE, PURPLE, SKY)
_MOST_BANDS = 4


def draw_fit(figure: Plate, analysis: Analysis, pulsar: str | None) -> None:
    """Draw four series in time, and under them the screen, the flux and the forecast."""
    parts = figure.add_gridspec(2, height_ratios=[3.9, 1.15])
    rows = parts[0].subgridspec(4, 1, height_ratios=[1.15, 1.3, 0.75, 0.9])
    series = list(np.ravel(np.array(rows.subplots(sharex=True))))
    row = parts[1].subgridspec(1, 3)
    findings = [figure.add_subplot(row[column]) for column in range(3)]
    drawers = (
        _draw_delays,
        _draw_t_inf,
        _draw_dm,
        _draw_whitened,
        draw_screen,
        draw_flux,
        draw_forecast,
    )
    for draw, axes in zip(drawers, [*series, *findings], strict=True):
        draw(figure, axes, analysis)
    series[-1].set_xlabel("MJD")
    if pulsar:
        series[0].set_title(pulsar_label(pulsar), loc="right", parse_math=False)
    figure.caption = _caption(analysis, pulsar)


def _caption(analysis: Analysis, pulsar: str | None) -> str:
    screen = "" if analysis.detected else " No screen is detected, so this is only the likeliest."
    measured = analysis.measured.bandwidth_mhz or analysis.measured.time_s
    return (
        f"The interstellar noise of {pulsar_label(pulsar) if pulsar else 'the pulsar'}. The "
        f"recommended model is “{model_label(analysis.recommended)}”. (a) Timing residuals in up "
        f"to {_MOST_BANDS} channels, less the infinite-frequency arrival time and about their "
        "medians. Lines are that model's delays. (b) The infinite-frequency arrival time under "
        "each model, with its scatter in the key. The recommended model has error bars at its "
        "well-measured epochs. They leave out the timing model's own error, which can add a slow "
        "parabola. (c) That model's changes in dispersion measure, with their errors. "
        "(d) Its whitened residuals. (e) The scintillation bandwidth and time at 1.4 GHz of the "
        f"screen in “{model_label(SCREENED)}”, with their statistical 68 and 95 per cent regions."
        f"{screen}"
        + " Dashed lines are measured values."
        * bool(measured)
        + " (f) The measured flux against that which the timing predicts, if it is known. "
        "(g) The amplitude of the background that this pulsar alone could see with a "
        "signal-to-noise ratio of 1, as it was observed and under four changes."
        + " Vertical lines in (a) mark sudden events."
        * bool(analysis.fitted.events)
    )


def _draw_delays(figure: Plate, axes: Axes, analysis: Analysis) -> None:
    """The best-observed channels, from the lowest to the highest, less t_∞."""
    sample, best = analysis.fitted.sample, analysis.outcomes[analysis.recommended]
    counts = np.bincount(sample.channels)
    common = np.flatnonzero(counts >= counts.max() / 4)
    shown = np.unique(common[np.linspace(0, len(common) - 1, _MOST_BANDS).round().astype(int)])
    values, seen = sample.values - best.series.t_inf[sample.epochs], []
    for channel, colour in zip(shown, COLOURS, strict=False):
        rows = sample.channels == channel
        mjds, frequency = sample.mjds[rows], np.median(sample.frequencies[rows])
        dates = np.linspace(mjds.min(), mjds.max(), 500)
        curve = best.conditioned.delays(
            Places.of(dates, np.full(len(dates), frequency), sample.position)
        )
        seen.append(values[rows] - np.median(values[rows]))
        curve += np.median(seen[-1] - np.interp(mjds, dates, curve))
        axes.plot(mjds, seen[-1] / US, ".", markersize=2, color=colour)
        axes.plot(
            dates, curve / US, linewidth=0.6, color=colour, label=f"{frequency / MHZ:.0f} MHz"
        )
        mhz = frequency / MHZ
        figure.record(panel="residuals", frequency_mhz=mhz, mjd=mjds, delay_us=seen[-1] / US)
        figure.record(panel="delays", frequency_mhz=mhz, mjd=dates, delay_us=curve / US)
    for event in analysis.fitted.events:
        axes.axvline(event.mjd, color=GREY, linewidth=0.6, linestyle=":")
    _scale(axes, max(seen, key=np.std) / US)
    axes.set_title("(a) Residuals less the infinite-frequency arrival time, and the fitted delays")
    axes.set_ylabel("Delay (µs)")
    axes.legend(ncols=len(shown), loc="upper center")


def _draw_t_inf(figure: Plate, axes: Axes, analysis: Analysis) -> None:
    mjds, best = analysis.grid.mjds, analysis.outcomes[analysis.recommended]
    good = well_measured(best.series.errors)
    for (name, outcome), colour in zip(analysis.outcomes.items(), cycle(_MODEL_COLOURS)):
        series, chosen = outcome.series, outcome is best
        axes.errorbar(
            mjds,
            series.t_inf / US,
            np.where(good, series.errors / US, np.nan) if chosen else None,
            fmt="o" if chosen else ".",
            markersize=2,
            elinewidth=0.3,
            color=colour,
            zorder=2 + chosen,
            label=f"{model_label(name)}: {outcome.quality.scatter / NS:.0f} ns",
        )
        values = {"t_inf_us": series.t_inf / US, "t_inf_error_us": series.errors / US}
        figure.record(panel="t_inf", model=name, mjd=mjds, **values)
    _scale(axes, np.ravel([each.series.t_inf[good] for each in analysis.outcomes.values()]) / US)
    axes.set_title("(b) The infinite-frequency arrival time under each model, and its scatter")
    axes.set_ylabel(r"$\Delta t_\infty$ (µs)")
    axes.legend(
        ncols=4 if len(analysis.outcomes) <= 4 else 3,
        loc="upper center",
        columnspacing=1,
        handlelength=1,
        handletextpad=0.2,
        frameon=True,
    )


def _scale(axes: Axes, values: Floats) -> None:
    """Suit the axis to the values, and leave room for a legend above them."""
    low, high = limits(values)
    if low < high:
        axes.set_ylim(low, high + (high - low) / 2.5)


def _draw_dm(figure: Plate, axes: Axes, analysis: Analysis) -> None:
    mjds, series = analysis.grid.mjds, analysis.best.series
    if series.columns is not None and series.column_errors is not None:
        dms, errors = series.columns / PC_PER_CM3, series.column_errors / PC_PER_CM3
        axes.errorbar(
            mjds, 1e3 * dms, 1e3 * errors, fmt=".", markersize=2, elinewidth=0.3, color=ink()
        )
        figure.record(panel="dm", mjd=mjds, dm_pc_cm3=dms, dm_error_pc_cm3=errors)
    axes.set_title(f"(c) DM under the recommended model, “{model_label(analysis.recommended)}”")
    axes.set_ylabel("$\\Delta$DM\n($10^{-3}$ pc cm$^{-3}$)")


def _draw_whitened(figure: Plate, axes: Axes, analysis: Analysis) -> None:
    """In up to four bands of equal width in ln ν, each with its χ² per degree of freedom."""
    sample, checks = analysis.fitted.sample, analysis.best.checks
    logs = np.log(sample.frequencies)
    bands = np.minimum((logs - logs.min()) / np.ptp(logs) * _MOST_BANDS, _MOST_BANDS - 1).astype(
        int
    )
    for band in np.unique(bands):
        rows = bands == band
        mhz, whitened = sample.frequencies[rows] / MHZ, checks.whitened[rows]
        reduced = whitened @ whitened / max(checks.freedom[rows].sum(), 1)
        span = "–".join(dict.fromkeys(f"{each:.0f}" for each in (mhz.min(), mhz.max())))
        label = f"{span} MHz: {reduced:.2f}"
        axes.plot(
            sample.mjds[rows], whitened, ".", markersize=1.5, color=COLOURS[band], label=label
        )
        figure.record(panel="whitened", frequency_mhz=mhz, mjd=sample.mjds[rows], whitened=whitened)
    axes.set(ylim=(-4.5, 8), yticks=(-3, 0, 3), ylabel="Residual (σ)")
    axes.set_title("(d) Whitened residuals, and each band's reduced chi-squared")
    axes.legend(ncols=_MOST_BANDS, loc="upper center", markerscale=3, handletextpad=0)
