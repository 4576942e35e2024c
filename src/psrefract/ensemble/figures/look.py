"""What a study adds to each of its figures."""

from collections.abc import Sequence

from psrefract.files.plotting.style import Look
from psrefract.study.case import Settings


def look_of(settings: Settings, *more: str, engines: Sequence[str] = ()) -> Look:
    """The study's style, and for the metadata its seed, its engine or those given, and any more."""
    used = [f"engine {name}" for name in engines or [settings["delays"]["engine"]]]
    return Look(settings["figures"]["style"], (f"seed {settings['seed']}", *used, *more))
