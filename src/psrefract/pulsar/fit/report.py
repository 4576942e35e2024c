"""The tables that ``psrefract fit`` writes, and the sentences that it prints."""

import math
import textwrap
from collections.abc import Iterator

import numpy as np

from psrefract.estimators.likelihood.recipes import DECORRELATED, SCREENED, STANDARD
from psrefract.estimators.likelihood.terms.screen import BANDWIDTH, TIME
from psrefract.estimators.likelihood.terms.term import Role
from psrefract.pulsar.fit.analysis import DECORRELATION, DETECTION, MARGIN, Analysis
from psrefract.pulsar.fit.goodness import goodness_words
from psrefract.pulsar.fit.outlook import forecast_words
from psrefract.pulsar.tables import ResultRow, date_text
from psrefract.units import NS

SCINTILLATION_TIME = "scintillation_time_s"
EVENT_COLUMNS = ("mjd", "amplitude_ns", "decay_days", "index", "deviance", "removed")


def model_rows(analysis: Analysis) -> Iterator[ResultRow]:
    """A row for each model. Its deviances are differences from the standard model's."""
    standard = analysis.outcomes[STANDARD]
    for name, outcome in analysis.outcomes.items():
        yield {
            "model": name,
            "parameters": len(outcome.optimum.point),
            "deviance": outcome.optimum.deviance - standard.optimum.deviance,
            "held_out_deviance": outcome.held_out_deviance - standard.held_out_deviance,
            "scatter_ns": outcome.quality.scatter / NS,
            "postfit_rms_ns": outcome.quality.postfit_rms / NS,
            "recommended": name == analysis.recommended,
            "converged": outcome.optimum.converged,
        }


def parameter_rows(analysis: Analysis) -> Iterator[ResultRow]:
    """A row for each parameter of each model, with its 68% interval."""
    for name, optimum in analysis.fitted.optima.items():
        limits = optimum.on_bounds()
        for parameter, value in optimum.values.items():
            low, high = optimum.interval(parameter)
            yield {
                "model": name,
                "parameter": parameter,
                "value": value,
                "low": low,
                "high": high,
                "on_bound": parameter in limits,
            }


def screen_values(analysis: Analysis) -> dict[str, tuple[float, float, float]]:
    """The strongest Kolmogorov screen's bandwidth and times, each with its 68% interval."""
    optimum, screen = analysis.fitted.optima[SCREENED], analysis.strongest
    bandwidth, days = screen.bandwidth.name, screen.time.name
    time, factor = (
        screen.scintillation_time(optimum.values),
        math.exp(optimum.sigma(screen.log_time)),
    )
    return {
        BANDWIDTH: (optimum.values[bandwidth], *optimum.interval(bandwidth)),
        SCINTILLATION_TIME: (time, time / factor, time * factor),
        TIME: (optimum.values[days], *optimum.interval(days)),
    }


def screen_row(analysis: Analysis) -> ResultRow:
    """The one row of ``screen.csv``."""
    row: ResultRow = {"detected": analysis.detected}
    for name, values in screen_values(analysis).items():
        row |= dict(zip((name, f"{name}_low", f"{name}_high"), values, strict=True))
    flux = analysis.flux
    return row | {
        "flux_correlation": flux.correlation if flux else math.nan,
        "flux_sigma": flux.sigma if flux else math.nan,
        "decorrelation_detected": analysis.decorrelation_detected,
    }


def event_rows(analysis: Analysis) -> Iterator[ResultRow]:
    """A row for each event, in order of date, as the recommended model has it."""
    best = analysis.best.conditioned
    for event, gain in sorted(analysis.fitted.events.items(), key=lambda each: each[0].mjd):
        found = (
            date_text(event.mjd),
            event.amplitude_ns(best.values, best.sample, analysis.best.checks.weighted),
            *(event.decay_days(best.values), event.index(best.values), -gain),
            event.role is not Role.ACHROMATIC,
        )
        yield dict(zip(EVENT_COLUMNS, found, strict=True))


def summary(analysis: Analysis, pulsar: str | None, misfit: str | None) -> str:
    """What was preferred and how well it fits, what was detected, and the forecast.

    ``misfit`` says why the timing model leaves too much. The fitted noise would hide that.
    """
    doubt = (
        "The timing model leaves far more than it should, so take care with all that follows. "
        f"The likely cause is {misfit}."
    )
    paragraphs = (
        *[doubt] * bool(misfit),
        f"{_choice(analysis, pulsar)} {goodness_words(analysis)}",
        f"{_decorrelation(analysis)}{_screen(analysis)}{_measured(analysis)}{_flux(analysis)}",
        *filter(None, [" ".join(map(_event, event_rows(analysis)))]),
        forecast_words(analysis),
    )
    return "\n\n".join(textwrap.fill(text, 100, break_on_hyphens=False) for text in paragraphs)


def table(analysis: Analysis) -> str:
    """The models, side by side."""
    lines = [f"{'model':27}parameters  deviance  held out  scatter (ns)  post-fit rms (ns)"]
    for row in model_rows(analysis):
        line = (
            "{model:27}{parameters:10}{deviance:z10.1f}{held_out_deviance:z10.1f}{scatter_ns:14.1f}"
        )
        line = (line + "{postfit_rms_ns:19.1f}").format(**row).replace("nan", "   ")
        lines.append(line + "  recommended" * bool(row["recommended"]))
    return "\n".join(lines)


