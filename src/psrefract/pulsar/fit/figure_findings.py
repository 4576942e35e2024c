"""The lower panels of a fit's figure: the screen, the flux and the forecast."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from psrefract.estimators.likelihood.recipes import SCREENED
from psrefract.estimators.likelihood.terms.screen import (
    BANDWIDTH,
)
from psrefract.files.plotting.axes import make_logarithmic
from psrefract.files.plotting.plate import Plate
from psrefract.files.plotting.style import (
    BLUE,
    GREY,
    ORANGE,
    VERMILION,
)
from psrefract.pulsar.fit.analysis import Analysis
from psrefract.pulsar.fit.report import SCINTILLATION_TIME, screen_values

_CHOICES = {
    "as_observed": "As observed",
    "no_ism": "No plasma",
    "double_time": "Twice the time",
    "same_day": "Same day",
    "best_split": "Best split",
}


def draw_screen(figure: Plate, axes: Axes, analysis: Analysis) -> None:
    """The screen's bandwidth and scintillation time, within the ellipses of their errors."""
    optimum, screen = analysis.fitted.optima[SCREENED], analysis.strongest
    found, model = screen_values(analysis), optimum.model
    centre = np.array([found[BANDWIDTH][0], found[SCINTILLATION_TIME][0]])
    picks = np.array(
        [model.direction({screen.bandwidth.name: 1}), model.direction(screen.log_time)]
    )
    floors = np.diag([parameter.model_error**2 for parameter in model.parameters])
    root = np.linalg.cholesky(picks @ (optimum.covariance + floors) @ picks.T)
    angles = np.linspace(0, 2 * np.pi, 61)
    for percent, deviance in ((68, 2.28), (95, 5.99)):
        offsets = np.sqrt(deviance) * root @ [np.cos(angles), np.sin(angles)]
        bandwidths, times = centre[:, None] * np.exp(offsets)
        axes.fill(bandwidths, times, color=BLUE, alpha=0.25, linewidth=0)
        figure.record(panel=f"screen_{percent}", bandwidth_mhz=bandwidths, time_s=times)
    axes.plot(*centre, "o", color=ORANGE, markersize=3)
    figure.record(panel="fitted_screen", bandwidth_mhz=centre[0], time_s=centre[1])
    if analysis.measured.bandwidth_mhz:
        axes.axvline(analysis.measured.bandwidth_mhz, color=GREY, linestyle="--")
    if analysis.measured.time_s:
        axes.axhline(analysis.measured.time_s, color=GREY, linestyle="--")
    axes.set(xlabel="Scintillation bandwidth (MHz)", ylabel="Scintillation time (s)")
    make_logarithmic(axes, axes.xaxis, 3)
    make_logarithmic(axes, axes.yaxis, 5)
    axes.set_title("(e) The screen" + " (not detected)" * (not analysis.detected))


def draw_flux(figure: Plate, axes: Axes, analysis: Analysis) -> None:
    """The measured flux against the predicted."""
    flux = analysis.flux
    if flux is None:
        axes.text(0.5, 0.5, "Too few observations\nhave a flux", ha="center", color=GREY)
        axes.set_axis_off()
        axes.set_title("(f) Flux")
        return
    axes.plot(flux.predicted, flux.measured, ".", markersize=3, color=BLUE)
    figure.record(panel="flux", predicted_ln_flux=flux.predicted, measured_ln_flux=flux.measured)
    axes.xaxis.set_major_locator(MaxNLocator(3))
    axes.axline((0, 0), slope=1, color=GREY, linewidth=0.6)
    axes.set(xlabel="ln flux, from the timing", ylabel="ln flux, measured")
    axes.set_title(f"(f) Flux: correlation {flux.correlation:.2f} ({flux.sigma:.1f}σ)")


def draw_forecast(figure: Plate, axes: Axes, analysis: Analysis) -> None:
    """The amplitude that each campaign could see, under the recommended and the standard model."""
    styles = (BLUE, "o", "Recommended"), (VERMILION, "x", "Standard")
    for (model, outlooks), (colour, marker, label) in zip(
        analysis.forecasts.items(), styles, strict=False
    ):
        amplitudes = np.array([outlook.amplitude for outlook in outlooks.values()])
        choices = [_CHOICES[choice] for choice in outlooks]
        axes.plot(amplitudes / 1e-15, choices, marker, color=colour, markersize=3.5, label=label)
        figure.record(
            panel="forecast", model=model, choice=np.array(list(outlooks)), amplitude=amplitudes
        )
    axes.set_ylim(len(_CHOICES) - 0.5, -2.2)
    axes.set_xlim(0, 1.15 * axes.get_xlim()[1])
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.set_xlabel(r"Amplitude ($10^{-15}$)")
    axes.set_title("(g) Detectable background")
    axes.legend(loc="upper left", handletextpad=0, borderaxespad=0.1, labelspacing=0.2)
