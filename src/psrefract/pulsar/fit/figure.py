"""The figure of a fit."""

from contextlib import suppress
from itertools import cycle

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from scipy import linalg

from psrefract.estimators.likelihood.conditioned import Conditioned
from psrefract.estimators.likelihood.recipes import SCREENED
from psrefract.estimators.likelihood.sample import Places
from psrefract.estimators.likelihood.terms.screen import (
    BANDWIDTH,
    LOG_TIME_CONSTANT,
    TIME,
)
from psrefract.files.plotting.axes import make_logarithmic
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
from psrefract.pulsar.fit.report import SCINTILLATION_TIME, screen_values
from psrefract.units import MHZ, NS, PC_PER_CM3, US, Floats

SIZE = PAGE_WIDTH, 8.2
_MODEL_COLOURS = (ORANGE, VERMILION, GREEN, BLUE, PURPLE, SKY)
_MOST_BANDS, _GRID = 4, 9


def draw_fit(figure: Plate, analysis: Analysis, pulsar: str | None) -> None:
    """Draw the delays by band, each model's t_∞, the DM, the screen's likelihood and the flux."""
    grid = figure.add_gridspec(4, 2, height_ratios=[1.2, 1.2, 1, 1.3])
    places = {
        "delays": grid[0, :],
        "t_inf": grid[1, :],
        "dm": grid[2, :],
        "screen": grid[3, 0],
        "flux": grid[3, 1],
    }
    panels = {name: figure.add_subplot(place) for name, place in places.items()}
    _draw_delays(figure, panels["delays"], analysis)
    _draw_t_inf(figure, panels["t_inf"], analysis)
    _draw_dm(figure, panels["dm"], analysis)
    _draw_screen(figure, panels["screen"], analysis)
    _draw_flux(figure, panels["flux"], analysis)
    for name in ("delays", "t_inf"):
        panels[name].sharex(panels["dm"])
        panels[name].tick_params(labelbottom=False)
    panels["dm"].set_xlabel("MJD")
    if pulsar:
        panels["delays"].set_title(pulsar_label(pulsar), loc="right", parse_math=False)
    figure.caption = _caption(analysis, pulsar)


