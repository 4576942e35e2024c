"""Simulate and correct the interstellar delays that limit pulsar timing.

The names in ``__all__`` are the whole public API. The modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from psrefract.errors import PsrefractError, PsrefractWarning
from psrefract.version import __version__

if TYPE_CHECKING:
    from psrefract.api.enterprise import enterprise_signal
    from psrefract.api.fitting import Fit, fit
    from psrefract.api.residuals import load_residuals, mitigate
    from psrefract.api.screen import screen_covariance
    from psrefract.stages.simulate import simulate
    from psrefract.study.load import Study, load_study

__all__ = [
    "Fit",
    "PsrefractError",
    "PsrefractWarning",
    "Study",
    "__version__",
    "enterprise_signal",
    "fit",
    "load_residuals",
    "load_study",
    "mitigate",
    "screen_covariance",
    "simulate",
]

# Imported on first use, so that a workflow job pays only for the modules that it needs.
_HOMES = {
    "Fit": "psrefract.api.fitting",
    "enterprise_signal": "psrefract.api.enterprise",
    "fit": "psrefract.api.fitting",
    "load_residuals": "psrefract.api.residuals",
    "mitigate": "psrefract.api.residuals",
    "screen_covariance": "psrefract.api.screen",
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
