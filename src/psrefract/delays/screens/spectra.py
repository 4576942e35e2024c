"""Phase spectra, and the drawing of a screen from one."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from psrefract.delays.scales import Channel, Ellipse
from psrefract.delays.screens.screen import Screen
from psrefract.units import Floats

#: Stepping directions by this angle spreads any run of neighbouring waves evenly.
GOLDEN_STEP = np.pi * (np.sqrt(5) - 1) / 2


class Spectrum(Protocol):
    """An isotropic spectrum P(q) of the phase at the reference frequency.

    The phase has the structure function D(b) = 2 ∫ P(q) (1 − cos q·b) d²q.
    """

    def power(self, wavenumbers: Floats) -> Floats:
        """P(q), in rad² m²."""

    def band(self, highest: float) -> tuple[float, float]:
        """The wavenumbers to draw between, for an engine that sees none above ``highest``."""


@dataclass(frozen=True)
class PowerLaw:
    """Turbulence: P(q) = A (q² + L₀⁻²)^(−β/2)."""

    amplitude: float
    beta: float
    outer_scale: float

    @classmethod
    def calibrated(cls, reference: Channel, beta: float, outer_scale: float) -> "PowerLaw":
        """The spectrum whose phase differs by 1 rad rms across the coherence scale."""
        coherence, refractive = reference.coherence_scale, reference.refractive_scale
        if beta < 4:
            alpha = beta - 2
            shape = alpha * 2**alpha * math.gamma(1 + alpha / 2) / math.gamma(1 - alpha / 2)
            return cls(shape / (4 * np.pi * coherence**alpha), beta, outer_scale)
        # At β = 4, D(s₀) grows with the outer scale. Only scales below ℓ_r scatter, so they count.
        # In weak scattering s₀ outgrows ℓ_r. Scales up to s₀ then count, so that A goes on falling.
        largest = max(refractive, coherence)
        small_scales = _one_minus_x_k1(coherence / largest)
        return cls(1 / (2 * np.pi * largest**2 * small_scales), beta, outer_scale)

    def power(self, wavenumbers: Floats) -> Floats:
        """P(q), in rad² m²."""
        return self.amplitude * (wavenumbers**2 + self.outer_scale**-2) ** (-self.beta / 2)

    def band(self, highest: float) -> tuple[float, float]:
        """From well beyond the outer scale, to the finest scale that the engine sees."""
        return 1 / (16 * self.outer_scale), highest


@dataclass(frozen=True)
class Gaussian:
    """A smooth screen: P(q) ∝ exp(−q²ℓ_c²)."""

    phase_rms: float
    correlation_scale: float

    def power(self, wavenumbers: Floats) -> Floats:
        """P(q), in rad² m²."""
        peak = (self.phase_rms * self.correlation_scale) ** 2 / np.pi
        return peak * np.exp(-((wavenumbers * self.correlation_scale) ** 2))

    def band(self, highest: float) -> tuple[float, float]:
        """All the wavenumbers that hold power, whatever the engine."""
        return 0.01 / self.correlation_scale, 6 / self.correlation_scale


def count_waves(band: tuple[float, float], waves_per_octave: int) -> int:
    """How many waves a screen has in a band of wavenumbers."""
    return max(1, math.ceil(math.log2(band[1] / band[0]) * waves_per_octave))


def draw_screen(
    spectrum: Spectrum,
    band: tuple[float, float],
    waves_per_octave: int,
    image_shape: Ellipse,
    random: np.random.Generator,
) -> Screen:
    """Draw one wave in each bin of log q, from the largest scale down.

    Places and amplitudes come from separate streams, so a wider band only appends waves. An
    anisotropic screen is an isotropic one, squeezed along the long axis of its image.
    """
    count = count_waves(band, waves_per_octave)
    width = np.log(2) / waves_per_octave
    places, strengths = random.spawn(2)
    bins = np.arange(count)
    directions = places.uniform(0, 2 * np.pi) + GOLDEN_STEP * bins
    wavenumbers = band[0] * np.exp(width * (bins + places.random(count)))
    sigma = np.sqrt(2 * np.pi * width * wavenumbers**2 * spectrum.power(wavenumbers))
    normal = strengths.standard_normal((count, 2))
    wavevectors = wavenumbers[:, None] * np.column_stack([np.cos(directions), np.sin(directions)])
    return Screen(
        wavevectors @ image_shape.stretch,
        sigma * (normal[:, 0] + 1j * normal[:, 1]),
        image_shape=image_shape,
    )


def _one_minus_x_k1(x: float) -> float:
    """1 − x K₁(x), from its series where the subtraction would lose the digits."""
    if x < 1e-3:
        return x**2 / 2 * (math.log(2 / x) - np.euler_gamma + 0.5)
    from scipy.special import k1  # slow to import, and only square-law media need it

    return float(1 - x * k1(x))