def _caption(analysis: Analysis, pulsar: str | None) -> str:
    screen = (
        "The point is the fitted screen, with its 68 per cent intervals."
        if analysis.detected
        else "No screen is detected, so the point is only the likeliest."
    )
    measured = analysis.measured.bandwidth_mhz or analysis.measured.time_s
    return (
        f"The interstellar noise of {pulsar_label(pulsar) if pulsar else 'the pulsar'}. The "
        f"recommended model is “{model_label(analysis.recommended)}”. (a) Timing residuals in up "
        f"to {_MOST_BANDS} channels, less the infinite-frequency arrival time and about their "
        "medians. Lines are that model's delays. (b) The infinite-frequency arrival time under "
        "each model, with its scatter in the key. The recommended model has error bars at its "
        "well-measured epochs. (c) That model's changes in dispersion measure. (d) The deviance "
        f"of “{model_label(SCREENED)}” above its least, against the screen's scintillation "
        f"bandwidth and time at 1.4 GHz. {screen}"
        + " Dashed lines are measured values." * bool(measured)
        + " (e) The measured flux against that which the timing predicts."
        * (analysis.flux is not None)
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
    _scale(axes, best.series.t_inf[good] / US)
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
    columns = analysis.outcomes[analysis.recommended].series.columns
    if columns is not None:
        axes.plot(analysis.grid.mjds, 1e3 * columns / PC_PER_CM3, ".", markersize=2, color=ink())
        figure.record(panel="dm", mjd=analysis.grid.mjds, dm_pc_cm3=columns / PC_PER_CM3)
    axes.set_title(f"(c) DM under the recommended model, “{model_label(analysis.recommended)}”")
    axes.set_ylabel(r"$\Delta$DM ($10^{-3}$ pc cm$^{-3}$)")


def _draw_screen(figure: Plate, axes: Axes, analysis: Analysis) -> None:
    found = screen_values(analysis)
    (bandwidth, *_), (time, *_) = found[BANDWIDTH], found[SCINTILLATION_TIME]
    # The grid is in bandwidth and refractive time, whose errors are nearly independent.
    bandwidths, days = np.meshgrid(
        *(
            value * np.clip((high / value) ** 4, 1.1, 30) ** np.linspace(-1, 1, _GRID)
            for value, _, high in (found[BANDWIDTH], found[TIME])
        )
    )
    times, excess = (
        bandwidths * days * np.exp(LOG_TIME_CONSTANT),
        _deviances(analysis, bandwidths, days),
    )
    filled = axes.contourf(
        bandwidths, times, np.minimum(excess, 99), [0, 2.3, 6.2, 11.8, 30], cmap="Blues_r"
    )
    figure.colorbar(filled, ax=axes, label="Deviance above the least")
    figure.record(panel="screen", bandwidth_mhz=bandwidths, time_s=times, deviance=excess)
    figure.record(panel="fitted_screen", bandwidth_mhz=bandwidth, time_s=time)
    spans = [
        [[value - low], [high - value]]
        for value, low, high in (found[BANDWIDTH], found[SCINTILLATION_TIME])
    ]
    across, up = np.array(spans) * analysis.detected
    label = "Fitted, 68%" if analysis.detected else "Likeliest"
    axes.errorbar(bandwidth, time, up, across, "o", color=ORANGE, markersize=3, label=label)
    if analysis.measured.bandwidth_mhz:
        axes.axvline(analysis.measured.bandwidth_mhz, color=GREY, linestyle="--", label="Measured")
    if analysis.measured.time_s:
        axes.axhline(analysis.measured.time_s, color=GREY, linestyle="--")
    axes.set(xlabel="Scintillation bandwidth (MHz)", ylabel="Scintillation time (s)")
    make_logarithmic(axes, axes.xaxis, 4)
    make_logarithmic(axes, axes.yaxis, 5)
    axes.set_title("(d) The screen" + " (not detected)" * (not analysis.detected))
    axes.legend(loc="upper left")


def _deviances(analysis: Analysis, bandwidths: Floats, days: Floats) -> Floats:
    """Those of ``dm_screen`` on a grid, with its other parameters following the screen's.

    They follow it as they do near the maximum, so the surface is exact only there.
    """
    optimum, screen = analysis.fitted.optima[SCREENED], analysis.strongest
    model, parts = optimum.model, analysis.fitted.sample.stretches()
    picks = np.array([model.direction({each.name: 1}) for each in (screen.bandwidth, screen.time)])
    follow = optimum.covariance @ picks.T @ linalg.inv(picks @ optimum.covariance @ picks.T)
    grid = np.full(days.shape, np.inf)
    for row, column in np.ndindex(grid.shape):
        change = np.log([bandwidths[row, column], days[row, column]]) - picks @ optimum.point
        for others in (follow, picks.T):
            point = np.clip(optimum.point + others @ change, *model.bounds)
            with suppress(linalg.LinAlgError):
                deviance = sum(
                    Conditioned(model, model.values(point), each).deviance for each in parts
                )
                grid[row, column] = min(grid[row, column], deviance)
    excess: Floats = grid - grid.min()
    return excess


def _draw_flux(figure: Plate, axes: Axes, analysis: Analysis) -> None:
    flux = analysis.flux
    if flux is None:
        axes.text(0.5, 0.5, "Too few observations have a flux", ha="center", color=GREY)
        axes.set_axis_off()
        return
    axes.plot(flux.predicted, flux.measured, ".", markersize=3, color=BLUE)
    figure.record(panel="flux", predicted_ln_flux=flux.predicted, measured_ln_flux=flux.measured)
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.axline((0, 0), slope=1, color=GREY, linewidth=0.6)
    axes.set(xlabel="ln flux, predicted from the timing", ylabel="ln flux, measured")
    axes.set_title(f"(e) Flux: correlation {flux.correlation:.2f} ({flux.sigma:.1f}σ)")
