"""The gravitational-wave background that noise is compared with. Frequencies are in 1/yr."""

import numpy as np

from psrefract.delays.noise import power_law_spectrum
from psrefract.units import NS, YEAR, Floats

#: The strain at 1/yr, and the spectral index that inspiralling black holes give.
AMPLITUDE, GAMMA = 2.4e-15, 13 / 3


def background_strain(frequencies: Floats) -> Floats:
    """The characteristic strain, h_c = A f^((3 − γ)/2)."""
    return AMPLITUDE * np.power(frequencies, (3 - GAMMA) / 2)


def background_power(frequencies: Floats) -> Floats:
    """The spectrum of the timing residuals, h_c²/(12π²f³), in ns² yr."""
    return (AMPLITUDE / NS) ** 2 * power_law_spectrum(frequencies, GAMMA) / YEAR
