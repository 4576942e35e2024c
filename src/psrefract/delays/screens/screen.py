"""A phase screen: a table of plane waves, and any Gaussian lenses upon it."""

from dataclasses import dataclass, field, replace

import numpy as np

from psrefract.delays.scales import Ellipse
from psrefract.delays.screens.extra_dm import ExtraDm
from psrefract.units import Complexes, Floats


@dataclass(frozen=True)
class Lens:
    """A Gaussian bump of phase, φ₀ exp(−(x − c)ᵀ Σ⁻¹ (x − c)/2), at the reference frequency."""

    peak_phase: float
    #: c, in metres.
    centre: Floats
    #: Σ, in square metres.
    covariance: Floats

    def smoothed(self, blur: Floats) -> "Lens":
        """The lens convolved with a Gaussian that has the covariance ``blur``."""
        covariance = self.covariance + blur
        dilution = np.sqrt(np.linalg.det(self.covariance) / np.linalg.det(covariance))
        return Lens(self.peak_phase * dilution, self.centre, covariance)


@dataclass(frozen=True)
class Screen:
    """The phase at the reference frequency: φ(x) = Re Σ a_k exp(i q_k·x), plus the lenses."""

    #: q_k in rad/m, with shape (waves, 2).
    wavevectors: Floats
    #: a_k in rad.
    amplitudes: Complexes
    lenses: tuple[Lens, ...] = ()
    #: The shape of the scattered image that this screen's small scales make.
    image_shape: Ellipse = field(default_factory=Ellipse)
    #: Plasma elsewhere on the sight line. It bends no ray, so the engines never see it.
    extra_dm: ExtraDm | None = None

    def smoothing(self, scale: float | Floats) -> Floats:
        """What is left of each wave after averaging over an image of that scale: exp(−q²ℓ²/2)."""
        stretched = self.wavevectors @ self.image_shape.stretch
        return np.exp(-0.5 * scale**2 * (stretched[:, 0] ** 2 + stretched[:, 1] ** 2))

    def aligned(self) -> "Screen":
        """The same screen on the axes of its image, with the longest waves first.

        A position ``x`` on this screen is ``x @ self.image_shape.axes`` on the one returned.
        """
        axes = self.image_shape.axes
        order = np.argsort(np.hypot(*self.wavevectors.T), kind="stable")
        return Screen(
            self.wavevectors[order] @ axes,
            self.amplitudes[order],
            tuple(
                Lens(lens.peak_phase, lens.centre @ axes, axes.T @ lens.covariance @ axes)
                for lens in self.lenses
            ),
            replace(self.image_shape, angle=0.0),
        )
