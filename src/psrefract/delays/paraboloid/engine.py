"""The paraboloid's delays, from the image's centre and the screen's curvature there.

One weak wave gives the delay −(1 − 3u/2) e^(−u/2) φ/ω, with u = q²ℓ_r². That changes sign at
u = 2/3, and the image engine's never does.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Self, TypeAlias

import numpy as np

from psrefract.delays.paraboloid import taylor
from psrefract.delays.paraboloid.descent import Centres
from psrefract.delays.scales import Channel, Ellipse, Scattering
from psrefract.delays.screens.screen import Screen
from psrefract.delays.sightline import Track
from psrefract.delays.terms import Delays, barycentric_delay
from psrefract.errors import PsrefractError
from psrefract.units import GHZ, Floats, Integers

CentreFinder: TypeAlias = Callable[[Screen, Floats, Sequence[Channel]], Centres]


@dataclass(frozen=True)
class CentredDelays(Delays):
    """Delays, with the centres that they follow from, on the axes of the image."""

    centres: Centres

    def of_channels(self, channels: Integers) -> Self:
        """The delays and the centres in some of the channels."""
        centres = Centres(*(array.take(channels, 1) for array in self.centres))
        return replace(super().of_channels(channels), centres=centres)


def compute_delays(
    screen: Screen,
    track: Track,
    scattering: Scattering,
    frequencies: Floats,
    *,
    max_gain: float,
    find_centres: CentreFinder = taylor.find_centres,
) -> Delays:
    """The delays at each epoch and radio frequency, with the gain on each axis limited."""
    channels = [scattering.at(frequency) for frequency in frequencies]
    axes = screen.image_shape.axes
    centres = find_centres(screen.aligned(), track.positions @ axes, channels)
    return delays_at(
        centres, track.earth @ axes, scattering, channels, screen.image_shape, max_gain=max_gain
    )


def delays_at(
    centres: Centres,
    earth: Floats,
    scattering: Scattering,
    channels: Sequence[Channel],
    image_shape: Ellipse,
    *,
    max_gain: float,
) -> Delays:
    """The delays of images with known centres. Vectors are on the axes of the image.

    m₁ and m₂ are the eigenvalues of M = I + r_F² ∇∇φ_s, and S₁ and S₂ the unrefracted image's
    variance along their eigenvectors, in units of ℓ_r². Both are 1 for a round image::

        flux = 1/(m₁ m₂)    dm_image = −(τ_d/2) Σ Sᵢ (mᵢ − 1)/mᵢ²    diff = τ_d Π mᵢ^−Sᵢ
    """
    _require_convergence(centres, channels)
    per_area = np.array([channel.delay_per_area for channel in channels])
    scattering_time = np.array([channel.scattering_time for channel in channels])
    xx, xy, yy = np.moveaxis(centres.curvature, -1, 0)
    mean, spread = 1 + (xx + yy) / 2, np.sqrt(((xx - yy) / 2) ** 2 + xy**2)
    larger, smaller = (np.maximum(m, 1 / max_gain) for m in (mean + spread, mean - spread))
    alignment = np.divide(xx - yy, 2 * spread, out=np.zeros_like(xx), where=spread > 0)
    excess = (image_shape.widths[0] ** 2 - 1) * alignment  # S₁ − 1, and 1 − S₂
    image = (1 + excess) * (larger - 1) / larger**2 + (1 - excess) * (smaller - 1) / smaller**2
    flux = 1 / (larger * smaller)
    return CentredDelays(
        dm=-per_area * centres.on_axis,
        dm_centre=-per_area * centres.change,
        dm_image=-scattering_time / 2 * image,
        geo=per_area / 2 * (centres.offset[..., 0] ** 2 + centres.offset[..., 1] ** 2),
        bary=barycentric_delay(centres.offset, earth, scattering),
        diff=scattering_time * flux * (smaller / larger) ** excess,
        flux=flux,
        capped=mean - spread < 1 / max_gain,
        centres=centres,
    )


def _require_convergence(centres: Centres, channels: Sequence[Channel]) -> None:
    failed = np.argwhere(np.isnan(centres.evaluations))
    if len(failed):
        epoch, channel = failed[0]
        raise PsrefractError(
            f"The search for the image's centre did not converge at {len(failed)} points, first "
            f"at epoch {epoch} and {channels[channel].frequency / GHZ:g} GHz. The screen bends "
            "rays too strongly there: weaken it, or leave that channel out."
        )
