"""The screen as the image engine sees it in one channel. All lengths are in units of ℓ_r."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from psrefract.delays.compiled import kernel
from psrefract.delays.field import FINE, SINGLE, TURN, Waves, cos_sin, lens_table
from psrefract.delays.scales import Channel
from psrefract.delays.screens.screen import Screen
from psrefract.errors import PsrefractError
from psrefract.units import Floats

#: ε: structure finer than this share of the image scatters, and coarser structure refracts.
SMOOTHING = 0.25
#: Smoothing leaves e^(−25/2) of a wave with qεℓ_r = 5. Shorter ones are left out.
_SHORTEST = 5.0
#: Half a tile's side, in units of σ.
HALF_SIZE = 2.0
#: Tiles shrink where the waves stretch an image by more than this, at twice their rms curvature.
_MOST_STRETCH = 4.5
#: Waves whose rms deflection is more than this many σ may make images that lie far apart.
_MOST_DEFLECTION = 4.0


@dataclass(frozen=True)
class Potential:
    """ψ = r_F² φ_ε on the axes of the image. The ray through r lands at r + ∇ψ(r)."""

    waves: Waves
    #: q with shape (2, waves), and each wave's amplitude in ψ.
    wavevectors: Floats
    amplitudes: Floats
    #: A ``lens_table``.
    lenses: Floats
    #: The σ, along x and y, of the cone into which finer structure scatters each ray.
    blur: Floats
    #: Half the sides of a tile that no lens disturbs. It has the shape of the image.
    half_size: Floats
    #: Each wave's change of phase from such a tile's centre to its corners, in rising order.
    angles: Floats
    #: Whether lenses or strong waves may make images that lie far apart.
    distant_images: bool

    @classmethod
    def of(cls, screen: Screen, channel: Channel) -> "Potential":
        """The refracting part of a screen that is aligned with its image."""
        scale, widths = channel.refractive_scale, screen.image_shape.widths
        left, across = screen.smoothing(SMOOTHING * scale), np.abs(screen.wavevectors) @ widths
        kept = np.flatnonzero(left > np.exp(-(_SHORTEST**2) / 2))
        kept = kept[np.argsort(across[kept], kind="stable")]
        q, complex_amplitudes = scale * screen.wavevectors.T.take(kept, 1), screen.amplitudes[kept]
        amplitudes = (
            channel.potential_per_phase / scale**2 * np.abs(complex_amplitudes) * left[kept]
        )
        lenses = lens_table(screen, channel, SMOOTHING * scale)
        lenses *= scale ** np.array([-2.0, -1, -1, 2, 2, 2])

        squared_curvatures = amplitudes**2 * (widths**-2 @ q**2) * (widths**2 @ q**2)
        stretch = 1 + 2 * np.sqrt(squared_curvatures.sum() / 2)
        if not np.isfinite(stretch):
            raise PsrefractError("The screen has a wave whose size or wavevector is not finite.")
        blur = widths * np.sqrt(1 - SMOOTHING**2)
        half_size = HALF_SIZE * blur * min(1, _MOST_STRETCH / stretch)
        waves = Waves(q[0] / TURN, q[1] / TURN, np.angle(complex_amplitudes) / TURN)
        deflection = np.sqrt(amplitudes**2 @ (blur**-2 @ q**2) / 2)
        distant = bool(screen.lenses or deflection > _MOST_DEFLECTION)
        return cls(waves, q, amplitudes, lenses, blur, half_size, half_size @ np.abs(q), distant)

    def count_long_waves(self, level: int, angle: float = 1) -> int:
        """How many waves change by less than an angle, on a tile 2^level times the usual size.

        Those are summed as a series. Where images may lie far apart, a small error in their fluxes
        is a large one in the mean delay, so only waves four times as long count.
        """
        limit = angle / 2.0**level / (4 if self.distant_images else 1)
        return int(np.searchsorted(self.angles, limit))

    def phases(self, run: slice, centres: Floats, table: Floats | None = None) -> Floats:
        """For a run of waves, cos θ and sin θ at each centre: [cos or sin, tile, wave]."""
        kx, ky, phase = self.waves.only(run)
        table = np.empty((2, len(centres), len(kx))) if table is None else table
        _tabulate_phases(kx, ky, phase, centres, table)
        return table


@kernel
def _tabulate_phases(kx: Floats, ky: Floats, phase: Floats, centres: Floats, table: Floats) -> None:
    for tile in range(len(centres)):
        x, y = centres[tile, 0], centres[tile, 1]
        cosines, sines = table[0, tile], table[1, tile]
        for k in range(len(kx)):
            turns = kx[k] * x + ky[k] * y + phase[k]
            if table.itemsize == 4:
                wrapped: Any = np.float32(turns - np.rint(turns))
                cosines[k], sines[k] = cos_sin(wrapped, SINGLE)
            else:
                cosines[k], sines[k] = cos_sin(turns, FINE)
