"""A study's ``observations`` as the rules see them, and what happens when one of them fails.

A pulsar that fails is a failed job, so Snakemake deletes its files and tries it again next time.
The run keeps going, and its error handler gathers the pulsars that have a result.
"""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from psrefract.ensemble.array.gather import gather
from psrefract.errors import PsrefractError
from psrefract.files.provenance import stamping
from psrefract.messages import counted
from psrefract.study.case import Settings
from psrefract.study.observations import FILE_KEYS
from psrefract.workflow.job import messages_in
from psrefract.workflow.stamps import RESULTS, Stamps

FOLDER = "results/fit/{observation}"
SCREEN = f"{FOLDER}/screen.csv"
LOG = "logs/fit/{observation}.log"
GATHERED = {
    "table": "results/fit.csv",
    "messages": "results/fit_messages.csv",
    "page": "results/fit.html",
}
#: The error handler does not write this, so Snakemake never takes its tables for finished ones.
COMPLETE = "results/intermediate/every_pulsar_is_fitted"

_STOPPED = "Its job did not finish. It was interrupted, or ran out of memory or time."


class Array:
    """Answers the questions that the rules of the target ``fit`` ask."""

    def __init__(self, observations: Mapping[str, Settings]) -> None:
        self.observations = observations
        self._digests: dict[str, str] = {}

    def having(self, key: str) -> list[str]:
        """The names of the entries that have a key."""
        return [name for name, entry in self.observations.items() if key in entry]

    def options(self, wildcards: Any) -> Settings:
        """A job's entry, without its files."""
        entry = self.observations[wildcards.observation]
        return {key: value for key, value in entry.items() if key not in FILE_KEYS}

    def paths(self, wildcards: Any, output: object) -> Settings:
        """A job's files. Snakemake records no parameter that takes ``output``, so they may move."""
        entry = self.observations[wildcards.observation]
        return {key: value for key, value in entry.items() if key in FILE_KEYS}

    def digest(self, wildcards: Any) -> str:
        """A parameter that changes with a job's files. As inputs, a missing one would stop all."""
        from psrefract.ensemble.array.data import digest

        if (name := wildcards.observation) not in self._digests:
            self._digests[name] = digest(self.observations[name])
        return self._digests[name]

    def screens(self, *, reporting: bool) -> list[str]:
        """What is gathered. A report must leave out the pulsars that the last run could not fit."""
        paths = [SCREEN.format(observation=name) for name in self.observations]
        gathered = reporting and Path(GATHERED["table"]).exists()
        return [path for path in paths if not gathered or Path(path).exists()]

    def gather_the_rest(self) -> Iterator[str]:
        """After a failed run, write the tables from what there is. Gives the errors to show."""
        paths = {name: SCREEN.format(observation=name) for name in self.observations}
        screens = {name: path for name, path in paths.items() if Path(path).exists()}
        said = said_by({name: LOG.format(observation=name) for name in paths})
        explained = {name for name, kind, _ in said if kind == "error"}
        failed = [name for name in paths if name not in screens]
        said += [(name, "error", _STOPPED) for name in failed if name not in explained]
        with stamping(list(map(Path, GATHERED.values())), None, Stamps(Path(RESULTS)).save):
            gather(screens, said, **GATHERED)
        yield from (f"{name}: {_STOPPED}" for name in failed if name not in explained)
        if failed:
            yield (
                f"{len(failed)} of {counted(len(paths), 'pulsar')} could not be fitted: "
                f"{', '.join(failed)}. {GATHERED['table']} has the other {len(screens)}, and "
                f"{GATHERED['messages']} has the causes."
            )


def check_files_are_safe(study: Settings, results: Path) -> None:
    """Refuse data that lie where a run would delete them."""
    for section, folder in (("observations", "fit"), ("pulsars", "datasets")):
        home = (results / folder).resolve()
        for name, entry in study[section].items():
            for key in FILE_KEYS:
                if key in entry and Path(entry[key]).resolve().is_relative_to(home):
                    raise PsrefractError(
                        f"{section}.{name}.{key} is in {home}, whose files a run replaces. "
                        "Copy it elsewhere, or use another --directory."
                    )


def said_by(logs: Mapping[str, str]) -> list[tuple[str, str, str]]:
    """The warnings and errors in some pulsars' logs, each as (pulsar, kind, message)."""
    return [
        (name, kind, message.removeprefix(f"{name}: "))
        for name, log in logs.items()
        for kind, message in messages_in(Path(log))
    ]
