"""The paper's own method: smooth an FFT screen for each channel, and search it for the image.

It validates the wave table and is the benchmark's baseline. No study uses it, and it has no lenses
or anisotropy. The lattice is read with a quintic spline. By default it has 4 points to the smallest
image, is 8 of the largest images wider than the track, and is twice as long. One that would not fit
in memory is refused, and ``strip_for`` gives its size beforehand.
"""

import math
from collections.abc import Sequence

import numpy as np
from numpy.polynomial import Polynomial

from psrefract.delays.compiled import inlined, kernel
from psrefract.delays.field import ZERO, Derivatives, add
from psrefract.delays.paraboloid import descent
from psrefract.delays.paraboloid.descent import Centres
from psrefract.delays.paraboloid.engine import delays_at
from psrefract.delays.scales import Channel, Ellipse, Scattering
from psrefract.delays.screens.grid import GridScreen, Lattice, draw_grid
from psrefract.delays.screens.spectra import Spectrum
from psrefract.delays.sightline import Track
from psrefract.delays.terms import Delays
from psrefract.units import Floats


def _spline_basis(piece: int, derivative: int) -> Floats:
    """One of a quintic B-spline's six pieces, in falling powers of the distance from a knot."""
    polynomial = Polynomial([0.0])
    for n in range(6 - piece):
        polynomial += (-1) ** n * math.comb(6, n) * Polynomial([5 - piece - n, 1]) ** 5 / 120
    return np.pad(polynomial.deriv(derivative).coef, (0, derivative))[::-1].astype(np.float64)


#: A cubic spline would put errors of 1% into the curvature, so the grid is read with a quintic.
_BASIS = np.array([[_spline_basis(piece, order) for piece in range(6)] for order in range(3)])


def compute_delays(
    spectrum: Spectrum,
    track: Track,
    scattering: Scattering,
    frequencies: Floats,
    random: np.random.Generator,
    *,
    max_gain: float,
) -> Delays:
    """Draw a screen on the paper's strip, and find the delays through it."""
    screen = draw_grid(spectrum, strip_for(track, scattering, frequencies), random)
    return delays_through(screen, track, scattering, frequencies, max_gain=max_gain)


def strip_for(track: Track, scattering: Scattering, frequencies: Floats) -> Lattice:
    """The lattice that ``compute_delays`` would use, with its ``shape`` and ``nbytes``."""
    return Lattice.strip(track.positions, [scattering.at(frequency) for frequency in frequencies])


def delays_through(
    screen: GridScreen,
    track: Track,
    scattering: Scattering,
    frequencies: Floats,
    *,
    max_gain: float,
) -> Delays:
    """The paraboloid's delays through a screen on any lattice."""
    channels = [scattering.at(frequency) for frequency in frequencies]
    axes = screen.lattice.axes
    centres = _find_centres(screen, track.positions @ axes, channels)
    return delays_at(
        centres, track.earth @ axes, scattering, channels, Ellipse(), max_gain=max_gain
    )


def _find_centres(screen: GridScreen, positions: Floats, channels: Sequence[Channel]) -> Centres:
    centres, weights = Centres.empty(len(positions), len(channels)), np.empty((2, 3, 6))
    spacing, accuracy = screen.lattice.spacing, descent.accuracy_for(channels)
    for number, channel in enumerate(channels):
        scale = channel.refractive_scale
        # Dividing by the spline's own response makes the transform yield its coefficients.
        along, across = (
            np.exp(-0.5 * (q * scale) ** 2) / _spline_response(q * spacing)
            for q in screen.lattice.wavenumbers
        )
        along *= channel.potential_per_phase
        spline, tolerance = screen.filtered(along, across), accuracy[number] * scale
        _search(spline, spacing, positions, scale, tolerance, centres, number, weights)
        del spline  # before the next is made
    return centres


def _spline_response(angles: Floats) -> Floats:
    """The transform of the quintic B-spline's values at its knots, (1, 26, 66, 26, 1)/120."""
    response: Floats = (33 + 26 * np.cos(angles) + np.cos(2 * angles)) / 60
    return response


@kernel
def _search(
    spline: Floats,
    spacing: float,
    positions: Floats,
    scale: float,
    tolerance: float,
    centres: Centres,
    channel: int,
    weights: Floats,
) -> None:
    for epoch in range(len(positions)):
        x, y = positions[epoch, 0], positions[epoch, 1]
        first = _read_spline(spline, spacing, x, y, weights)
        search = descent.begin(first, scale)
        while descent.unfinished(search, tolerance):
            dx, dy = descent.trial(search)
            psi = _read_spline(spline, spacing, x + dx, y + dy, weights)
            search = descent.advance(search, psi, scale)
        descent.record(search, first[0], centres, epoch, channel)


@inlined
def _read_spline(
    spline: Floats, spacing: float, x: float, y: float, weights: Floats
) -> Derivatives:
    """A periodic spline and its derivatives at a point. ``weights`` is room to work in."""
    wx, wy = weights[0], weights[1]
    column, row = _weigh(x, spacing, wx), _weigh(y, spacing, wy)
    rows, columns = spline.shape
    # Taking off the local level keeps its rounding out of the derivatives.
    level, psi = spline[row % rows, column % columns], ZERO
    for j in range(6):
        f = fx = fxx = 0.0
        for i in range(6):
            value = spline[(row + j) % rows, (column + i) % columns] - level
            f, fx, fxx = f + wx[0, i] * value, fx + wx[1, i] * value, fxx + wx[2, i] * value
        w, w_y, w_yy = wy[0, j], wy[1, j], wy[2, j]
        psi = add(psi, (f * w, fx * w, f * w_y, fxx * w, fx * w_y, f * w_yy))
    return add(psi, (level, 0.0, 0.0, 0.0, 0.0, 0.0))


@inlined
def _weigh(place: float, spacing: float, weights: Floats) -> int:
    """Fill in the weights of six knots for each derivative, and return the first knot."""
    below = math.floor(place / spacing)
    fraction = place / spacing - below
    for derivative in range(3):
        for piece in range(6):
            weight = 0.0
            for power in range(6):
                weight = weight * fraction + _BASIS[derivative, piece, power]
            weights[derivative, piece] = weight / spacing**derivative
    return below - 2
