"""One screen, seen by wave optics and by each engine through the same windows."""

import math
from dataclasses import dataclass

import numpy as np

from psrefract.delays.engines import ENGINES
from psrefract.delays.scales import Ellipse
from psrefract.delays.screens.grid import GridScreen, Lattice, draw_grid, memory_size
from psrefract.delays.screens.screen import Screen
from psrefract.delays.screens.spectra import PowerLaw
from psrefract.delays.sightline import Track
from psrefract.ensemble.wave_optics.propagation import Light, propagate
from psrefract.ensemble.wave_optics.trials import POINTS_PER_COHERENCE_SCALE, Trial
from psrefract.errors import PsrefractError
from psrefract.study.case import Settings
from psrefract.units import Floats

#: The σ of the window that averages over scintles, and the most that observers lie apart, in ℓ_r.
WINDOW = 0.25
#: Without an inner scale the mean delay would depend on the grid. In units of s₀.
_INNER_SCALE = 0.25
#: The engines get the screen at this angle, so that their rotations are tried as well.
_ANGLE = 0.5


@dataclass(frozen=True)
class Comparison:
    """The light by each method, on a grid of observers whose rows follow the image's long axis."""

    #: Of each observer along a row, in metres.
    distances: Floats
    wave_optics: Light
    #: By the engines' names, and ``dm`` for dispersion along the sight line alone.
    methods: dict[str, Light]


def compare(trial: Trial, number: int, engine_settings: Settings) -> Comparison:
    """Draw one of a trial's screens, and find its flux and delay in every way."""
    channel, shape = trial.scattering.reference, Ellipse(trial.axial_ratio, _ANGLE)
    grid = _draw(trial, number)
    # As in a study, an anisotropic screen is an isotropic one squeezed along its image's long axis.
    spacings = grid.lattice.spacing / shape.widths
    highest = max(engine.highest_wavenumber for engine in ENGINES.values())
    screen = _waves(grid, shape, highest / channel.refractive_scale)
    phase = grid.filtered(np.ones(1), np.ones(1)).astype(np.float32)
    del grid  # the largest array, which propagation has no room for

    window, sides = WINDOW * channel.refractive_scale, trial.points * spacings
    columns, rows = (math.ceil(side / window) for side in sides)
    truth = propagate(phase, spacings, channel).averaged(window, spacings, (rows, columns))

    steps = sides / (columns, rows)
    x, y = steps[0] * np.arange(columns), steps[1] * np.arange(rows)
    positions = np.stack(np.meshgrid(x, y), axis=-1).reshape(-1, 2) @ shape.axes.T
    track, frequencies = Track(positions, np.zeros_like(positions)), np.array([channel.frequency])
    delays = {
        name: engine.compute_delays(screen, track, trial.scattering, frequencies, engine_settings)
        for name, engine in ENGINES.items()
    }

    def seen(flux: Floats, delay: Floats) -> Light:
        light = Light(flux.reshape(rows, columns), (flux * delay).reshape(rows, columns))
        return light.averaged(window, steps, (rows, columns))

    dispersion = delays["paraboloid"].dm
    methods = {"dm": seen(np.ones_like(dispersion), dispersion)} | {
        name: seen(each.flux, each.total(include_bary=False)) for name, each in delays.items()
    }
    return Comparison(x, truth, methods)


def _draw(trial: Trial, number: int) -> GridScreen:
    """An isotropic screen with no outer scale but its own width."""
    if trial.nbytes > memory_size():
        raise PsrefractError(
            f"Wave optics at a strength of {trial.strength:g} needs {trial.nbytes / 1e9:.1f} GB of "
            f"memory, and there is {memory_size() / 1e9:.1f} GB. Lower validation.strengths or "
            "validation.width_refractive_scales."
        )
    channel = trial.scattering.reference
    lattice = Lattice(
        (trial.points, trial.points), channel.coherence_scale / POINTS_PER_COHERENCE_SCALE
    )
    spectrum = PowerLaw.calibrated(channel, trial.beta, 1e3 * trial.points * lattice.spacing)
    random = np.random.default_rng([trial.seed, number, *trial.name.encode()])
    grid = draw_grid(spectrum, lattice, random)
    for wavenumbers in lattice.wavenumbers:
        damping = np.exp(-0.5 * (_INNER_SCALE * channel.coherence_scale * wavenumbers) ** 2)
        grid.coefficients[:] *= damping
    return grid


def _waves(grid: GridScreen, shape: Ellipse, highest: float) -> Screen:
    """The waves of the squeezed screen that an engine can see, when it sees up to ``highest``."""
    qx, qy = grid.lattice.wavenumbers
    # A wave is stretched once with the screen, and once more in being smoothed by the image.
    long, short = shape.widths**2
    row, column = np.nonzero(np.hypot(long * qx, short * qy) < highest)
    wavevectors = np.column_stack([qx[0, column], qy[row, 0]]) * shape.widths @ shape.axes.T
    amplitudes = grid.coefficients[row, column] * grid.lattice.multiplicity[column]
    return Screen(wavevectors, amplitudes, image_shape=shape)