def _choice(analysis: Analysis, pulsar: str | None) -> str:
    grid, outcomes, name = analysis.grid, analysis.outcomes, analysis.recommended
    best = outcomes[name]
    others = (other for other in analysis.candidates if other != name)
    rival = min(others, key=lambda other: outcomes[other].held_out_deviance)
    margins = " and ".join(
        f"by {outcomes[other].held_out_deviance - best.held_out_deviance:.1f} over {other}"
        for other in dict.fromkeys([STANDARD, rival])
        if other != name
    )
    peers = {"a 2-term fit at each epoch": analysis.two_term.scatter}
    if name != STANDARD:
        peers[f"the standard model, {STANDARD}"] = outcomes[STANDARD].quality.scatter
    gains = ", and ".join(
        f"{best.quality.scatter / scatter:.2f} times the {scatter / NS:.0f} ns of {peer}"
        for peer, scatter in peers.items()
        if scatter > 0
    )
    whose = f" of {pulsar}" if pulsar else ""
    return (
        f"We fitted {len(outcomes)} models of the ISM to {len(grid.epochs)} TOAs"
        f"{whose}, in {len(grid.mjds)} epochs of up to {analysis.window_days:g} d "
        f"that span {np.ptp(grid.mjds) / 365.25:.1f} yr. With each observation held out in turn, "
        f"and a penalty of 2 for each parameter, {name} is preferred in deviance {margins}. "
        f"It leaves t_inf with a scatter of {best.quality.scatter / NS:.0f} ns"
        f"{f', which is {gains}' if gains else ''}."
    )


def _event(row: ResultRow) -> str:
    verdict = (
        "It is chromatic, with an index of {index:.1f}, and is removed."
        if row["removed"]
        else "It is not clearly chromatic, so it may be a gravitational wave, and stays in t_inf."
    )
    return (
        "There is a sudden event near MJD {mjd:.5}, of {amplitude_ns:.0f} ns at 1.4 GHz, which "
        "decays in {decay_days:.0f} d. " + verdict
    ).format(**row)


def _decorrelation(analysis: Analysis) -> str:
    gain = f"lowers the standard model's deviance by {max(analysis.rival_evidence, 0):z.1f}"
    if not analysis.decorrelation_detected:
        return (
            f"No decorrelation in frequency is detected: {DECORRELATED} {gain}, and a detection "
            f"needs {DECORRELATION:g}. "
        )
    return f"The delays decorrelate in frequency, and {DECORRELATED} {gain}. "


def _screen(analysis: Analysis) -> str:
    if not analysis.detected:
        band = " The screen passes that test, but noise in one band would do as well."
        slow = " A screen or process whose time scale is longer than the data does not count."
        verdict = (
            "No scattering screen is detected, so no model with one is recommended. The best "
            f"lowers that deviance by {analysis.evidence:.1f}, and a detection needs "
            f"{analysis.needed_evidence:.1f}."
        )
        rival = f" That is {MARGIN:g} more than the decorrelating process gains."
        verdict += rival * (analysis.needed_evidence > DETECTION)
        return verdict + band * analysis.is_band_noise + slow * bool(analysis.too_slow)
    bandwidth, time, days = (f"{float(f'{x:.2g}'):g}" for x, *_ in screen_values(analysis).values())
    return (
        "A scattering screen is detected: the better model with one lowers that deviance by "
        f"{analysis.evidence:.1f}. At 1.4 GHz its scintillation bandwidth is {bandwidth} MHz, its "
        f"scintillation time {time} s and its refractive time {days} d. These are from {SCREENED}, "
        "and assume a Kolmogorov spectrum. The bandwidth is good to a factor of several, and not "
        "to the statistical interval in screen.csv. Any other bandwidth, in parameters.csv or "
        "noise.json, is one that suits the other terms of its own model, and is no measurement."
    )


def _measured(analysis: Analysis) -> str:
    given = (analysis.measured.bandwidth_mhz, "MHz"), (analysis.measured.time_s, "s")
    values = " and ".join(f"{value:g} {unit}" for value, unit in given if value)
    if not values:
        return ""
    if not analysis.fitted.disagrees:
        return (
            f" The measured scintillation ({values}) guided the fit, and the timing agrees with it."
        )
    found = analysis.fitted.optima[SCREENED]
    timed, _measured = found.model.screens
    bandwidth, time = found.values[timed.bandwidth.name], timed.scintillation_time(found.values)
    return (
        f" The timing disagrees with the measured scintillation ({values}): it prefers "
        f"{bandwidth:.2g} MHz and {time:.0f} s. So the measured screen was fitted as a second one."
    )


def _flux(analysis: Analysis) -> str:
    if analysis.flux is None:
        return ""
    return (
        f" A screen fitted to the timing alone predicts the flux of {len(analysis.flux.measured)} "
        f"observations with a correlation of {analysis.flux.correlation:.2f} "
        f"({analysis.flux.sigma:.1f} sigma)."
    )
