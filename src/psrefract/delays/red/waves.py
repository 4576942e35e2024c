"""A red process as a sum of sinusoids, whose frequencies are the same for every data set."""

from dataclasses import dataclass

import numpy as np

from psrefract.delays.noise import power_law_spectrum
from psrefract.units import DAY, YEAR, Complexes, Floats

#: The band that is drawn, in Hz. A spectrum with γ ≤ 1 has no variance without an upper limit.
LOWEST, HIGHEST = 1 / (1000 * YEAR), 1 / (7 * DAY)
# Even steps in √f never repeat, and are finest where a search looks: 1/500 yr apart at 1/15 yr,
# 1/100 yr apart at 2/yr, and 1/19 yr apart at the top.
_EDGES = np.linspace(np.sqrt(LOWEST), np.sqrt(HIGHEST), 2001)
FREQUENCIES: Floats = ((_EDGES[:-1] + _EDGES[1:]) / 2) ** 2
_WIDTHS = np.diff(_EDGES**2)
#: Over a campaign, these waves are little more than a change of the spin.
_SLOW = FREQUENCIES < 1 / (30 * YEAR)


@dataclass(frozen=True)
class RedSignal:
    """One realisation of a red process in one pulsar: Re Σ c exp(2πi f t), with t from MJD 0."""

    #: The c of each of ``FREQUENCIES``, in seconds.
    coefficients: Complexes

    @classmethod
    def power_law(cls, amplitude: float, gamma: float, deviates: Complexes) -> "RedSignal":
        """The signal with enterprise's spectrum, from deviates whose two parts have variance 1."""
        variances = power_law_spectrum(FREQUENCIES * YEAR, gamma) * _WIDTHS
        return cls(amplitude * np.sqrt(variances) * deviates)

    def delays(self, mjds: Floats, spin_mjd: float) -> Floats:
        """The delay at each date in seconds, which depends on none of the other dates.

        The slowest waves of a steep spectrum amount to many turns of a pulsar. So periods over 30
        years lose their value, slope and curvature at ``spin_mjd``, as they would to a spin and a
        spin-down measured then. That date should lie near the middle of the campaign. A fit for
        the phase, F0 and F1 leaves the same residuals whichever it is.
        """
        omegas = 2 * np.pi * FREQUENCIES
        waves = self.coefficients * np.exp(1j * omegas * spin_mjd * DAY)
        sizes, phases = np.abs(waves), np.angle(waves)
        times, places = np.unique((mjds - spin_mjd) * DAY, return_inverse=True)
        pieces = np.array_split(times, 1 + len(times) // 100)  # to stay in the cache
        # A matrix product would round each row by its place among the others.
        total = np.concatenate(
            [(sizes * np.cos(np.outer(piece, omegas) + phases)).sum(axis=1) for piece in pieces]
        )
        value, slope, curvature = (
            (waves * (1j * omegas) ** order)[_SLOW].real.sum() for order in range(3)
        )
        delays: Floats = (total - value - slope * times - curvature * times**2 / 2)[places]
        return delays


def draw_deviates(random: np.random.Generator) -> Complexes:
    """An independent deviate for each of ``FREQUENCIES``."""
    return random.standard_normal(2 * len(FREQUENCIES)).view(np.complex128)


def draw_red_noise(amplitude: float, gamma: float, random: np.random.Generator) -> RedSignal:
    """A pulsar's own red noise, with the strain amplitude ``amplitude`` at 1/yr."""
    return RedSignal.power_law(amplitude, gamma, draw_deviates(random))
