"""Each channel's flux as a second measurement: τ_d ln flux, in seconds, with its error."""

from collections.abc import Iterator

import numpy as np

from psrefract.study.case import Case
from psrefract.study.pulse import scattering_times
from psrefract.study.white_noise import scintles_of
from psrefract.units import Floats


def measures_flux(case: Case) -> bool:
    """Whether the study gives the flux an error, and so has the corrections that read it."""
    return "flux_error" in case.settings["noise"]


def flux_readings(case: Case, fluxes: Floats) -> Floats:
    """τ_d ln flux, for relative fluxes with the channels on their last axis."""
    readings: Floats = scattering_times(case) * np.log(fluxes)
    return readings


def flux_errors(case: Case, share: Floats | float = 1.0) -> Floats:
    """τ_d √(f² + 1/N), from the calibration and from the scintles in that share of the time."""
    variances = case.settings["noise"]["flux_error"] ** 2 + 1 / scintles_of(case, share)
    errors: Floats = scattering_times(case) * np.sqrt(variances)
    return errors


def flux_noise(case: Case, realisation: int) -> Floats:
    """A realisation's errors of those readings, with shape (epochs, channels)."""
    shape = len(case.mjds), len(case.frequencies)
    return flux_errors(case) * case.random("flux_noise", realisation).standard_normal(shape)


def unused_flux(case: Case) -> Iterator[str]:
    """A warning, if no correction reads the fluxes that the study measures."""
    if measures_flux(case) and not case.settings["joint"]["enabled"]:
        yield "noise.flux_error serves only the model joint_flux, which needs joint.enabled: true."
