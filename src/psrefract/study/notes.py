"""What anyone who reads a study's results should know of how they were made."""

from collections.abc import Iterator

from psrefract.study.case import Settings
from psrefract.study.guess import BANDWIDTH, guessed_pulsars
from psrefract.study.intervals import too_few_for_intervals


def notes_on(study: Settings) -> list[str]:
    """The engine, each guess, and whether the ensemble is too small, as sentences."""
    if not study["pulsars"]:
        return []
    return [*notes_on_delays(study), *filter(None, [too_few_for_intervals(study["realisations"])])]


def notes_on_delays(study: Settings) -> list[str]:
    """Those that hold for a single realisation too."""
    return [_engine(study), *_guesses(study)]


def _engine(study: Settings) -> str:
    engine = study["delays"]["engine"]
    better = (
        " It is the paper's. The image engine is more accurate, and the better one for planning "
        "observations: set delays: {engine: image}."
    )
    return f"The delays come from the {engine} engine.{better * (engine == 'paraboloid')}"


def _guesses(study: Settings) -> Iterator[str]:
    for name, pulsar in guessed_pulsars(study).items():
        yield (
            f"The scintillation bandwidth of {name} is a guess from its DM, good to a factor of "
            f"six: {pulsar[BANDWIDTH]:.3g} MHz at {pulsar['reference_frequency_ghz']:g} GHz for a "
            f"DM of {pulsar['dm_pc_cm3']:g}."
        )
