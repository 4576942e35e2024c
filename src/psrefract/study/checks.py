"""Faults that no single key shows, limits on a study's size, and the model's limits."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from psrefract.delays.engines import ENGINES
from psrefract.delays.sightline import EARTH_SPEED
from psrefract.estimators.per_epoch.weights import design_matrix
from psrefract.messages import counted
from psrefract.study.case import Case, Settings
from psrefract.study.fluxes import unused_flux
from psrefract.study.geometry import lenses_of, speed_of
from psrefract.study.job_size import mostly_start_up, rows_of, waves_of
from psrefract.study.medium import ellipse_of
from psrefract.study.pulse import check_pulse, pulse_cautions
from psrefract.study.schema import BadSettingError
from psrefract.study.strategy_checks import check_objective, receiver_cautions
from psrefract.study.white_noise import uncovered_channels, unused_errors
from psrefract.units import AU, GHZ, KM

RESERVED_MODELS = ("high_frequency", "joint")
MOST_CASES = 2_000
MOST_BLOCKS = 50_000
#: A study has to fit in a file when it is spelled out in full.
MOST_LISTED = 120_000
MOST_WAVES = 50_000
MOST_ROWS_IN_A_REALISATION = 1_000_000
MOST_ROWS_IN_A_JOB = 100_000_000


def check_size(study: Settings) -> None:
    """Refuse a study with too many cases or jobs, before anything is worked out for each."""
    cases = len(study["pulsars"]) * len(study["media"])
    _within(cases, MOST_CASES, "pulsars × media gives", "cases", "Split the study.")
    blocks = cases * math.ceil(study["realisations"] / study["realisations_per_job"])
    _within(blocks, MOST_BLOCKS, "realisations gives", "blocks", "Raise realisations_per_job.")
    values = [value for pulsar in study["pulsars"].values() for value in pulsar.values()]
    listed = sum(len(value) for value in values if isinstance(value, list))
    _within(listed, MOST_LISTED, "pulsars lists", "channels, errors and epochs", "Split the study.")


def check_cases(study: Settings, cases: Sequence[Case]) -> None:
    """Refuse a study whose keys do not fit together."""
    for name in study["models"]:
        if name.lower() in RESERVED_MODELS:
            raise BadSettingError(f"models.{name} has the name of a built-in model. Rename it.")
    for name, pulsar in study["pulsars"].items():
        for model in sorted(set(pulsar.get("omitted_models", ())) - study["models"].keys()):
            raise BadSettingError(
                f"pulsars.{name}.omitted_models has {model!r}, which is not one of the study's "
                f"models: {', '.join(study['models'])}."
            )
    if (shown := study["figures"]["realisation"]) >= study["realisations"]:
        raise BadSettingError(
            f"figures.realisation is {shown}, but the study has "
            f"{counted(study['realisations'], 'realisation')}. It must be from 0 to "
            f"{study['realisations'] - 1}."
        )
    for name, band in study["receivers"].items():
        if band["lowest_ghz"] > band["highest_ghz"]:
            raise BadSettingError(
                f"receivers.{name}.lowest_ghz is {band['lowest_ghz']:g}. It must not be above "
                f"highest_ghz, which is {band['highest_ghz']:g}."
            )
    for case in cases:
        _check_channels(case)
        _check_work(case)
        check_objective(case)
        check_pulse(case)


def why_unfittable(pulsar: str, frequencies_ghz: list[float], exponents: list[float]) -> str | None:
    """What stops a model from being fitted to a pulsar's channels, if anything does."""
    if len(exponents) >= (count := len(frequencies_ghz)):
        channels = counted(count, "channel")
        return f"has {len(exponents) + 1} terms, but pulsars.{pulsar} has only {channels}"
    design = design_matrix(GHZ * np.array(frequencies_ghz), exponents)
    if np.linalg.cond(design / np.linalg.norm(design, axis=0)) > 1e11:
        return f"is {exponents}, whose terms the channels of pulsars.{pulsar} cannot tell apart"
    return None


def cautions(cases: Sequence[Case]) -> list[str]:
    """Where the study stretches the model or wastes time, each said once."""
    messages = [message for case in cases for message in _cautions(case)]
    return list(dict.fromkeys(filter(None, [*messages, mostly_start_up(cases)])))


def _within(count: int, limit: int, subject: str, unit: str, advice: str) -> None:
    if count > limit:
        raise BadSettingError(f"{subject} {count:,} {unit}; the limit is {limit:,}. {advice}")


