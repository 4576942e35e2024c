"""The fit's own processes, as the bases and priors that enterprise takes.

enterprise finds each argument by its name: ``toas`` in seconds, ``freqs`` in MHz and ``pos`` from
the pulsar, and the rest among the parameters.
"""

import numpy as np

from psrefract.delays.solar_wind import ecliptic_position
from psrefract.estimators.grouping import group_epochs, membership
from psrefract.estimators.likelihood.sample import Places
from psrefract.estimators.likelihood.terms.decorrelating import Decorrelating
from psrefract.estimators.likelihood.terms.event import recovery
from psrefract.estimators.likelihood.terms.gusts import Gusts
from psrefract.pulsar.enterprise.nodes import SPACING, interpolation
from psrefract.units import DAY, MHZ, NS, Floats

#: Each node's variance is raised by this share, so that enterprise can invert a smooth prior.
_MARGIN = 1e-7
#: In days: TOAs this close see the same gust.
_GUST = 0.01


def decorrelating_basis(
    toas: Floats, freqs: Floats, narrowest: float = 0.3
) -> tuple[Floats, Places]:
    """From nodes that resolve a width L of at least ``narrowest``."""
    basis, times, frequencies = interpolation(toas, freqs, min(SPACING, narrowest / 3))
    return basis, Places.of(times / DAY, frequencies, None)


def decorrelating_prior(
    labels: Places,
    log10_rms_ns: float = 2,
    index: float = 3,
    log10_time_days: float = 1,
    log10_width: float = -0.5,
) -> Floats:
    """The covariance of the nodes."""
    term, given = Decorrelating(), (10**log10_rms_ns, index, 10**log10_time_days, 10**log10_width)
    values = {each.name: value for each, value in zip(term.parameters, given, strict=True)}
    prior = term.covariance(values, labels, labels)
    prior[np.diag_indices_from(prior)] *= 1 + _MARGIN
    return prior


def event_basis(
    toas: Floats, freqs: Floats, mjd: float = 0, log10_decay_days: float = 2, index: float = 0
) -> tuple[Floats, Floats]:
    """One column: the event's shape."""
    shape = recovery(toas / DAY, mjd, 10**log10_decay_days) * (freqs / 1400) ** -index
    return shape[:, None], np.zeros(1)


def event_prior(labels: Floats, log10_rms_ns: float = 3) -> Floats:
    """The variance of its amplitude."""
    return np.full(1, (NS * 10**log10_rms_ns) ** 2)


def gusts_basis(toas: Floats, freqs: Floats, pos: Floats) -> tuple[Floats, Floats]:
    """A column for each observation: the delay of one electron in a cubic centimetre at 1 au."""
    mjds = toas / DAY
    groups, wind = (
        group_epochs(mjds, _GUST),
        Places.of(mjds, freqs * MHZ, ecliptic_position(pos)).wind,
    )
    return membership(groups, wind).toarray(), np.bincount(groups, mjds) / np.bincount(groups)


def gusts_prior(labels: Floats, log10_rms_cm3: float = 0) -> Floats:
    """The covariance of the wind's density."""
    prior: Floats = 100**log10_rms_cm3 * Gusts().in_time({}, labels, labels)
    return prior
