"""The white noise of arrival times, and the convention for red noise."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from psrefract.delays.scales import Channel
from psrefract.units import YEAR, Floats

#: The share of the time-frequency plane that scintles are taken to fill.
FILLING_FACTOR = 0.2


@dataclass(frozen=True)
class Radiometer:
    """σ ∝ T_sys × width^1.5 / (flux √bandwidth), scaled from one known error. All in SI."""

    reference_error: float
    reference_frequency: float
    reference_bandwidth: float
    receiver_temperature: float
    #: At the reference frequency.
    sky_temperature: float
    sky_index: float
    width_index: float
    flux_index: float

    def errors(self, frequencies: Floats, bandwidths: Floats) -> Floats:
        """The formal error of an arrival time in each channel."""
        ratio = frequencies / self.reference_frequency
        temperature = self.receiver_temperature + self.sky_temperature * ratio**self.sky_index
        temperature_ratio = temperature / (self.receiver_temperature + self.sky_temperature)
        pulse = ratio ** (1.5 * self.width_index - self.flux_index)
        error = self.reference_error * temperature_ratio * pulse
        return error * np.sqrt(self.reference_bandwidth / bandwidths)


@dataclass(frozen=True)
class WhiteNoise:
    """Noise that is independent from epoch to epoch, in seconds."""

    #: The part that is also independent from channel to channel.
    errors: Floats
    #: The part that all channels share. Being achromatic, it passes whole into t_∞ whatever the
    #: weights, so the best weights are those of ``errors`` alone.
    jitter: float = 0.0

    def draw(self, epochs: int, random: np.random.Generator) -> Floats:
        """Noise with shape (epochs, channels)."""
        independent = self.errors * random.standard_normal((epochs, len(self.errors)))
        return independent + self.jitter * random.standard_normal((epochs, 1))


def channel_bandwidths(frequencies: Floats, widest: float) -> Floats:
    """The width of each of some sorted channels: at most the distance to its neighbour."""
    gaps = np.diff(frequencies, prepend=-np.inf, append=np.inf)
    return np.minimum(widest, np.minimum(gaps[:-1], gaps[1:]))


def scintle_counts(
    channels: Sequence[Channel], bandwidths: Floats, integration_time: Floats | float, speed: float
) -> Floats:
    """The N = (1 + ηB/Δν_d)(1 + ηT/Δt_d) scintles in an observation."""
    across_band = bandwidths / np.array([c.scintillation_bandwidth for c in channels])
    across_time = integration_time * speed / np.array([c.coherence_scale for c in channels])
    counts: Floats = (1 + FILLING_FACTOR * across_band) * (1 + FILLING_FACTOR * across_time)
    return counts


def broadening_factors(ratios: Floats) -> Floats:
    """How much a tail of τ_d raises the error of a Gaussian pulse of rms width σ, for each τ_d/σ.

    The error goes as (∫Ω² |pulse|² dΩ)^−½, and the tail divides |pulse|² by 1 + Ω²τ_d².

    >>> broadening_factors(np.array([0, 1])).round(3)
    array([1.   , 1.437])
    """
    x = np.geomspace(1e-8, 7, 200)  # Ωσ. The sum over even steps of ln Ω is good to 1e-8.
    weights = x**3 * np.exp(-(x**2))
    factors: Floats = np.average(1 / (1 + np.outer(ratios, x) ** 2), 1, weights) ** -0.5
    return factors


def power_law_spectrum(per_year: Floats | float, gamma: float) -> Floats:
    """Red noise as enterprise defines it, for A = 1: (f × 1 yr)^−γ yr³/12π², in s²/Hz."""
    spectrum: Floats = np.asarray(per_year) ** -gamma * YEAR**3 / (12 * np.pi**2)
    return spectrum
