"""The screen as a signal of enterprise.

enterprise wants a basis and a prior on its coefficients. The coefficients are the screen's delays
at a few frequencies of each observation, and the basis interpolates between them. So the basis is
fixed, which lets enterprise keep its products with the data, and only the prior changes.
"""

from typing import Any

import numpy as np
from scipy.interpolate import BarycentricInterpolator

from psrefract.api.screen import screen_of
from psrefract.delays.covariance import KOLMOGOROV, REFERENCE
from psrefract.errors import PsrefractError
from psrefract.observed.channels import runs
from psrefract.observed.windows import group_epochs
from psrefract.units import DAY, MHZ, Floats

#: In days: how long an observation may last. In ln ν: the gap that parts two of its bands, and
#: the width that each node beyond the first two stands for.
_OBSERVATION, _GAP, _NODE = 0.04, 0.2, 0.18


def enterprise_signal(
    log10_bandwidth_mhz: Any, log10_time_s: Any, beta: Any = KOLMOGOROV, name: str = "screen"
) -> Any:
    """A scattering screen, to add to an enterprise model.

    It holds the screen's DM and its refraction, as ``screen_covariance`` does. Use it with a timing
    model that fits the mean DM and has no DMX, and beside a DM process for the plasma that does
    not scatter.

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
    try:
        from enterprise.signals import gp_signals, signal_base
    except ImportError as error:
        raise PsrefractError(
            f"enterprise cannot be imported ({error}). Install SuiteSparse (libsuitesparse-dev on "
            "Debian), and then the enterprise extra from the checkout: pip install '.[enterprise]'"
        ) from None
    prior = signal_base.function(node_covariance)(
        log10_bandwidth_mhz=log10_bandwidth_mhz, log10_time_s=log10_time_s, beta=beta
    )
    basis = signal_base.function(node_basis)()
    return gp_signals.BasisGP(prior, basis, name=name, combine=False)


def node_basis(toas: Floats, freqs: Floats) -> tuple[Floats, Floats]:
    """The matrix from the nodes to the TOAs, and each node's time in s and frequency in MHz.

    It is delay × ν² that is interpolated in ln ν, so dispersion is exact.
    """
    logs, observations = np.log(freqs), group_epochs(toas / DAY, _OBSERVATION)
    bands = [
        rows
        for observation in range(observations.max() + 1)
        for rows in runs(np.flatnonzero(observations == observation), logs, _GAP)
    ]
    nodes = [_nodes(logs[rows]) for rows in bands]
    basis, first = np.zeros((len(toas), sum(map(len, nodes)))), 0
    for rows, own in zip(bands, nodes, strict=True):
        weights = BarycentricInterpolator(own, np.eye(len(own)))(logs[rows]) if len(own) > 1 else 1
        basis[rows, first : first + len(own)] = weights * np.exp(2 * (own - logs[rows, None]))
        first += len(own)
    times = np.repeat([toas[rows].mean() for rows in bands], list(map(len, nodes)))
    return basis, np.column_stack([times, np.exp(np.concatenate(nodes))])


def node_covariance(
    labels: Floats,
    log10_bandwidth_mhz: float = 0,
    log10_time_s: float = 2.5,
    beta: float = KOLMOGOROV,
) -> Floats:
    """The covariance of the nodes' delays in s², made positive by a choice of the mean DM."""
    screen = screen_of(10.0**log10_bandwidth_mhz, 10.0**log10_time_s, beta)
    times, frequencies = labels[:, 0], labels[:, 1] * MHZ
    delays = screen.response("delay", times, frequencies)
    matrix = screen.covariance(delays, delays)
    dm = (frequencies / REFERENCE) ** -2
    dm /= np.linalg.norm(dm)
    product = matrix @ dm
    product -= dm * (dm @ product) / 2
    matrix -= np.outer(dm, product) + np.outer(product, dm)
    # Neighbouring nodes are all but equal. This is the size of the covariance's own error.
    level = np.trace(matrix)
    positive: Floats = matrix + level * (np.outer(dm, dm) + 1e-12 * np.eye(len(dm)))
    return positive


def _nodes(logs: Floats) -> Floats:
    """Chebyshev's nodes across a band, or its own frequencies if it has no more than those."""
    distinct, count = np.unique(logs.round(3)), 2 + int(np.ceil(np.ptp(logs) / _NODE))
    if len(distinct) <= count:
        return distinct
    nodes: Floats = (
        logs.min() + logs.max() - np.ptp(logs) * np.cos(np.pi * (np.arange(count) + 0.5) / count)
    ) / 2
    return nodes
