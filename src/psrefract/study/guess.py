"""The strength of scattering of a pulsar that is known only by its DM.

The relation is the one that Cordes, Ocker & Chatterjee (2022) fit to Galactic pulsars. They
scatter about it by 0.76 dex, which is a factor of six.
"""

import math

from psrefract.study.case import Settings
from psrefract.study.schema import BadSettingError, number_keys
from psrefract.units import MHZ

BANDWIDTH = "scintillation_bandwidth_mhz"
#: Marks the pulsar of a case whose bandwidth is a guess. A study itself holds only the DM.
GUESSED = "bandwidth_is_guessed"
#: The power of frequency with which the guess grows, whatever the medium's own.
GUESS_INDEX = 4.4


def guessed_bandwidth_mhz(dm_pc_cm3: float, frequency_ghz: float) -> float:
    """The scintillation bandwidth that is typical of a DM.

    >>> round(guessed_bandwidth_mhz(70, 1.4), 3)
    0.477
    """
    seconds_at_1_ghz = 1.90e-10 * dm_pc_cm3**1.5 * (1 + 3.55e-5 * dm_pc_cm3**3)
    return float(frequency_ghz**GUESS_INDEX / (2 * math.pi * seconds_at_1_ghz) / MHZ)


def with_bandwidth(pulsar: Settings) -> Settings:
    """A pulsar's keys, with a guess for the bandwidth if they have none."""
    if BANDWIDTH in pulsar:
        return pulsar
    guess = guessed_bandwidth_mhz(pulsar["dm_pc_cm3"], pulsar["reference_frequency_ghz"])
    return pulsar | {BANDWIDTH: guess, GUESSED: True}


def guessed_pulsars(study: Settings) -> dict[str, Settings]:
    """Those of a study's pulsars that have no bandwidth, by name, each with its guess."""
    pulsars = study["pulsars"].items()
    return {name: with_bandwidth(pulsar) for name, pulsar in pulsars if BANDWIDTH not in pulsar}


def check_guesses(study: Settings) -> None:
    """Refuse a guess that a study could not have given as its bandwidth."""
    rule = number_keys("pulsar")[BANDWIDTH]
    for name, pulsar in guessed_pulsars(study).items():
        if not rule["minimum"] <= pulsar[BANDWIDTH] <= rule["maximum"]:
            raise BadSettingError(
                f"pulsars.{name}.dm_pc_cm3 is {pulsar['dm_pc_cm3']:g}, which gives a scintillation "
                f"bandwidth of {pulsar[BANDWIDTH]:.3g} MHz at "
                f"{pulsar['reference_frequency_ghz']:g} GHz. That must be from {rule['minimum']:g} "
                f"to {rule['maximum']:g} MHz. Give a measured {BANDWIDTH}, or a "
                "reference_frequency_ghz among the channels."
            )
