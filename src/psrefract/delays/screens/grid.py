"""The paper's own screens: waves on an FFT lattice, which covers a periodic strip."""

import math
import os
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy import fft

from psrefract.delays.scales import Channel
from psrefract.delays.screens.screen import Screen
from psrefract.delays.screens.spectra import Spectrum
from psrefract.errors import PsrefractError
from psrefract.units import Complexes, Floats

#: The coefficients, their filtered copy, and the phases that it transforms into.
_BYTES_PER_POINT = 3 * 8


@dataclass(frozen=True)
class Lattice:
    """A periodic grid of points. It holds no array, so its size can be asked at no cost."""

    #: The points across and along the strip. Arrays on the lattice are indexed [y, x].
    shape: tuple[int, int]
    spacing: float
    #: Of the strip's long axis, in radians from ecliptic east towards north.
    angle: float = 0.0

    @classmethod
    def strip(
        cls,
        positions: Floats,
        channels: Sequence[Channel],
        *,
        points_per_image: float = 4,
        images_across: float = 8,
        tracks_along: float = 2,
    ) -> "Lattice":
        """The strip along a track. The three factors are the paper's μ_i, μ_y and μ_x.

        The smallest image sets the spacing, and the largest the width, to which the track's own
        width is added.
        """
        scales = [channel.refractive_scale for channel in channels]
        spacing, margin = min(scales) / points_per_image, images_across * max(scales)
        centred = positions - positions.mean(axis=0)
        across, along = np.linalg.eigh(centred.T @ centred).eigenvectors.T
        width = margin + np.ptp(positions @ across)
        length = max(margin, tracks_along * np.ptp(positions @ along))
        rows, columns = (
            fft.next_fast_len(math.ceil(side / spacing), real=True) for side in (width, length)
        )
        return cls((rows, columns), spacing, math.atan2(along[1], along[0]))

    @property
    def nbytes(self) -> int:
        """The memory that a screen on this lattice needs while it is in use."""
        return _BYTES_PER_POINT * self.shape[0] * self.shape[1]

    @property
    def axes(self) -> Floats:
        """Unit vectors along and across the strip, as columns."""
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        return np.array([[cos, -sin], [sin, cos]])

    @property
    def wavenumbers(self) -> tuple[Floats, Floats]:
        """q_x as a row and q_y as a column, in the order of a real transform."""
        qx = 2 * np.pi * fft.rfftfreq(self.shape[1], self.spacing)
        qy = 2 * np.pi * fft.fftfreq(self.shape[0], self.spacing)
        return qx[None, :], qy[:, None]

    @property
    def multiplicity(self) -> Floats:
        """How many columns of the whole Fourier plane each column of a real transform holds."""
        columns = np.arange(self.shape[1] // 2 + 1)
        return np.where(2 * columns % self.shape[1] == 0, 1.0, 2.0)


@dataclass(frozen=True)
class GridScreen:
    """The phase at the reference frequency, as the coefficients of a real Fourier transform."""

    lattice: Lattice
    coefficients: Complexes

    def filtered(self, along: Floats, across: Floats) -> Floats:
        """The phase at every point, after a filter that is a row in q_x times a column in q_y."""
        spectrum = self.coefficients * along
        spectrum *= across
        # Axis by axis, because irfft2 cannot work in place and would hold a fourth array.
        spectrum = fft.ifft(spectrum, axis=0, norm="forward", overwrite_x=True)
        phases: Floats = fft.irfft(spectrum, self.lattice.shape[1], norm="forward")
        return phases

    def waves(self) -> Screen:
        """The same screen as a table of waves, which any engine takes."""
        wavevectors = np.stack(np.broadcast_arrays(*self.lattice.wavenumbers), axis=-1)
        amplitudes = self.coefficients * self.lattice.multiplicity
        return Screen(wavevectors.reshape(-1, 2) @ self.lattice.axes.T, amplitudes.ravel())


def draw_grid(spectrum: Spectrum, lattice: Lattice, random: np.random.Generator) -> GridScreen:
    """Draw a wave at each point of the Fourier plane. A lattice too large to hold is refused."""
    memory = memory_size()
    if lattice.nbytes > memory:
        raise PsrefractError(
            f"A grid of {lattice.shape[0]:,} × {lattice.shape[1]:,} points needs "
            f"{lattice.nbytes / 1e9:,.1f} GB of memory, and there is {memory / 1e9:,.1f} GB. "
            "Narrow the range of channels, shorten the track, or use the wave table."
        )
    qx, qy = lattice.wavenumbers
    cell = (2 * np.pi / lattice.spacing) ** 2 / (lattice.shape[0] * lattice.shape[1])
    sigma = np.sqrt(spectrum.power(np.sqrt(qx**2 + qy**2)) * (cell / lattice.multiplicity))
    sigma[0, 0] = 0  # a constant phase would only cost digits
    coefficients = random.standard_normal((*sigma.shape, 2)).view(np.complex128)[..., 0]
    coefficients *= sigma
    return GridScreen(lattice, coefficients)


def memory_size() -> int:
    """The machine's memory in bytes, or the container's if that is less."""
    size = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE")
    with suppress(OSError, ValueError):  # no control group, or one whose limit is "max"
        size = min(size, int(Path("/sys/fs/cgroup/memory.max").read_text(encoding="ascii")))
    return size
