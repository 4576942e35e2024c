"""One pulsar's job."""

from dataclasses import fields
from pathlib import Path

from psrefract.pulsar.fit.options import Options
from psrefract.pulsar.fit.outputs import fit_to_folder
from psrefract.study.case import Settings
from psrefract.study.observations import paths_of


def fit_observation(name: str, observation: Settings, folder: Path) -> str:
    """Do for an entry of ``observations`` what ``psrefract fit`` does. Gives its summary."""
    return fit_to_folder(
        *paths_of(observation),
        folder,
        Options(**{option.name: observation.get(option.name) for option in fields(Options)}),
        ephemeris=observation.get("ephemeris"),
        dialect=observation.get("dialect"),
        name=name,
    )
