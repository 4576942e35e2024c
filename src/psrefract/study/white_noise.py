"""A case's white noise."""

import numpy as np

from psrefract.delays.noise import Radiometer, WhiteNoise, channel_bandwidths, scintle_errors
from psrefract.study.case import Case
from psrefract.study.geometry import speed_of
from psrefract.units import GHZ, MHZ, NS, Floats


def noise_of(case: Case, share: Floats | float = 1.0) -> WhiteNoise:
    """The noise, when each channel is observed for that share of the time."""
    noise, observing = case.settings["noise"], case.settings["observing"]
    bandwidths = channel_bandwidths(case.frequencies, MHZ * observing["bandwidth_mhz"])
    if "toa_errors_ns" in case.pulsar:
        errors = NS * np.array(case.pulsar["toa_errors_ns"])
    else:
        errors = Radiometer(
            reference_error=NS * observing["toa_error_ns"],
            reference_frequency=GHZ * noise["reference_frequency_ghz"],
            reference_bandwidth=MHZ * noise["reference_bandwidth_mhz"],
            receiver_temperature=noise["receiver_temperature_k"],
            sky_temperature=noise["sky_temperature_k"],
            sky_index=noise["sky_index"],
            width_index=noise["width_index"],
            flux_index=noise["flux_index"],
        ).errors(case.frequencies, bandwidths)
    errors = errors / np.sqrt(share)
    if noise["finite_scintles"]:
        time = share * noise["integration_time_s"]
        errors = np.hypot(errors, scintle_errors(case.channels, bandwidths, time, speed_of(case)))
    return WhiteNoise(errors, NS * noise["jitter_ns"])
