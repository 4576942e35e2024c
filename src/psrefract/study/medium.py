"""A case's screen. A new spectrum is a class, an entry in SPECTRA, and its keys in the schema."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from psrefract.delays.engines import ENGINES
from psrefract.delays.scales import Channel, Ellipse
from psrefract.delays.screens.extra_dm import ExtraDm
from psrefract.delays.screens.screen import Screen
from psrefract.delays.screens.spectra import Gaussian, PowerLaw, Spectrum, draw_screen
from psrefract.study.case import Case, Settings
from psrefract.units import AU, PC_PER_CM3


class SpectrumKind(NamedTuple):
    """The keys that only this kind of spectrum has, and how to build it from a medium's keys."""

    keys: tuple[str, ...]
    build: Callable[[Settings, Channel], Spectrum]


def _power_law(medium: Settings, reference: Channel) -> Spectrum:
    return PowerLaw.calibrated(reference, medium["beta"], AU * medium["outer_scale_au"])


def _gaussian(medium: Settings, reference: Channel) -> Spectrum:
    phase_rms = -reference.phase_per_column * PC_PER_CM3 * medium["dm_rms_pc_cm3"]
    return Gaussian(phase_rms, AU * medium["correlation_scale_au"])


SPECTRA = {
    "power_law": SpectrumKind(("outer_scale_au",), _power_law),
    "gaussian": SpectrumKind(("correlation_scale_au", "dm_rms_pc_cm3"), _gaussian),
}


def spectrum_of(case: Case) -> Spectrum:
    """The phase spectrum at the reference frequency."""
    return SPECTRA[case.medium["spectrum"]].build(case.medium, case.scattering.reference)


def ellipse_of(settings: Settings) -> Ellipse:
    """The shape that a medium's or a lens's keys describe."""
    return Ellipse(settings["axial_ratio"], np.radians(settings["axis_angle_deg"]))


def band_of(case: Case) -> tuple[float, float]:
    """The wavenumbers to draw: all that the engine can see in the highest channel."""
    highest = ENGINES[case.settings["delays"]["engine"]].highest_wavenumber
    # Along the image's short axis, the waves are stretched and also smoothed less.
    narrowest = ellipse_of(case.medium).widths[1] ** 2 * case.channels[-1].refractive_scale
    return spectrum_of(case).band(highest / narrowest)


def draw_extra_dm(case: Case, random: np.random.Generator) -> ExtraDm | None:
    """One realisation of the pulsar's extra DM, if it has any."""
    if extra := case.pulsar.get("extra_dm"):
        return ExtraDm.draw(PC_PER_CM3 * extra["rms_100_days_pc_cm3"], extra["index"], random)
    return None


def draw_waves(case: Case, random: np.random.Generator) -> Screen:
    """One realisation of the screen, without its lenses."""
    density, shape = case.medium["waves_per_octave"], ellipse_of(case.medium)
    return draw_screen(spectrum_of(case), band_of(case), density, shape, random)


def screen_of(case: Case, realisation: int) -> Screen:
    """A realisation's screen and extra DM, without the lenses."""
    extra = draw_extra_dm(case, case.random("screen_extra_dm", realisation))
    return replace(draw_waves(case, case.random("screen", realisation)), extra_dm=extra)


def training_screen(case: Case, number: int) -> Screen:
    """A screen like those, but no realisation's, for an estimator to learn from."""
    extra = draw_extra_dm(case, case.random("training_extra_dm", number))
    return replace(draw_waves(case, case.random("training", number)), extra_dm=extra)
