"""What the paper is about, and what a study needs in order to reproduce it."""

from typing import NamedTuple

from psrefract.ensemble.figures.catalogue import nearest_channels
from psrefract.study.case import Case, Settings


class CaseName(NamedTuple):
    """A pulsar behind a medium."""

    pulsar: str
    medium: str

    def __str__(self) -> str:
        return f"{self.pulsar} {self.medium}"


DISTANT = CaseName("B1937+21", "kolmogorov")
SQUARE_LAW = CaseName("B1937+21", "square_law")
NEARBY = CaseName("J1713+0747", "kolmogorov")
#: The cases of figures 3 to 5, and again of figures 6 to 8.
CASES = (DISTANT, SQUARE_LAW, NEARBY)
#: The figures that show one realisation: its delays, and what the fits leave of them.
OF_DELAYS, OF_FITS = (3, 4, 5), (6, 7, 8)
#: The cases of each figure. The sketch has one only for the study's style.
FIGURE_CASES = {1: [DISTANT], 2: [DISTANT, SQUARE_LAW]} | {
    number: [case] for number, case in zip(OF_DELAYS + OF_FITS, 2 * CASES, strict=True)
}
#: The radio frequencies at which it shows each pulsar's delays.
SHOWN_GHZ = {"B1937+21": (0.7, 1.5, 3.1), "J1713+0747": (0.2, 1.4, 3.0)}
#: The fits, in the order of its figures.
MODELS: dict[str, list[float]] = {"4_term": [2, 4, 6.4], "3_term": [2, 6.4], "2_term": [2]}
WEIGHTINGS = ("formal", "ism")
_MOST_TRIALS = 100


def lacking(study: Settings) -> list[str]:
    """What a study would have to add, as its keys would be written."""
    missing = [
        *(f"pulsars.{case.pulsar}" for case in CASES if case.pulsar not in study["pulsars"]),
        *(f"media.{case.medium}" for case in CASES if case.medium not in study["media"]),
        *(
            f"models.{name}: {exponents}"
            for name, exponents in MODELS.items()
            if sorted(study["models"].get(name, [])) != exponents
        ),
        *(
            f"the model {name} for {case.pulsar}"
            for case in CASES
            for name in study["pulsars"].get(case.pulsar, {}).get("omitted_models", ())
            if name in MODELS
        ),
        *(f"{name} in weightings" for name in WEIGHTINGS if name not in study["weightings"]),
    ]
    return list(dict.fromkeys(missing))


def shown_channels(case: Case) -> list[int]:
    """The simulated channels nearest those that the paper shows."""
    return nearest_channels(case, SHOWN_GHZ[case.pulsar["name"]])


def trial_count(realisations: int) -> int:
    """How many realisations each further simulation has: half the study's, and two to fold."""
    return min(realisations, max(2, realisations // 2), _MOST_TRIALS)
