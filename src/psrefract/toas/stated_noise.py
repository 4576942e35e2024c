"""The white noise of simulated TOAs: its draw, and how a par file and enterprise state it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from psrefract.units import US, Floats, Integers

#: enterprise takes logarithms, so this stands for an amplitude of 0.
NEGLIGIBLE = 1e-20


class BackEnd(NamedTuple):
    """A TOA's variance is EFAC² (error² + EQUAD²), and an observation's TOAs share ECORR. In SI."""

    name: str
    efac: float = 1.0
    equad: float = 0.0
    ecorr: float = 0.0

    def without_ecorr(self) -> "BackEnd":
        """The same noise in observations of one TOA each, to which enterprise gives no ECORR."""
        return self._replace(equad=math.hypot(self.equad, self.ecorr / self.efac), ecorr=0.0)


@dataclass(frozen=True)
class StatedNoise:
    """Noise that some back ends' parameters describe exactly. In seconds."""

    #: The flag that names a TOA's back end.
    flag: str
    back_ends: Sequence[BackEnd]
    #: The rms that each TOA has to itself.
    errors: Floats
    #: Each TOA's observation, and the rms that the TOAs of each observation share.
    observations: Integers
    jitters: Floats

    def draw(self, random: np.random.Generator) -> Floats:
        """The noise of each TOA. On a grid, it is what ``WhiteNoise.draw`` gives."""
        own = self.errors * random.standard_normal(len(self.errors))
        return own + (self.jitters * random.standard_normal(len(self.jitters)))[self.observations]

    def par_lines(self) -> Iterator[str]:
        """The lines that tempo2 and PINT read alike."""
        for name, efac, equad, ecorr in self.back_ends:
            if efac != 1:
                yield f"T2EFAC {self.flag} {name} {efac:.9g}"
            for key, seconds in (("T2EQUAD", equad), ("ECORR", ecorr)):
                if seconds:
                    yield f"{key} {self.flag} {name} {seconds / US:.9g}"

    def enterprise_keys(self) -> Iterator[tuple[str, float]]:
        """The entries of a noise dictionary, less the pulsar's name."""
        for name, efac, equad, ecorr in self.back_ends:
            yield f"{name}_efac", efac
            yield f"{name}_log10_t2equad", math.log10(equad or NEGLIGIBLE)
            yield f"{name}_log10_ecorr", math.log10(ecorr or NEGLIGIBLE)
