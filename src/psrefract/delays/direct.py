"""Image centres by the plain sum over every wave: the reference for tests and the benchmark."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from psrefract.delays import descent
from psrefract.delays.compiled import kernel
from psrefract.delays.descent import Centres
from psrefract.delays.field import Waves, add, lens_jet, lens_table, wave_jet, wrap_phases
from psrefract.scales import Channel
from psrefract.screens.screen import Screen
from psrefract.units import Floats


class Views(NamedTuple):
    """ψ = r_F² φ_s as each channel sees it. Each array starts with the channel axis."""

    #: The size of each wave.
    sizes: Floats
    lenses: Floats
    #: The image's σ along x and y.
    widths: Floats
    accuracy: Floats

    @classmethod
    def of(cls, screen: Screen, channels: Sequence[Channel]) -> "Views":
        """The views of a screen that is aligned with its image."""
        scales = np.array([channel.refractive_scale for channel in channels])
        factors = np.array([c.fresnel_scale**2 * c.phase_factor for c in channels])
        return cls(
            factors[:, None] * np.abs(screen.amplitudes) * screen.smoothing(scales[:, None]),
            np.array(
                [lens_table(screen, c, c.refractive_scale, c.fresnel_scale**2) for c in channels]
            ),
            np.outer(scales, screen.image_shape.widths),
            np.array([descent.accuracy_for(channel) for channel in channels]),
        )


def find_centres(screen: Screen, positions: Floats, channels: Sequence[Channel]) -> Centres:
    """The centre of the image at each position and channel, on a screen that is aligned."""
    centres = Centres.empty(len(positions), len(channels))
    phases = np.empty(len(screen.amplitudes))
    _search(Waves.of(screen), Views.of(screen, channels), positions, centres, phases)
    return centres


@kernel
def _search(
    waves: Waves, views: Views, positions: Floats, centres: Centres, phases: Floats
) -> None:
    for epoch in range(len(positions)):
        x, y = positions[epoch, 0], positions[epoch, 1]
        wrap_phases(waves, x, y, phases)
        for channel in range(len(views.sizes)):
            sizes, lenses = views.sizes[channel], views.lenses[channel]
            scale = views.widths[channel, 1]
            first = add(
                wave_jet(waves.kx, waves.ky, phases, sizes, 0.0, 0.0), lens_jet(lenses, x, y)
            )
            search = descent.begin(first, scale)
            while descent.unfinished(search, views.accuracy[channel] * scale):
                dx, dy = descent.trial(search)
                jet = wave_jet(waves.kx, waves.ky, phases, sizes, dx, dy)
                search = descent.advance(search, add(jet, lens_jet(lenses, x + dx, y + dy)), scale)
            descent.record(search, first[0], centres, epoch, channel)
