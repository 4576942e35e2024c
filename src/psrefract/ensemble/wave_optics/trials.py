"""The trials that a study asks for: each medium, at each strength and axial ratio."""

import math
from dataclasses import dataclass
from itertools import product

from psrefract.delays.scales import Scattering
from psrefract.study.case import Settings
from psrefract.units import GHZ, KPC

POINTS_PER_COHERENCE_SCALE = 3
#: The phase, the field, its derivative and one product of them, in single precision.
_BYTES_PER_POINT = 4 + 3 * 8


@dataclass(frozen=True)
class Trial:
    """Screens of one kind. In units of ℓ_r and τ_d, the results depend on nothing else."""

    medium: str
    beta: float
    #: r_F/s₀, which is √(ν/Δν_d).
    strength: float
    axial_ratio: float
    #: The side of a screen, in units of ℓ_r.
    width: float
    screens: int
    seed: int

    @property
    def name(self) -> str:
        """A name for its files and its random streams."""
        return f"{self.medium}_{self.strength}_{self.axial_ratio}"

    @property
    def points(self) -> int:
        """The points along a side, as a multiple of 64 so that its transforms are fast."""
        return 64 * math.ceil(self.width * self.strength**2 * POINTS_PER_COHERENCE_SCALE / 64)

    @property
    def nbytes(self) -> int:
        """The memory that the arrays of one screen need."""
        return _BYTES_PER_POINT * self.points**2

    @property
    def scattering(self) -> Scattering:
        """A screen of this strength, at a distance and a frequency that cancel in every score."""
        return Scattering(KPC, 0.5, GHZ / self.strength**2, GHZ, self.beta)


def trials_of(study: Settings) -> dict[str, Trial]:
    """Each trial by its name. A medium gives its name and its β, and no more."""
    keys = study["validation"]
    trials = (
        Trial(
            medium=name,
            beta=medium["beta"],
            strength=float(strength),
            axial_ratio=float(ratio),
            width=keys["width_refractive_scales"],
            screens=keys["screens"],
            seed=study["seed"],
        )
        for (name, medium), ratio, strength in product(
            study["media"].items(), sorted(keys["axial_ratios"]), sorted(keys["strengths"])
        )
    )
    return {trial.name: trial for trial in trials}
