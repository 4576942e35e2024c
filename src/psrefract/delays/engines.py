"""The table of engines. A new engine is one folder beside this file, and one entry here.

The study's schema, the screen's range of wavenumbers, a job's resources and the comparison with
wave optics all follow from the entry.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from psrefract.delays.scales import Scattering
from psrefract.delays.screens.screen import Screen
from psrefract.delays.sightline import Track
from psrefract.delays.terms import Delays
from psrefract.units import Floats

#: The τ_d/σ up to which the image engine's rays resolve a pulse of rms width σ. A pulse beyond the
#: second is timed as if it were that wide, which bounds the work.
RESOLVED_BROADENING, MOST_BROADENING = 5, 15


@dataclass(frozen=True)
class Engine:
    """An engine, described without importing it: drawing a screen should not cost a compiler."""

    #: Has ``compute_delays(screen, track, scattering, frequencies, **settings)``.
    module: str
    #: The highest wavenumber that affects its delays, in units of 1/ℓ_r.
    highest_wavenumber: float
    #: Its processor time for each wave, epoch and channel, which sets what a job asks of a cluster.
    seconds_per_wave: float
    #: How many times longer it may take behind a lens.
    lens_slowdown: float = 1
    #: Whether it follows every image of a lens. If not, a study with such a lens gets a warning.
    multiple_images: bool = False
    #: Whether it can time a pulse with a template. It then takes ``pulse_widths`` too.
    templates: bool = False
    #: The keys under ``delays`` that it takes as keyword arguments.
    settings: tuple[str, ...] = ()

    def compute_delays(
        self,
        screen: Screen,
        track: Track,
        scattering: Scattering,
        frequencies: Floats,
        settings: Mapping[str, Any],
        pulse_widths: Floats | None = None,
    ) -> Delays:
        """Import the engine and run it. It takes its own keys from ``settings``."""
        options = {key: settings[key] for key in self.settings}
        if pulse_widths is not None:
            options["pulse_widths"] = pulse_widths
        compute = import_module(self.module).compute_delays
        delays: Delays = compute(screen, track, scattering, frequencies, **options)
        return delays


ENGINES = {
    "paraboloid": Engine(
        "psrefract.delays.paraboloid.engine",
        highest_wavenumber=6,
        seconds_per_wave=3e-9,
        settings=("max_gain",),
    ),
    "image": Engine(
        "psrefract.delays.image.engine",
        highest_wavenumber=20,
        seconds_per_wave=3e-8,
        lens_slowdown=60,
        multiple_images=True,
        templates=True,
    ),
}


def engine_keys() -> list[str]:
    """The keys under ``delays`` that any engine takes."""
    return sorted({key for engine in ENGINES.values() for key in engine.settings})
