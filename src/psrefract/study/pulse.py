"""A case's pulse: its width in each channel, against its scattering."""

from collections.abc import Iterator

import numpy as np

from psrefract.delays.engines import ENGINES, RESOLVED_BROADENING
from psrefract.study.case import Case
from psrefract.study.schema import BadSettingError
from psrefract.units import GHZ, US, Floats

_FWHM_PER_RMS = np.sqrt(8 * np.log(2))
#: A millisecond pulsar's σ is of this order or less, so a longer τ_d is not well below it.
_LIKELY_WIDTH = 100 * US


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


def check_pulse(case: Case) -> None:
    """Refuse a width that the study's engine could only ignore."""
    engine = case.settings["delays"]["engine"]
    if "pulse_width_us" in case.pulsar and not ENGINES[engine].templates:
        raise BadSettingError(
            f"pulsars.{case.pulsar['name']}.pulse_width_us needs the delay of every ray, and the "
            f"{engine} engine gives only their mean. Use delays: {{engine: image}}, or remove the "
            "width."
        )


def pulse_cautions(case: Case) -> Iterator[str]:
    """A warning, if scattering passes a likely pulse's width, or far passes the given one."""
    times, widths = scattering_times(case), pulse_widths(case)
    pulsar, ghz = case.pulsar["name"], case.frequencies / GHZ
    subject = f"In the medium '{case.medium['name']}', the scattering time of {pulsar}"
    if widths is None:
        if times[0] > _LIKELY_WIDTH:
            yield (
                f"{subject} is {times[0] / US:,.0f} us at {ghz[0]:.3g} GHz, which passes a likely "
                "pulse width. Its delays and radiometer errors assume a broad pulse, and so "
                f"mislead up to {ghz[times > _LIKELY_WIDTH].max():.3g} GHz. Give "
                f"pulsars.{pulsar}.pulse_width_us, with delays: {{engine: image}}."
            )
    elif (ratios := times / widths).max() > RESOLVED_BROADENING:
        yield (
            f"{subject} is {ratios.max():,.1f} times its pulse's rms width at "
            f"{ghz[ratios.argmax()]:.3g} GHz. The image engine's grid does not resolve the pulse "
            f"beyond {RESOLVED_BROADENING} times, so the refractive delays are inaccurate up to "
            f"{ghz[ratios > RESOLVED_BROADENING].max():.3g} GHz. The white noise is right."
        )
