"""One pulsar behind one medium: where a study's settings become SI."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, TypeAlias

import numpy as np

from psrefract.delays.scales import Channel, Scattering
from psrefract.units import DAY, GHZ, KPC, MHZ, YEAR, Flags, Floats

Settings: TypeAlias = dict[str, Any]
Stream: TypeAlias = Literal[
    "screen", "noise", "training", "screen_extra_dm", "training_extra_dm", "flux_noise"
]
#: What no medium changes. All but ``background`` belong to one pulsar.
ArrayStream: TypeAlias = Literal["background", "pulsar_term", "red_noise"]


class Selection(dict[str, Any]):
    """Some of a section's keys. It cannot say that any other is absent, so asking is an error."""

    def __init__(self, values: Settings, declared: Iterable[str]) -> None:
        super().__init__(values)
        self.declared = {*declared, *values}

    def __contains__(self, key: object) -> bool:
        if key not in self.declared:
            raise KeyError(f"{key} is not among the settings that this stage is declared to read")
        return super().__contains__(key)

    def get(self, key: str, default: Any = None) -> Any:
        """The value of a declared key, if the study has it."""
        return self[key] if key in self else default  # noqa: SIM401

    def __or__(self, other: Settings) -> "Selection":  # type: ignore[override]
        return Selection({**self, **other}, self.declared)


@dataclass(frozen=True)
class Case:
    """A resolved study with ``pulsar`` and ``medium`` in place of ``pulsars`` and ``media``.

    A job's case holds only the settings that its stage is declared to read. So a stage that reads
    any other, even an optional one, fails instead of going stale when that setting changes.
    """

    settings: Settings

    @property
    def pulsar(self) -> Settings:
        """The pulsar's keys, and its ``name``."""
        pulsar: Settings = self.settings["pulsar"]
        return pulsar

    @property
    def medium(self) -> Settings:
        """The medium's keys, and its ``name``."""
        medium: Settings = self.settings["medium"]
        return medium

    @cached_property
    def frequencies(self) -> Floats:
        """The channels in Hz, from the lowest up."""
        return GHZ * np.array(self.pulsar["frequencies_ghz"], dtype=np.float64)

    @cached_property
    def mjds(self) -> Floats:
        """The epochs: the pulsar's own, or evenly spaced."""
        if "mjds" in self.pulsar:
            return np.array(self.pulsar["mjds"])
        epochs = self.observing("epochs")
        spacing = self.observing("span_yr") * YEAR / DAY / epochs
        mjds: Floats = self.settings["observing"]["start_mjd"] + spacing * np.arange(epochs)
        return mjds

    def observing(self, key: str) -> Any:
        """A key of ``observing``, or the pulsar's own value of it."""
        return self.pulsar[key] if key in self.pulsar else self.settings["observing"][key]

    @cached_property
    def scattering(self) -> Scattering:
        """The screen's place and strength."""
        return Scattering(
            distance=KPC * self.pulsar["distance_kpc"],
            screen_fraction=self.pulsar["screen_fraction"],
            scintillation_bandwidth=MHZ * self.pulsar["scintillation_bandwidth_mhz"],
            reference_frequency=GHZ * self.pulsar["reference_frequency_ghz"],
            beta=self.medium["beta"],
        )

    @cached_property
    def channels(self) -> list[Channel]:
        """The scales at each channel."""
        return [self.scattering.at(frequency) for frequency in self.frequencies]

    @cached_property
    def receivers(self) -> dict[str, Flags]:
        """The channels of each of the study's receivers that has any."""
        ghz = np.array(self.pulsar["frequencies_ghz"])
        covered = {
            name: (ghz >= band["lowest_ghz"]) & (ghz <= band["highest_ghz"])
            for name, band in self.settings["receivers"].items()
        }
        return {name: channels for name, channels in covered.items() if channels.any()}

    def random(self, stream: Stream, realisation: int) -> np.random.Generator:
        """A generator that depends on the seed, the two names and its arguments, and no more."""
        return self._generator(f"{self.pulsar['name']}/{self.medium['name']}/{stream}", realisation)

    def array_random(self, stream: ArrayStream, realisation: int) -> np.random.Generator:
        """The same behind every medium, and for the ``background`` in every pulsar too."""
        owner = "" if stream == "background" else self.pulsar["name"]
        return self._generator(f"{owner}//{stream}", realisation)

    def _generator(self, name: str, realisation: int) -> np.random.Generator:
        label = f"{self.settings['seed']}/{name}/{int(realisation)}"
        digest = hashlib.sha256(label.encode()).digest()
        return np.random.Generator(np.random.PCG64(int.from_bytes(digest)))

    def changed(self, **sections: Settings) -> "Case":
        """A copy with other values for some keys, such as ``pulsar={"distance_kpc": 2}``."""
        return Case(
            self.settings | {key: self.settings[key] | new for key, new in sections.items()}
        )
