"""The way through ``psrefract inject``: load, compute, write."""

from dataclasses import dataclass
from pathlib import Path

from psrefract.errors import PsrefractError
from psrefract.files.atomic import write_text, writing_outputs
from psrefract.files.provenance import data_of
from psrefract.files.reports import write_csv
from psrefract.messages import note, warn
from psrefract.pulsar.inject.delayed import Injected, inject_into, simulate_pair
from psrefract.pulsar.inject.made_up import is_made_up
from psrefract.study.case import Case
from psrefract.study.injection import BARY_IS_LEFT_OUT
from psrefract.study.load import chosen_case, load_study, tables_of
from psrefract.study.notes import notes_on_delays
from psrefract.toas.load import load_tim
from psrefract.toas.options import ReadOptions


@dataclass(frozen=True)
class InjectOptions:
    """The options of ``psrefract inject``. They are checked before any file is read."""

    pulsar: str | None = None
    medium: str | None = None
    realisation: int = 0
    reading: ReadOptions = ReadOptions()

    def __post_init__(self) -> None:
        if self.realisation < 0:
            raise PsrefractError(f"--realisation is {self.realisation}. It must be 0 or more.")


@dataclass(frozen=True)
class InjectedFiles:
    """What an injection gives, and what it was made from."""

    injected: Injected
    case: Case
    realisation: int
    inputs: list[Path]

    def write(self, folder: Path) -> None:
        """Write ``injected.tim``, ``injected.csv`` and any ``injected.par``."""
        tim, table, par = (folder / f"injected.{kind}" for kind in ("tim", "csv", "par"))
        outputs = [tim, table, *[par] * (self.injected.par is not None)]
        made_from = {
            "command": "inject",
            "data": data_of(self.inputs),
            "pulsar": self.case.pulsar["name"],
            "medium": self.case.medium["name"],
            "realisation": self.realisation,
        }
        with writing_outputs(outputs, self.inputs, made_from):
            if self.injected.par is not None:
                write_text(par, self.injected.par)
            write_csv(table, self.injected.rows)
            write_text(tim, self.injected.tim)
        if self.injected.par is None and is_made_up(par):
            warn(
                f"{par} is from an earlier run without --tim, and does not go with the new "
                f"{tim.name}. Delete it, and use the par file of your own TOAs."
            )

    def __str__(self) -> str:
        return (
            f"{len(self.injected.rows)} TOAs with the delays of {self.case.pulsar['name']} behind "
            f"{self.case.medium['name']}, realisation {self.realisation}"
        )


def inject(study_path: Path | None, tim_path: Path | None, options: InjectOptions) -> InjectedFiles:
    """Add a realisation's delays to a tim file or, without one, simulate a pair."""
    study, realisation = load_study(study_path), options.realisation
    case = chosen_case(study, options.pulsar, options.medium)
    own_pair = (Path(case.pulsar[key]) for key in ("par", "tim") if key in case.pulsar)
    inputs = [*filter(None, [study_path]), *tables_of(study), *own_pair]
    name, pulsars = case.pulsar["name"], study.settings["pulsars"]
    for each in notes_on_delays(study.settings | {"pulsars": {name: pulsars[name]}}):
        note(each)
    if case.settings["delays"]["include_bary"]:
        note(BARY_IS_LEFT_OUT)
    if tim_path is None:
        return InjectedFiles(simulate_pair(case, realisation), case, realisation, inputs)
    tim = load_tim(tim_path, options.reading)
    injected = inject_into(tim, case, realisation)
    return InjectedFiles(injected, case, realisation, [*inputs, *tim.paths])
