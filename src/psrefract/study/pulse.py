"""A case's pulse: its width in each channel, against its scattering."""

import numpy as np

from psrefract.study.case import Case
from psrefract.units import GHZ, US, Floats

_FWHM_PER_RMS = np.sqrt(8 * np.log(2))


def scattering_times(case: Case) -> Floats:
    """τ_d in each channel."""
    return np.array([channel.scattering_time for channel in case.channels])


def pulse_widths(case: Case) -> Floats | None:
    """σ, the unscattered pulse's rms width in each channel, if the pulsar has a width."""
    if "pulse_width_us" not in case.pulsar:
        return None
    noise = case.settings["noise"]
    ratios = case.frequencies / (GHZ * noise["reference_frequency_ghz"])
    width = US * case.pulsar["pulse_width_us"] / _FWHM_PER_RMS
    widths: Floats = width * ratios ** noise["width_index"]
    return widths
