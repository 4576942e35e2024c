"""The paper's two layouts, for one realisation: its delays, and what the fits leave of them."""

from collections.abc import Iterable, Sequence

from psrefract.ensemble.figures.labels import (
    case_in_words,
    channel_label,
    term_symbol,
    terms_in_words,
    terms_of,
)
from psrefract.ensemble.figures.look import look_of
from psrefract.ensemble.figures.reading import read_delays
from psrefract.ensemble.figures.series import Strip, Trace, draw_strips, trace_of
from psrefract.ensemble.stages.corrections import read_ism_errors, single_epoch_fits
from psrefract.ensemble.stages.term_statistics import sampling_of
from psrefract.estimators.series.statistics import Sampling
from psrefract.files.plotting.plate import Plate
from psrefract.files.plotting.style import BLUE, GREEN, GREY, PAGE_WIDTH, drawing
from psrefract.files.plotting.weightings import style_of
from psrefract.files.plotting.words import listed, model_label, plain, shortened
from psrefract.study.case import Case

#: These two carry a constant that would hide their variations.
_CENTRED = ("dm", "diff")
_HIGHEST = ("high_frequency", "formal")
_WEIGHTINGS = {
    "formal": "Formal weights follow each channel's white noise alone.",
    "ism": "ISM weights add an interstellar error that is a power law in radio frequency.",
}


def draw_delays(
    case: Case, delays: Sequence[str], channels: Sequence[int], paths: Iterable[str]
) -> Plate:
    """Draw the layout of the paper's figures 3 to 5: the flux and the delays in some channels."""
    number, sampling = case.settings["figures"]["realisation"], sampling_of(case)
    names = ["flux", *(f"{term}_ns" for term in terms_of(case))]
    (rows,) = read_delays(case, delays, names, range(number, number + 1))
    for term in _CENTRED:
        changes = rows[f"{term}_ns"] - rows[f"{term}_ns"][0]  # so that a constant leaves exactly 0
        rows[f"{term}_ns"] = changes - changes.mean(axis=0)
    labels = {"flux": ("Relative flux", GREEN)}
    for term, label in reversed(terms_of(case).items()):
        labels[f"{term}_ns"] = (f"{term_symbol(label)} (ns)", BLUE)
    strips = {
        name: Strip(label, [trace_of(sampling, rows[name][:, n], colour) for n in channels])
        for name, (label, colour) in labels.items()
    }
    headings = [channel_label(case, channel) for channel in channels]
    look = look_of(case.settings, f"realisation {number}")
    with drawing(paths, PAGE_WIDTH, 0.6 + 0.98 * len(strips), look) as figure:
        draw_strips(figure, sampling, headings, list(strips.values()))
        for n, channel in enumerate(channels):
            traces = {name: strip.traces[n] for name, strip in strips.items()}
            _record(figure, sampling, traces, frequency_ghz=case.pulsar["frequencies_ghz"][channel])
        figure.caption = (
            f"Interstellar delays through one simulated screen, for {case_in_words(case)}, at "
            f"{listed(headings)}. The top row is the flux, relative to that with no screen. Below "
            f"it are {terms_in_words(case)}. Diff and DM are drawn about their means. Every delay "
            f"is in nanoseconds, and each series has its own range. {_spectra_in_words(sampling)} "
            "The spectra in a row share one scale. The flux has no unit, so its power is in yr."
        )
    return figure


def draw_t_inf(
    case: Case, delays: Sequence[str], weights: str, models: Sequence[str], paths: Iterable[str]
) -> Plate:
    """Draw the layout of the paper's figures 6 to 8: t_∞ under each model and weighting."""
    number, sampling = case.settings["figures"]["realisation"], sampling_of(case)
    (rows,) = read_delays(case, delays, ["total_ns", "noise_ns"], range(number, number + 1))
    folds, weightings = read_ism_errors(weights), sorted(case.settings["weightings"])
    fits, traces = single_epoch_fits(case, folds[number % len(folds)]), {}
    for key in [*((model, weighting) for model in models for weighting in weightings), _HIGHEST]:
        t_inf = fits[key](rows["total_ns"] + rows["noise_ns"])
        colour = GREY if key == _HIGHEST else style_of(key[1]).colour
        traces[key] = trace_of(sampling, t_inf - t_inf.mean(), colour)
    label, highest = r"$t_\infty$ (ns)", channel_label(case, -1)
    strips = [Strip(label, [traces[m, w] for w in weightings], _heading(case, m)) for m in models]
    strips.append(Strip(label, [traces[_HIGHEST]], f"{highest} alone, uncorrected"))
    look = look_of(case.settings, f"realisation {number}")
    with drawing(paths, PAGE_WIDTH, 0.95 + 1.1 * len(strips), look) as figure:
        draw_strips(figure, sampling, [style_of(each).label for each in weightings], strips)
        for (model, weighting), trace in traces.items():
            _record(figure, sampling, {"t_inf_ns": trace}, model=model, weighting=weighting)
        figure.caption = " ".join(
            [
                "The infinite-frequency arrival time, about its mean, through one simulated screen "
                f"for {case_in_words(case)}. Each epoch's {len(case.frequencies)} channels are "
                "fitted with a constant and with powers of the radio frequency. From the top, "
                f"those are: {'; '.join(_powers_in_words(case, model) for model in models)}.",
                *(_WEIGHTINGS[weighting] for weighting in weightings),
                f"The bottom row is the arrival time at {highest}, with no correction.",
                _spectra_in_words(sampling),
                "The panels in a row share scales, and each series' rms is above its spectrum.",
            ]
        )
    return figure


def _record(
    figure: Plate, sampling: Sampling, traces: dict[str, Trace], **keys: str | float
) -> None:
    """A row for each epoch, and then one for each frequency of the spectra."""
    values = {name: trace.values for name, trace in traces.items()}
    figure.record(**keys, panel="series", time_yr=sampling.years, **values)
    powers = {
        name.removesuffix("_ns") + ("_power_ns2_yr" if name.endswith("_ns") else "_power_yr"): (
            trace.power
        )
        for name, trace in traces.items()
    }
    frequencies = next(iter(traces.values())).frequencies
    figure.record(**keys, panel="spectrum", frequency_per_yr=frequencies, **powers)


def _heading(case: Case, model: str) -> str:
    """A model's name, and its terms if there is room for them."""
    label, exponents = model_label(model), case.settings["models"][model]
    if not exponents or len(label) + 5 * len(exponents) > 28:
        return shortened(label, 26)
    return f"{label}: $" + ",".join(rf"\nu^{{{-exponent:.3g}}}" for exponent in exponents) + "$"


def _powers_in_words(case: Case, model: str) -> str:
    exponents = case.settings["models"][model]
    powers = listed(plain(-exponent) for exponent in exponents) if exponents else "none"
    return f"{powers} ({model_label(model)})"


def _spectra_in_words(sampling: Sampling) -> str:
    method = "maximum-entropy spectrum" if sampling.even else "spectrum, from its normal modes"
    return f"To the right of each series is its one-sided {method}."
