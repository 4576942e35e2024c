"""The screen as a signal of enterprise.

enterprise wants a basis and a prior on its coefficients. The screen's delays are taken at a few
frequencies of each observation, called nodes, and the basis interpolates between them. So the basis
is fixed, which lets enterprise keep its products with the data, and only the prior changes.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import linalg

from psrefract.delays.covariance import KOLMOGOROV, REFERENCE, ScreenStatistics
from psrefract.pulsar.enterprise.covariance import screen_of
from psrefract.pulsar.enterprise.library import process, signals
from psrefract.pulsar.enterprise.nodes import interpolation
from psrefract.units import DAY, MHZ, Floats

#: In seconds at 1.4 GHz: the σ of a broad prior on the mean DM, which a model with DMX often fixes.
_MEAN_DELAY = 1e-4
#: A bound on the relative error of the covariance's tables.
_ERROR = 3e-11
#: Each mode's variance is raised by this share. With a signal that pulsars share, enterprise uses
#: half of an LU inverse of the prior, which needs modes that are not too nearly dependent.
_MARGIN = 1e-6


def enterprise_signal(
    log10_bandwidth_mhz: Any, log10_time_s: Any, beta: Any = KOLMOGOROV, name: str = "screen"
) -> Any:
    """A scattering screen, to add to an enterprise model.

    It holds the screen's DM and its refraction, as ``screen_covariance`` does. It leaves the mean
    DM free. Use it with a timing model that has no DMX, and beside a DM process for the plasma that
    does not scatter.

    Parameters
    ----------
    log10_bandwidth_mhz
        log₁₀ of the scintillation bandwidth at 1.4 GHz, in MHz.
    log10_time_s
        log₁₀ of the scintillation time at 1.4 GHz, in seconds.
    beta
        The phase spectrum falls as q^−β, with β from 3 to just under 4.
        Each of these three is a number, or an enterprise parameter such as ``Uniform(-4, 2)``.
    name
        The signal's name. Its parameters are ``PULSAR_screen_log10_bandwidth_mhz`` and so on.

    Returns
    -------
    type
        An enterprise signal class, which adds to others with ``+``.

    Examples
    --------
    >>> import psrefract
    >>> from enterprise.signals import gp_signals, parameter
    >>> screen = psrefract.enterprise_signal(parameter.Uniform(-4, 2), parameter.Uniform(0, 4))
    >>> model = gp_signals.TimingModel() + screen
    >>> screen.signal_id
    'screen'
    """
    function = signals("signal_base").function
    prior = function(mode_covariance)(
        log10_bandwidth_mhz=log10_bandwidth_mhz, log10_time_s=log10_time_s, beta=beta
    )
    return process(prior, function(mode_basis)(), name)


@dataclass(frozen=True)
class NodeModes:
    """Patterns over the nodes, none of which holds any mean DM."""

    times: Floats
    frequencies: Floats
    #: From the modes' amplitudes to the nodes' delays, and back.
    shapes: Floats
    inverse: Floats

    @classmethod
    def of(cls, times: Floats, frequencies: Floats) -> "NodeModes":
        """Those that a typical screen excites equally and independently.

        enterprise inverts the prior. Between the nodes themselves it is too nearly singular for
        that, but between these modes any screen's is not far from diagonal.
        """
        typical = ScreenStatistics(MHZ, max(float(np.ptp(times)) / 100, DAY))
        rest = linalg.null_space((frequencies[None] / REFERENCE) ** -2)
        powers, axes = linalg.eigh(rest.T @ _node_covariance(typical, times, frequencies) @ rest)
        units, sizes = rest @ axes, np.sqrt(np.abs(powers))
        return cls(times, frequencies, units * sizes, (units / sizes).T)


def mode_basis(toas: Floats, freqs: Floats) -> tuple[Floats, NodeModes]:
    """The matrix from the modes, and last from the mean DM, to TOAs given in s and MHz."""
    basis, times, frequencies = interpolation(toas, freqs)
    modes = NodeModes.of(times, frequencies)
    return np.column_stack([basis @ modes.shapes, (freqs * MHZ / REFERENCE) ** -2]), modes


def mode_covariance(
    labels: NodeModes,
    log10_bandwidth_mhz: float = 0,
    log10_time_s: float = 2.5,
    beta: float = KOLMOGOROV,
) -> Floats:
    """The covariance of the modes' amplitudes, and last the variance of the mean DM's delay."""
    screen = screen_of(10.0**log10_bandwidth_mhz, 10.0**log10_time_s, beta)
    nodes = _node_covariance(screen, labels.times, labels.frequencies)
    modes = labels.inverse @ nodes @ labels.inverse.T
    modes[np.diag_indices_from(modes)] *= 1 + _MARGIN
    prior: Floats = linalg.block_diag((modes + modes.T) / 2, _MEAN_DELAY**2)
    return prior


def _node_covariance(screen: ScreenStatistics, times: Floats, frequencies: Floats) -> Floats:
    delays = screen.response("delay", times, frequencies)
    nodes = screen.covariance(delays, delays)
    # Neighbouring nodes are all but equal, so the tables' own error must not show.
    nodes[np.diag_indices_from(nodes)] += _ERROR * np.sqrt(len(nodes)) * np.abs(nodes).max()
    return nodes
