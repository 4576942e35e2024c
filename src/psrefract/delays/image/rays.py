"""The screen as the image engine sees it in one channel, evaluated on the nodes of tiles.

Every tile of one size has its nodes at the same offsets o from its centre. A wave with the phase θ
at the centre is cos θ cos q·o − sin θ sin q·o there, so the sum over waves is a matrix product,
(tiles × waves) @ (waves × nodes). The nodes come in pairs ±o, which halves it. Waves much longer
than a tile enter through the few terms of their Taylor series.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from psrefract.delays.compiled import kernel
from psrefract.delays.field import FINE, Waves, cos_sin, lens_table, sum_lenses
from psrefract.scales import Channel
from psrefract.screens.screen import Screen
from psrefract.units import Floats

#: ε: structure finer than this share of the image scatters, and coarser structure refracts.
SMOOTHING = 0.25
#: Smoothing leaves e^(−25/2) of a wave with qεℓ_r = 5. Shorter ones are left out.
_SHORTEST = 5.0
#: The order of the series, which serves waves that turn by under a radian from centre to corner.
_ORDER = 8


@dataclass(frozen=True)
class Refractor:
    """ψ = r_F² φ_ε on the axes of the image. The ray through r lands at r + ∇ψ(r)."""

    waves: Waves
    #: q in rad/m, with shape (waves, 2), and each wave's amplitude in ψ.
    wavevectors: Floats
    amplitudes: Floats
    #: A ``lens_table``.
    lenses: Floats
    #: The σ, along x and y, of the cone into which finer structure scatters each ray.
    blur: Floats

    @classmethod
    def of(cls, screen: Screen, channel: Channel) -> "Refractor":
        """The refracting part of a screen that is aligned with its image."""
        scale = SMOOTHING * channel.refractive_scale
        widths, left = screen.image_shape.widths, screen.smoothing(scale)
        kept = np.flatnonzero(left > np.exp(-(_SHORTEST**2) / 2))
        # In the order of the turn that each makes across a tile, which has the image's shape.
        kept = kept[np.argsort(np.abs(screen.wavevectors[kept]) @ widths, kind="stable")]
        return cls(
            Waves.of(Screen(screen.wavevectors[kept], screen.amplitudes[kept])),
            screen.wavevectors[kept],
            channel.potential_per_phase * np.abs(screen.amplitudes[kept]) * left[kept],
            lens_table(screen, channel, scale),
            channel.refractive_scale * widths * np.sqrt(1 - SMOOTHING**2),
        )

    def count_long_waves(self, half_size: Floats) -> int:
        """How many waves turn by less than a radian from a tile's centre to its corners."""
        return int(np.count_nonzero(np.abs(self.wavevectors) @ half_size < 1))


class Rule(NamedTuple):
    """An even number of nodes on [−1, 1], placed symmetrically, and their weights."""

    nodes: Floats
    weights: Floats

    @classmethod
    def midpoint(cls, count: int) -> "Rule":
        """Even spacing. It is the most accurate rule while neighbouring tiles are of one size."""
        return cls((2 * np.arange(count) + 1) / count - 1, np.full(count, 2 / count))

    @classmethod
    def gauss(cls, count: int) -> "Rule":
        """Gauss–Legendre nodes, which are accurate on each tile by itself."""
        return cls(*np.polynomial.legendre.leggauss(count))


class Stencil:
    """The nodes of every tile of one size, and the tables that sum a screen's waves on them."""

    def __init__(self, refractor: Refractor, half_size: Floats, rule: Rule) -> None:
        self._refractor = refractor
        self._long = long = refractor.count_long_waves(half_size)
        upper = len(rule.nodes) // 2
        x, y = rule.nodes[upper:], rule.nodes
        nodes = np.array([np.repeat(x, len(y)), np.tile(y, len(x))])
        #: With shape (2, nodes). The second half is the negative of the first.
        self.offsets: Floats = half_size[:, None] * np.hstack([nodes, -nodes])
        areas = half_size.prod() * np.outer(rule.weights[upper:], rule.weights).ravel()
        self.areas: Floats = np.tile(areas, 2)

        q, amplitudes = refractor.wavevectors, refractor.amplitudes
        self._short_tables = np.empty((2, len(q) - long, 3 * nodes.shape[1]))
        _tabulate_nodes(q[long:], amplitudes[long:], self.offsets, self._short_tables)
        self._series = [
            _series(q[:long], amplitudes[:long], half_size, nodes, odd) for odd in (0, 1)
        ]

    def evaluate(self, centres: Floats) -> Floats:
        """ψ, ∂ψ/∂x and ∂ψ/∂y on the tiles with these centres, with shape (tiles, 3, nodes)."""
        refractor, long = self._refractor, self._long
        phases = np.empty((2, len(centres), len(refractor.amplitudes)))
        _tabulate_centres(refractor.waves, centres, phases)
        even, odd = (
            factor[:, long:] @ table + factor[:, :long] @ factors @ powers
            for factor, table, (factors, powers) in zip(
                phases, self._short_tables, self._series, strict=True
            )
        )
        fields = np.empty((len(centres), 3, len(self.areas)))
        _unfold(even, odd, refractor.lenses, centres, self.offsets, fields)
        return fields


