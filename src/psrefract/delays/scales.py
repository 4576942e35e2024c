"""The length and time scales of a thin scattering screen."""

from dataclasses import dataclass

import numpy as np

from psrefract.units import ELECTRON_RADIUS, SPEED_OF_LIGHT, Floats


@dataclass(frozen=True)
class Channel:
    """The scales of scattering at one radio frequency, in SI."""

    frequency: float
    #: ν₀/ν, which takes a screen's phase from the reference frequency to this one.
    phase_factor: float
    #: r_F = √(s(1−s)Dc/ω).
    fresnel_scale: float
    #: Δν_d = Δν₀ (ν/ν₀)^γ.
    scintillation_bandwidth: float

    @property
    def angular_frequency(self) -> float:
        """ω = 2πν."""
        return 2 * np.pi * self.frequency

    @property
    def coherence_scale(self) -> float:
        """s₀ = r_F √(Δν_d/ν), over which the phase differs by 1 rad rms."""
        return float(self.fresnel_scale * (self.scintillation_bandwidth / self.frequency) ** 0.5)

    @property
    def refractive_scale(self) -> float:
        """ℓ_r = r_F²/s₀, the image's σ on each axis. It is never less than r_F."""
        return max(self.fresnel_scale**2 / self.coherence_scale, self.fresnel_scale)

    @property
    def scattering_time(self) -> float:
        """τ_d = 1/(2πΔν_d)."""
        return 1 / (2 * np.pi * self.scintillation_bandwidth)

    @property
    def potential_per_phase(self) -> float:
        """r_F² ν₀/ν, which takes a screen's phase to the lensing potential ψ = r_F² φ, in m².

        A ray that crosses the screen at r lands at r + ∇ψ(r).
        """
        return self.fresnel_scale**2 * self.phase_factor

    @property
    def delay_per_area(self) -> float:
        """1/(r_F² ω), which takes −ψ, or half the square of an offset on the screen, to a delay."""
        return 1 / (self.fresnel_scale**2 * self.angular_frequency)

    @property
    def weak(self) -> bool:
        """Whether scattering is weak (Δν_d > ν), which the model only approximates."""
        return self.scintillation_bandwidth > self.frequency

    @property
    def phase_per_column(self) -> float:
        """−λ r_e, the phase that one electron per square metre adds."""
        return -SPEED_OF_LIGHT / self.frequency * ELECTRON_RADIUS


@dataclass(frozen=True)
class Scattering:
    """A screen a fraction s of the way from the Earth to a pulsar, and its strength, in SI."""

    distance: float
    screen_fraction: float
    #: Δν₀, at the reference frequency ν₀.
    scintillation_bandwidth: float
    reference_frequency: float
    #: The phase spectrum falls as q^−β.
    beta: float

    @property
    def gamma(self) -> float:
        """γ = 2β/(β−2), the power of frequency with which the scintillation bandwidth grows."""
        return 2 * self.beta / (self.beta - 2)

    @property
    def reference(self) -> Channel:
        """The scales at the reference frequency."""
        return self.at(self.reference_frequency)

    def at(self, frequency: float) -> Channel:
        """The scales at a radio frequency in Hz."""
        frequency = float(frequency)
        ratio = frequency / self.reference_frequency
        effective_distance = self.screen_fraction * (1 - self.screen_fraction) * self.distance
        return Channel(
            frequency=frequency,
            phase_factor=1 / ratio,
            fresnel_scale=(effective_distance * SPEED_OF_LIGHT / (2 * np.pi * frequency)) ** 0.5,
            scintillation_bandwidth=self.scintillation_bandwidth * ratio**self.gamma,
        )


@dataclass(frozen=True)
class Ellipse:
    """The shape of a scattered image or a lens, with no size."""

    axial_ratio: float = 1.0
    #: Of the long axis, in radians from ecliptic east towards north.
    angle: float = 0.0

    @property
    def axes(self) -> Floats:
        """Unit vectors along the long and the short axis, as columns."""
        cos, sin = np.cos(self.angle), np.sin(self.angle)
        return np.array([[cos, -sin], [sin, cos]]) if self.axial_ratio != 1 else np.eye(2)

    @property
    def widths(self) -> Floats:
        """σ along each axis, scaled to a mean square of 1 so that τ_d keeps its value."""
        widths: Floats = np.array([self.axial_ratio, 1.0]) * np.sqrt(2 / (1 + self.axial_ratio**2))
        return widths

    @property
    def stretch(self) -> Floats:
        """The symmetric matrix that takes a round shape to this one."""
        return (self.axes * self.widths) @ self.axes.T
