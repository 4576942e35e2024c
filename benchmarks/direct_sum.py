"""Image centres by the plain sum over every wave: the reference for tests and the benchmark."""

from collections.abc import Sequence

import numpy as np

from psrefract.delays.compiled import kernel
from psrefract.delays.field import Potentials, Waves, add, sum_lenses, sum_waves, wrap_phases
from psrefract.delays.paraboloid import descent
from psrefract.delays.paraboloid.descent import Centres
from psrefract.delays.scales import Channel
from psrefract.delays.screens.screen import Screen
from psrefract.units import Floats


def find_centres(screen: Screen, positions: Floats, channels: Sequence[Channel]) -> Centres:
    """The centre of the image at each position and channel, on a screen that is aligned."""
    centres = Centres.empty(len(positions), len(channels))
    phases = np.empty(len(screen.amplitudes))
    accuracy = descent.accuracy_for(channels)
    _search(Waves.of(screen), Potentials.of(screen, channels), accuracy, positions, centres, phases)
    return centres


@kernel
def _search(
    waves: Waves,
    potentials: Potentials,
    accuracy: Floats,
    positions: Floats,
    centres: Centres,
    phases: Floats,
) -> None:
    for epoch in range(len(positions)):
        x, y = positions[epoch, 0], positions[epoch, 1]
        wrap_phases(waves, x, y, phases)
        for channel in range(len(potentials.amplitudes)):
            amplitudes, lenses = potentials.amplitudes[channel], potentials.lenses[channel]
            scale = potentials.widths[channel, 1]
            first = add(
                sum_waves(waves.kx, waves.ky, phases, amplitudes, 0.0, 0.0),
                sum_lenses(lenses, x, y),
            )
            search = descent.begin(first, scale)
            while descent.unfinished(search, accuracy[channel] * scale):
                dx, dy = descent.trial(search)
                psi = sum_waves(waves.kx, waves.ky, phases, amplitudes, dx, dy)
                search = descent.advance(
                    search, add(psi, sum_lenses(lenses, x + dx, y + dy)), scale
                )
            descent.record(search, first[0], centres, epoch, channel)
