"""The gravitational-wave background that noise is compared with. Frequencies are in 1/yr."""

import numpy as np

from psrefract.delays.noise import power_law_spectrum
from psrefract.units import DAY, NS, YEAR, Floats

#: The strain at 1/yr, and the spectral index that inspiralling black holes give.
AMPLITUDE, GAMMA = 2.4e-15, 13 / 3
#: How many harmonics of the span a search gives to the background, and to any red noise.
HARMONICS = 30


def background_strain(frequencies: Floats) -> Floats:
    """The characteristic strain, h_c = A f^((3 − γ)/2)."""
    return AMPLITUDE * np.power(frequencies, (3 - GAMMA) / 2)


def background_power(frequencies: Floats) -> Floats:
    """The spectrum of the timing residuals, h_c²/(12π²f³), in ns² yr."""
    return (AMPLITUDE / NS) ** 2 * power_law_spectrum(frequencies, GAMMA) / YEAR


def power_law_waves(mjds: Floats, per_day: Floats, gamma: float) -> Floats:
    """A cosine and a sine for each harmonic of a span, each of the rms that it has for A = 1."""
    per_year = per_day * YEAR / DAY
    sizes = np.sqrt(power_law_spectrum(per_year, gamma) * per_year[0] / YEAR)
    phases = 2 * np.pi * np.outer(mjds, per_day)
    return np.hstack([np.cos(phases) * sizes, np.sin(phases) * sizes])