def _check_channels(case: Case) -> None:
    pulsar = f"pulsars.{case.pulsar['name']}"
    for n in np.flatnonzero(np.diff(case.frequencies) < 1e3):
        raise BadSettingError(
            f"{pulsar}.frequencies_ghz repeats {case.frequencies[n] / GHZ:g}, to within 1 kHz. "
            "Give each channel once."
        )
    for name, exponents in case.settings["models"].items():
        if reason := why_unfittable(case.pulsar["name"], case.pulsar["frequencies_ghz"], exponents):
            raise BadSettingError(
                f"models.{name} {reason}. Change the channels or the model, or list the model "
                f"under {pulsar}.omitted_models."
            )
    if not case.settings["models"]:
        raise BadSettingError(f"{pulsar}.omitted_models leaves no model. Keep at least one.")


def _check_work(case: Case) -> None:
    study, pulsar = case.settings, f"pulsars.{case.pulsar['name']}"
    waves = waves_of(case)
    medium = f"media.{case.medium['name']}.waves_per_octave gives {pulsar}"
    _within(waves, MOST_WAVES, medium, "waves", "Lower it.")
    rows, subject = rows_of(case), f"epochs × channels gives {pulsar}"
    _within(rows, MOST_ROWS_IN_A_REALISATION, subject, "rows", "Use fewer of either.")
    block = min(study["realisations"], study["realisations_per_job"])
    subject = f"realisations_per_job gives {pulsar}"
    _within(block * max(rows, waves), MOST_ROWS_IN_A_JOB, subject, "rows in a job", "Lower it.")


def _cautions(case: Case) -> Iterator[str]:
    pulsar, medium = case.pulsar["name"], case.medium["name"]
    if any(channel.weak for channel in case.channels):
        yield (
            f"{pulsar} has channels in weak scattering, where the scintillation bandwidth exceeds "
            "the frequency. The model assumes strong scattering, and smooths those channels at "
            "the Fresnel scale."
        )
    share = (1 - case.pulsar["screen_fraction"]) * EARTH_SPEED
    if speed_of(case) < share:
        yield (
            f"{pulsar} has an effective velocity of {speed_of(case) / KM:.3g} km/s, below the "
            f"Earth's share of {share / KM:.3g} km/s. " + _about_a_slow_pulsar(case)
        )
    if case.medium["spectrum"] == "power_law" and 3.9 < case.medium["beta"] < 4:
        yield (
            f"{medium} has beta = {case.medium['beta']:g}. The spectrum's amplitude falls to zero "
            "as beta nears 4, so its delays are too small. Use 4 itself, or 3.9 and below."
        )
    widest = case.channels[0].refractive_scale / AU
    for key, margin in (("outer_scale_au", 1), ("correlation_scale_au", 3)):
        if case.medium.get(key, np.inf) < margin * widest:
            yield (
                f"{medium} has {key} = {case.medium[key]:g}, not well above the refractive scale "
                f"of {pulsar} ({widest:.3g} au). Scattering smooths much of that screen away."
            )
    engine = case.settings["delays"]["engine"]
    if not ENGINES[engine].multiple_images and _makes_several_images(case):
        yield (
            f"A lens in {medium} makes several images of {pulsar}, and the {engine} engine "
            "follows only one. Use delays: {engine: image}."
        )
    unused = [key for key in ("epochs", "span_yr") if key in case.pulsar]
    if unused and "mjds" in case.pulsar:
        yield (
            f"pulsars.{pulsar}.mjds gives each epoch, so that pulsar does not use its "
            f"{' or '.join(unused)}."
        )
    yield from pulse_cautions(case)
    yield from unused_errors(case)
    yield from uncovered_channels(case)
    yield from unused_flux(case)
    yield from receiver_cautions(case)
    if case.settings["realisations"] == 1 and "ism" in case.settings["weightings"]:
        yield "With one realisation, the ISM weights are tuned on the data that they are scored on."


def _about_a_slow_pulsar(case: Case) -> str:
    if "scintillation_time_s" in case.pulsar:
        return (
            "Its scintillation time includes that share, and the simulation adds the Earth's orbit "
            "again. Give effective_velocity_km_s instead, if you know it."
        )
    return (
        "So the Earth's orbit will cause most of its changes. If the speed comes from a proper "
        "motion, it may be far too low: give scintillation_time_s instead, if you know it."
    )


def _makes_several_images(case: Case) -> bool:
    """Whether any lens alone folds the rays over, in any channel."""
    shape = ellipse_of(case.medium).stretch
    for lens in lenses_of(case):
        for channel in case.channels:
            smooth = lens.smoothed(channel.refractive_scale**2 * shape @ shape)
            peak = channel.potential_per_phase * smooth.peak_phase
            # Focusing is greatest at the middle of a void, and on the flanks of a cloud.
            focusing = peak if peak > 0 else -2 * np.exp(-1.5) * peak
            if focusing > np.linalg.eigvalsh(smooth.covariance)[0]:
                return True
    return False