def _series(
    wavevectors: Floats, amplitudes: Floats, half_size: Floats, nodes: Floats, odd: int
) -> tuple[Floats, Floats]:
    """The table of the even or the odd part of long waves, as a product of two narrow matrices.

    One has each wave's coefficient of xᵃyᵇ. The other has xᵃyᵇ and its gradient at each node.
    """
    a, b = np.array([(a, n - a) for n in range(odd, _ORDER + 1, 2) for a in range(n + 1)]).T
    factorials = np.array([math.factorial(n) for n in range(_ORDER + 1)])
    qx, qy = (
        np.vander(q, _ORDER + 1, increasing=True) / factorials for q in (wavevectors * half_size).T
    )
    signs = np.array([1, -1, -1, 1])[(a + b) % 4]  # the derivatives of cos: cos, −sin, −cos, sin
    x, y = (np.vander(along, _ORDER + 1, increasing=True) for along in nodes)
    powers = [
        x[:, a] * y[:, b],
        a / half_size[0] * x[:, a - 1] * y[:, b],
        b / half_size[1] * x[:, a] * y[:, b - 1],
    ]
    return amplitudes[:, None] * signs * qx[:, a] * qy[:, b], np.vstack(powers).T


@kernel
def _tabulate_nodes(
    wavevectors: Floats, amplitudes: Floats, offsets: Floats, tables: Floats
) -> None:
    """Fill ``tables`` with A cos q·o and −A sin q·o, each followed by its gradient."""
    count = offsets.shape[1] // 2
    for k in range(len(amplitudes)):
        qx, qy = wavevectors[k, 0], wavevectors[k, 1]
        even, odd = tables[0, k], tables[1, k]
        for n in range(count):
            cosine, sine = cos_sin((qx * offsets[0, n] + qy * offsets[1, n]) / (2 * np.pi), FINE)
            even[n], odd[n] = amplitudes[k] * cosine, -amplitudes[k] * sine
        for n in range(count):
            even[count + n], odd[count + n] = qx * odd[n], -qx * even[n]
            even[2 * count + n], odd[2 * count + n] = qy * odd[n], -qy * even[n]


@kernel
def _tabulate_centres(waves: Waves, centres: Floats, phases: Floats) -> None:
    """Fill ``phases[:, tile, wave]`` with cos θ and sin θ."""
    for tile in range(len(centres)):
        x, y = centres[tile, 0], centres[tile, 1]
        for k in range(len(waves.kx)):
            turns = waves.kx[k] * x + waves.ky[k] * y + waves.phase[k]
            phases[0, tile, k], phases[1, tile, k] = cos_sin(turns, FINE)


@kernel
def _unfold(
    even: Floats, odd: Floats, lenses: Floats, centres: Floats, offsets: Floats, fields: Floats
) -> None:
    """Fill ``fields`` from the even and odd parts of the waves, and add the lenses."""
    count = offsets.shape[1] // 2
    for tile in range(len(centres)):
        for part in range(3):
            sign = 1.0 if part == 0 else -1.0  # the gradient of an even function is odd
            first, second = even[tile, part * count :], odd[tile, part * count :]
            here, opposite = fields[tile, part], fields[tile, part, count:]
            for n in range(count):
                here[n], opposite[n] = first[n] + second[n], sign * (first[n] - second[n])
        if len(lenses):
            for n in range(2 * count):
                x, y = centres[tile, 0] + offsets[0, n], centres[tile, 1] + offsets[1, n]
                psi = sum_lenses(lenses, x, y)
                for part in range(3):
                    fields[tile, part, n] += psi[part]
