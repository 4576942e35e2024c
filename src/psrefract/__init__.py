"""Simulate and correct the interstellar delays that limit pulsar timing.

The names in ``__all__`` are the whole public API. The modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from psrefract.errors import PsrefractError, PsrefractWarning
from psrefract.version import __version__

if TYPE_CHECKING:
    from psrefract.stages.simulate import simulate
    from psrefract.study.load import Study, load_study

__all__ = ["PsrefractError", "PsrefractWarning", "Study", "__version__", "load_study", "simulate"]

# Imported on first use, so that a workflow job pays only for the modules that it needs.
_HOMES = {
    "Study": "psrefract.study.load",
    "load_study": "psrefract.study.load",
    "simulate": "psrefract.stages.simulate",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'psrefract' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
