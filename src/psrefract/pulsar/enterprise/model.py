"""A fit's whole noise model, for enterprise."""

import inspect
import re
from collections.abc import Callable, Mapping
from functools import reduce
from operator import add
from typing import Any

from psrefract.errors import PsrefractError, check_number
from psrefract.estimators.likelihood.terms.power_law import CHROMATIC_HARMONICS, RED_HARMONICS
from psrefract.pulsar.enterprise import processes
from psrefract.pulsar.enterprise.library import process, signals
from psrefract.pulsar.enterprise.signal import enterprise_signal

_WHITE = ("efac", "log10_t2equad", "log10_ecorr")


def enterprise_model(noise: Mapping[str, float], free: Mapping[str, Any] | None = None) -> Any:
    """The whole of a fit's noise model, as an enterprise model.

    It has the timing model, the white noise, the red noise, and each process and event that the
    dictionary has. The pulsar's timing model needs a free DM, DM1 and DM2, and no DMX.

    Parameters
    ----------
    noise
        A noise dictionary: ``Fit.noise``, ``Fit.noise_of(model)``, or what ``noise.json`` holds.
    free
        Some of its keys, each with a prior such as ``Uniform(-18, -11)``. The rest are held at the
        dictionary's values. Each parameter has its key for a name.

    Returns
    -------
    type
        An enterprise model. Call it on a pulsar, or first add a background to it with ``+``.

    Examples
    --------
    >>> import psrefract
    >>> from enterprise.signals.parameter import Uniform
    >>> noise = {
    ...     "P_efac": 1.1, "P_log10_t2equad": -7, "P_log10_ecorr": -7,
    ...     "P_red_noise_log10_A": -14, "P_red_noise_gamma": 3,
    ... }
    >>> model = psrefract.enterprise_model(noise, free={"P_red_noise_gamma": Uniform(0, 7)})
    >>> callable(model)
    True
    """
    entries = _Entries(noise, free or {})
    white, selections = signals("white_signals"), signals("selections")
    by_back_end, each = selections.Selection(selections.by_backend), entries.by_back_end()
    parts = [
        signals("gp_signals").TimingModel(use_svd=True),
        white.MeasurementNoise(efac=each, log10_t2equad=each, selection=by_back_end),
        white.EcorrKernelNoise(log10_ecorr=each, selection=by_back_end),
    ]
    for pattern, build in _PROCESSES.items():
        parts += [build(entries, name) for name in entries.names(pattern)]
    entries.check_all_used()
    return reduce(add, parts)


class _Entries:
    """A dictionary's entries as enterprise's parameters, by their keys less the pulsar's name."""

    def __init__(self, noise: Mapping[str, float], free: Mapping[str, Any]) -> None:
        marks = [key for key in noise if key.endswith("_red_noise_gamma")]
        if len(marks) != 1:
            raise PsrefractError(
                f"The noise dictionary has {len(marks)} keys that end in _red_noise_gamma. It must "
                "be one pulsar's, as Fit.noise is."
            )
        if unknown := sorted(free.keys() - noise.keys()):
            raise PsrefractError(
                f"free has {', '.join(unknown)}, which the noise dictionary lacks."
            )
        self._prefix, self._free = marks[0].removesuffix("red_noise_gamma"), free
        for key, value in noise.items():
            check_number(key, value, -1e9, 1e9)
        self.values = {key.removeprefix(self._prefix): value for key, value in noise.items()}
        self._unused = {key for key in self.values if not key.endswith(_WHITE)}

    def names(self, pattern: str) -> list[str]:
        """The processes whose names match."""
        found = (re.match(f"({pattern})_", key) for key in self._unused)
        return sorted({match[1] for match in found if match})

    def is_free(self, key: str) -> bool:
        """Whether it has a prior."""
        return self._prefix + key in self._free

    def parameter(self, key: str) -> Any:
        """The parameter of a key: free or held."""
        if key not in self.values:
            raise PsrefractError(f"The noise dictionary lacks {self._prefix + key}.")
        self._unused.discard(key)
        kind = self._free.get(self._prefix + key) or signals("parameter").Constant(self.values[key])
        return kind(self._prefix + key) if isinstance(kind, type) else kind

    def bound(self, function: Callable[..., Any], name: str, **fixed: float) -> Any:
        """A function as enterprise takes one, with a process's entries for its parameters."""
        optional = inspect.signature(function).parameters.values()
        keys = [p.name for p in optional if p.default is not p.empty and p.name not in fixed]
        given = {key: self.parameter(f"{name}_{key}") for key in keys}
        return signals("signal_base").function(function)(**given, **fixed)

    def by_back_end(self) -> type:
        """What enterprise takes for a kind of parameter. It gives each back end its own entry."""

        def choose(_: type, wanted: str) -> Any:
            if keys := [key for key in self.values if wanted.endswith(f"_{key}")]:
                return self.parameter(max(keys, key=len))
            known = ", ".join(key.removesuffix("_efac") for key in self.values if "efac" in key)
            raise PsrefractError(f"The noise dictionary lacks {wanted}. Its back ends are {known}.")

        return type("ByBackEnd", (signals("parameter").Parameter,), {"__new__": choose})

    def check_all_used(self) -> None:
        """Refuse entries that no process has taken, which would be lost in silence."""
        if unused := sorted(self._prefix + key for key in self._unused):
            raise PsrefractError(f"psrefract has no process with the keys {', '.join(unused)}.")


def _power_law(entries: _Entries, name: str) -> Any:
    spectrum = {key: entries.parameter(f"{name}_{key}") for key in ("log10_A", "gamma")}
    index = entries.parameter("chrom_gp_idx") if name == "chrom_gp" else 2 * (name == "dm_gp")
    harmonics = RED_HARMONICS if name == "red_noise" else CHROMATIC_HARMONICS
    basis = signals("gp_bases").createfourierdesignmatrix_chromatic(nmodes=harmonics, idx=index)
    return process(signals("utils").powerlaw(**spectrum), basis, name)


def _screen(entries: _Entries, name: str) -> Any:
    keys = "log10_bandwidth_mhz", "log10_time_s", "beta"
    bandwidth, time, beta = (entries.parameter(f"{name}_{key}") for key in keys)
    return enterprise_signal(bandwidth, time, beta, name)


def _decorrelating(entries: _Entries, name: str) -> Any:
    prior, key = entries.bound(processes.decorrelating_prior, name), f"{name}_log10_width"
    narrowest = 10 ** entries.values[key] / (2 if entries.is_free(key) else 1)
    return process(
        prior, entries.bound(processes.decorrelating_basis, name, narrowest=narrowest), name
    )


def _event(entries: _Entries, name: str) -> Any:
    parts = processes.event_prior, processes.event_basis
    prior, basis = (entries.bound(each, name) for each in parts)
    return process(prior, basis, name)


def _gusts(entries: _Entries, name: str) -> Any:
    parts = processes.gusts_prior, processes.gusts_basis
    prior, basis = (entries.bound(each, name) for each in parts)
    return process(prior, basis, name)


#: What builds each process, by the pattern of its name.
_PROCESSES: dict[str, Callable[[_Entries, str], Any]] = {
    "red_noise|dm_gp|chrom_gp": _power_law,
    "(?:second_)?screen": _screen,
    "decorrelating": _decorrelating,
    r"event_\d+": _event,
    "wind_gusts": _gusts,
}
