"""Simulate and correct the interstellar delays that limit pulsar timing.

The names in ``__all__`` are the whole public API. The modules behind them may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from psrefract.errors import PsrefractError, PsrefractWarning
from psrefract.version import __version__

if TYPE_CHECKING:
    from psrefract.pulsar.enterprise.covariance import screen_covariance
    from psrefract.pulsar.enterprise.model import enterprise_model
    from psrefract.pulsar.enterprise.signal import enterprise_signal
    from psrefract.pulsar.fit.result import Fit
    from psrefract.pulsar.fit.run import fit
    from psrefract.pulsar.mitigate.run import mitigate
    from psrefract.study.load import Study, load_study
    from psrefract.study.simulate import simulate
    from psrefract.toas.load import load_residuals
    from psrefract.workflow.plot import plot

__all__ = [
    "Fit",
    "PsrefractError",
    "PsrefractWarning",
    "Study",
    "__version__",
    "enterprise_model",
    "enterprise_signal",
    "fit",
    "load_residuals",
    "load_study",
    "mitigate",
    "plot",
    "screen_covariance",
    "simulate",
]

# Imported on first use, so that a workflow job pays only for the modules that it needs.
_HOMES = {
    "Fit": "psrefract.pulsar.fit.result",
    "enterprise_model": "psrefract.pulsar.enterprise.model",
    "enterprise_signal": "psrefract.pulsar.enterprise.signal",
    "fit": "psrefract.pulsar.fit.run",
    "load_residuals": "psrefract.toas.load",
    "mitigate": "psrefract.pulsar.mitigate.run",
    "plot": "psrefract.workflow.plot",
    "screen_covariance": "psrefract.pulsar.enterprise.covariance",
    "Study": "psrefract.study.load",
    "load_study": "psrefract.study.load",
    "simulate": "psrefract.study.simulate",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'psrefract' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
