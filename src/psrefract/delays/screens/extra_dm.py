"""Plasma that disperses and does not scatter: an electron column that wanders with time."""

import math
from dataclasses import dataclass

import numpy as np

from psrefract.units import DAY, YEAR, Floats

#: The lag at which the column's rms change is quoted.
LAG = 100 * DAY
#: The angular frequencies that are drawn as sinusoids: periods from 1,000 years to 0.1 days.
_SLOWEST, _FASTEST = 2 * np.pi / (1000 * YEAR), 2 * np.pi / (0.1 * DAY)
_PER_OCTAVE = 48


@dataclass(frozen=True)
class ExtraDm:
    """A drift and a sum of sinusoids. Like a screen it has no grid, so it serves any epochs."""

    #: In electrons per square metre, each second.
    drift: float
    angular_frequencies: Floats
    amplitudes: Floats
    phases: Floats

    @classmethod
    def draw(cls, rms_change: float, index: float, random: np.random.Generator) -> "ExtraDm":
        """A column with the structure function ``rms_change``² (lag/100 d)^α, for 0 ≤ α ≤ 2.

        Its spectrum is Γ(1+α) sin(πα/2) ω^(−1−α)/π, with lags in units of 100 days. All that is
        slower than the sinusoids makes the drift, and all that is faster joins their last octave.
        """
        width = math.log(2) / _PER_OCTAVE
        count = round(math.log(_FASTEST / _SLOWEST) / width)
        omegas = _SLOWEST * LAG * np.exp(width * (np.arange(count) + random.random(count)))
        level = math.gamma(1 + index) * rms_change**2
        variances = level * np.sin(np.pi * index / 2) / np.pi * omegas**-index * width
        # Written with sinc, these two integrals stay finite at α = 0 and at α = 2.
        faster = level * np.sinc(index / 2) / 2 * (_FASTEST * LAG) ** -index
        slower = level * np.sinc(1 - index / 2) / 2 * (_SLOWEST * LAG) ** (2 - index)
        variances[-_PER_OCTAVE:] += faster / _PER_OCTAVE
        return cls(
            random.normal(0, np.sqrt(slower)) / LAG,
            omegas / LAG,
            random.rayleigh(np.sqrt(variances)),
            random.uniform(0, 2 * np.pi, count),
        )

    def columns(self, times: Floats) -> Floats:
        """The column at each time in seconds, less that at time 0."""
        pieces = np.array_split(times, 1 + len(times) // 1000)  # to bound the memory
        waves = [
            np.cos(np.outer(piece, self.angular_frequencies) + self.phases) @ self.amplitudes
            for piece in pieces
        ]
        columns: Floats = np.concatenate(waves) - np.cos(self.phases) @ self.amplitudes
        return columns + self.drift * times
