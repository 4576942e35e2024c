"""enterprise itself: importing it, and making its Gaussian processes safe for a sampler."""

from importlib import import_module
from typing import Any

from psrefract.errors import PsrefractError


def signals(name: str) -> Any:
    """One of the modules of ``enterprise.signals``."""
    try:
        return import_module(f"enterprise.signals.{name}")
    except ImportError as error:
        raise PsrefractError(
            f"enterprise cannot be imported ({error}). Install SuiteSparse (libsuitesparse-dev on "
            "Debian), and then the enterprise extra from the checkout: pip install '.[enterprise]'"
        ) from None


def process(prior: Any, basis: Any, name: str) -> Any:
    """A Gaussian process that stays right when a sampler goes back to an earlier point.

    enterprise 3.5 keeps only the latest prior, but remembers having made the latest two. It also
    clears the prior when the basis changes. This remembers one, and for the basis too.
    """
    signal = signals("gp_signals").BasisGP(prior, basis, name=name, combine=False)
    if not hasattr(signal, "_construct_prior"):  # another release, which works in another way
        return signal

    def latest_prior(self: Any, params: Any) -> None:
        vars(self).pop("_cache__construct_prior", None)
        signal._construct_prior(self, params)

    once = signals("signal_base").cache_call(["prior_params", "basis_params"], limit=1)
    return type(signal)(signal.__name__, (signal,), {"_construct_prior": once(latest_prior)})
