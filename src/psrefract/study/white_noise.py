"""A case's white noise.

A channel's ``toa_error_ns`` is that of the best receiver that covers it and has one, or else the
pulsar's, or else the study's. The radiometer equation scales it, and scattering broadens the pulse.
A pulsar's ``toa_errors_ns`` are measured errors, so they take the place of all that.
"""

from collections.abc import Iterator

import numpy as np

from psrefract.delays.noise import (
    Radiometer,
    WhiteNoise,
    broadening_factors,
    channel_bandwidths,
    scintle_counts,
)
from psrefract.study.case import Case
from psrefract.study.geometry import speed_of
from psrefract.study.pulse import pulse_widths, scattering_times
from psrefract.units import GHZ, MHZ, NS, Floats


def noise_of(case: Case, share: Floats | float = 1.0) -> WhiteNoise:
    """The noise, when each channel is observed for that share of the time."""
    errors, own = radiometer_errors(case), _own_errors(case)
    for name in sorted(own, key=own.__getitem__, reverse=True):
        errors = np.where(case.receivers[name], radiometer_errors(case, name), errors)
    jitter = NS * case.settings["noise"]["jitter_ns"]
    return WhiteNoise(with_scintles(case, errors / np.sqrt(share), share), jitter)


def radiometer_errors(case: Case, receiver: str | None = None) -> Floats:
    """The error of every channel in the whole time, if that receiver observed it."""
    if "toa_errors_ns" in case.pulsar:
        return NS * np.array(case.pulsar["toa_errors_ns"], dtype=np.float64)
    noise, usual = case.settings["noise"], case.observing("toa_error_ns")
    errors = Radiometer(
        reference_error=NS * (_own_errors(case).get(receiver, usual) if receiver else usual),
        reference_frequency=GHZ * noise["reference_frequency_ghz"],
        reference_bandwidth=MHZ * noise["reference_bandwidth_mhz"],
        receiver_temperature=noise["receiver_temperature_k"],
        sky_temperature=noise["sky_temperature_k"],
        sky_index=noise["sky_index"],
        width_index=noise["width_index"],
        flux_index=noise["flux_index"],
    ).errors(case.frequencies, _bandwidths(case))
    if (widths := pulse_widths(case)) is not None:
        errors *= broadening_factors(scattering_times(case) / widths)
    return errors


def with_scintles(case: Case, errors: Floats, share: Floats | float) -> Floats:
    """Some errors, and the τ_d/√N of that share of the time if the study has finite scintles."""
    if not case.settings["noise"]["finite_scintles"]:
        return errors
    scintles: Floats = scattering_times(case) / np.sqrt(scintles_of(case, share))
    return np.hypot(errors, scintles)


def scintles_of(case: Case, share: Floats | float = 1.0) -> Floats:
    """The number of scintles in each channel, when it is observed for that share of the time."""
    time = share * case.settings["noise"]["integration_time_s"]
    return scintle_counts(case.channels, _bandwidths(case), time, speed_of(case))


def unused_errors(case: Case) -> Iterator[str]:
    """A warning, if a pulsar's measured errors override one that the study gives for it."""
    pulsar = f"pulsars.{case.pulsar['name']}"
    owners = [pulsar] * ("toa_error_ns" in case.pulsar)
    owners += [f"receivers.{name}" for name in _own_errors(case)]
    if owners and "toa_errors_ns" in case.pulsar:
        yield (
            f"{pulsar}.toa_errors_ns gives each channel's error, so the toa_error_ns of "
            f"{' and '.join(owners)} is not used for that pulsar."
        )


def uncovered_channels(case: Case) -> Iterator[str]:
    """A warning, if receivers have their own errors, and some channels lie outside them all."""
    outside = ~np.any([*case.receivers.values()], axis=0)
    if _own_errors(case) and outside.any() and "toa_errors_ns" not in case.pulsar:
        name, ghz = case.pulsar["name"], case.frequencies[outside] / GHZ
        listed = ", ".join(f"{each:.4g}" for each in ghz[:5]) + ", ..." * (len(ghz) > 5)
        owner = f"pulsars.{name}" if "toa_error_ns" in case.pulsar else "observing"
        yield (
            f"No receiver covers {name} at {listed} GHz, so its error there comes from "
            f"{owner}.toa_error_ns, which is {case.observing('toa_error_ns'):g}. The strategy's "
            "split gives it no time there. Widen a receiver, or change frequencies_ghz."
        )


def _bandwidths(case: Case) -> Floats:
    return channel_bandwidths(case.frequencies, MHZ * case.settings["observing"]["bandwidth_mhz"])


def _own_errors(case: Case) -> dict[str, float]:
    """The ``toa_error_ns`` of each receiver that has one, and covers a channel."""
    bands = {name: case.settings["receivers"][name] for name in case.receivers}
    return {name: band["toa_error_ns"] for name, band in bands.items() if "toa_error_ns" in band}
