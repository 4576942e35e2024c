"""Loading a study."""

import os
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from psrefract.errors import PsrefractError, PsrefractWarning
from psrefract.study import checks
from psrefract.study.case import Case, Settings
from psrefract.study.guess import check_guesses
from psrefract.study.resolve import case_from, read_layer, resolve
from psrefract.study.schema import BadSettingError
from psrefract.study.sweep import check_sweep, sweep_cautions
from psrefract.study.yaml_reader import read_yaml

StudySource = str | os.PathLike[str] | Mapping[str, Any]

_WITHOUT = {
    "pulsars": "Its observations serve only the target fit. Add pulsars to simulate them.",
    "observations": "The target fit needs them: give each pulsar's residuals, or its par and tim.",
    "sweep": "Give a key some values to try, as in sweep: {epochs: [50, 100, 200]}.",
}


@dataclass(frozen=True)
class Study:
    """A valid study, from ``load_study``.

    Attributes
    ----------
    settings : dict
        Every key with its value, as ``psrefract check`` prints them. Each key's name has its unit.
        To change a study, pass a changed copy of these to ``load_study``.

    Examples
    --------
    >>> import psrefract
    >>> study = psrefract.load_study()
    >>> study.pulsars, study.media
    (('B1937+21', 'J1713+0747'), ('kolmogorov', 'square_law'))
    >>> psrefract.load_study(study.settings | {"seed": 1}).settings["seed"]
    1
    """

    settings: Settings = field(repr=False)
    _tables: tuple[Path, ...] = field(default=(), compare=False)

    @property
    def pulsars(self) -> tuple[str, ...]:
        """The pulsars' names."""
        return tuple(self.settings["pulsars"])

    @property
    def media(self) -> tuple[str, ...]:
        """The media's names."""
        return tuple(self.settings["media"])

    def __repr__(self) -> str:
        if not self.pulsars:
            return f"<Study of the observations of {', '.join(self.settings['observations'])}>"
        return f"<Study of {', '.join(self.pulsars)} behind {', '.join(self.media)}>"


def load_study(study: StudySource | None = None) -> Study:
    """Read and validate a study.

    Parameters
    ----------
    study
        The path of a YAML file, or a mapping with the same keys. Keys that it leaves out keep
        their defaults. With no argument, this is the paper's study.

    Returns
    -------
    Study
        The study, with every default filled in.

    Raises
    ------
    PsrefractError
        If the study is not valid. One that only stretches the model gives a PsrefractWarning.

    Examples
    --------
    >>> import psrefract
    >>> psrefract.load_study({"media": {"shallow": {"beta": "7/2", "outer_scale_au": "1e4"}}})
    <Study of B1937+21, J1713+0747 behind shallow>
    """
    loaded = combine([] if study is None else [study])
    for message in cautions_of(loaded):
        warnings.warn(message, PsrefractWarning, stacklevel=2)
    return loaded


def combine(sources: Sequence[StudySource]) -> Study:
    """The study that some sources make, each overriding those before it."""
    layers, tables = [], list[Path]()
    for source in sources:
        with _blaming([source]):
            if isinstance(source, Mapping):
                layers.append(read_layer(source, Path(), tables))
            else:
                given = read_yaml(Path(source))
                if given is None:  # as a failed `psrefract init > study.yaml` leaves it
                    message = f"{source} sets nothing, so this is the paper's study."
                    warnings.warn(message, PsrefractWarning, stacklevel=3)
                layers.append(read_layer(given, Path(source).parent, tables))
    with _blaming(sources):
        study = Study(resolve(layers), tuple(tables))
        checks.check_size(study.settings)
        defaulted = study.pulsars and not any("models" in layer for layer in layers)
        notes = list(_omit_unfittable_models(study.settings)) if defaulted else []
        check_guesses(study.settings)
        checks.check_cases(study.settings, cases := cases_of(study))
        check_sweep(study.settings, cases)
    for note in notes:
        warnings.warn(note, PsrefractWarning, stacklevel=3)
    return study


def tables_of(study: Study) -> tuple[Path, ...]:
    """The tables that a study was read from."""
    return study._tables


def require(study: Study, section: str) -> None:
    """Refuse to work on a study's ``pulsars``, ``observations`` or ``sweep`` if it has none."""
    if not study.settings[section]:
        raise PsrefractError(f"The study has no {section}. {_WITHOUT[section]}")


def case_of(study: Study, pulsar: str, medium: str) -> Case:
    """One of a study's pulsars behind one of its media."""
    require(study, "pulsars")
    for kind, name, known in (("pulsar", pulsar, study.pulsars), ("medium", medium, study.media)):
        if name not in known:
            raise PsrefractError(f"The study has no {kind} {name!r}. It has {', '.join(known)}.")
    return case_from(study.settings, pulsar, medium)


def cases_of(study: Study) -> list[Case]:
    """Every pulsar behind every medium."""
    return [case_of(study, pulsar, medium) for pulsar in study.pulsars for medium in study.media]


def cautions_of(study: Study) -> list[str]:
    """Where a study, or a value of its sweep, stretches the model or wastes time."""
    said = checks.cautions(cases := cases_of(study))
    return [*said, *sweep_cautions(study.settings, cases, said)]


def _omit_unfittable_models(study: Settings) -> Iterator[str]:
    """Drop each model for the pulsars that cannot fit it, or wholly if none can, and say so."""
    pulsars = study["pulsars"]
    for model, exponents in list(study["models"].items()):
        reasons = {
            name: reason
            for name, pulsar in pulsars.items()
            if model not in pulsar.get("omitted_models", ())
            if (reason := checks.why_unfittable(name, pulsar["frequencies_ghz"], exponents))
        }
        if reasons:
            first = next(iter(reasons.values()))
            yield f"The default model {model} is left out for {', '.join(reasons)}: it {first}."
        if len(reasons) == len(pulsars):
            del study["models"][model]
        else:
            for pulsar in map(pulsars.get, reasons):
                pulsar["omitted_models"] = [*pulsar.get("omitted_models", ()), model]


@contextmanager
def _blaming(sources: Sequence[StudySource]) -> Iterator[None]:
    """Put the names of the files before a fault in their settings."""
    try:
        yield
    except BadSettingError as error:
        files = " and ".join(str(source) for source in sources if not isinstance(source, Mapping))
        raise PsrefractError(f"{files}: {error}" if files else str(error)) from None


def chosen_case(study: Study, pulsar: str | None, medium: str | None) -> Case:
    """The case that the options name. A study's only pulsar and its first medium need no name."""
    require(study, "pulsars")
    if pulsar is None and len(study.pulsars) > 1:
        raise PsrefractError(
            f"The study has {len(study.pulsars)} pulsars. Choose one with --pulsar: "
            f"{', '.join(study.pulsars)}."
        )
    return case_of(study, pulsar or study.pulsars[0], medium or study.media[0])
