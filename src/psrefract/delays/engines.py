"""The table of engines. A new engine is one module, one entry here, and its name in the schema."""

from collections.abc import Callable
from dataclasses import dataclass
from importlib import import_module

from psrefract.delays.terms import Delays


@dataclass(frozen=True)
class Engine:
    """An engine, described without importing it: drawing a screen should not cost a compiler."""

    #: Has ``compute_delays(screen, track, scattering, frequencies, **settings)``.
    module: str
    #: It sees waves up to this many times 1/ℓ_r.
    finest: float
    #: The keys under ``delays`` that it takes as keyword arguments.
    settings: tuple[str, ...] = ()

    def load(self) -> Callable[..., Delays]:
        """Import the engine's ``compute_delays``."""
        compute_delays: Callable[..., Delays] = import_module(self.module).compute_delays
        return compute_delays


ENGINES = {
    "paraboloid": Engine("psrefract.delays.paraboloid", finest=6, settings=("max_gain",)),
    "image": Engine("psrefract.delays.image", finest=20),
}
