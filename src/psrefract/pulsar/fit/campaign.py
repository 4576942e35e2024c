"""How a pulsar was observed, in the form of a study: the same channels at every epoch."""

from dataclasses import dataclass

import numpy as np
from scipy.sparse.csgraph import connected_components

from psrefract.estimators.likelihood.recipes import SCREENED
from psrefract.estimators.likelihood.sample import Sample
from psrefract.pulsar.fit.analysis import Analysis
from psrefract.pulsar.fit.averaging import receiver_names
from psrefract.units import GHZ, MHZ, NS, Flags, Floats, Integers

#: A channel that is in fewer of the epochs than this is left out.
_RARE = 0.1
#: Channels that are closer than these in ln ν become one, and belong to one receiver.
_SAME, _SAME_BAND = 0.03, 0.07


@dataclass(frozen=True)
class Campaign:
    """The channels, their noise and their receivers."""

    frequencies: Floats
    errors_ns: Floats
    jitter_ns: float
    #: Each receiver's name and its lowest and highest GHz, from the most used down. None overlap.
    receivers: list[tuple[str, float, float]]
    #: The frequencies of the channels that were left out.
    rare: Floats


def campaign_of(analysis: Analysis) -> Campaign:
    """That of the data, with the white noise of ``dm_screen``."""
    sample, values = analysis.fitted.sample, analysis.fitted.optima[SCREENED].values
    names = receiver_names(analysis.grid.residuals)
    equads, ecorrs = (
        np.array([values.get(f"{kind}_{name}_ns", 0) for name in names])
        for kind in ("equad", "ecorr")
    )
    channels = [sample.take(sample.channels == channel) for channel in np.unique(sample.channels)]
    shares = np.array([len(set(each.epochs)) for each in channels]) / len(analysis.grid.mjds)
    frequencies = np.array([np.median(each.frequencies) for each in channels])
    usual = shares >= min(_RARE, shares.max() / 3)
    kept = np.flatnonzero(usual)[np.argsort(frequencies[usual])]
    owners = np.array([channels[channel].receivers[0] for channel in kept])
    jitter = ecorrs[owners].min()
    efac, weights = _efac(values, sample), np.empty(len(kept))
    for place, (channel, owner) in enumerate(zip(kept, owners, strict=True)):
        errors = efac * channels[channel].errors / NS
        variance = np.mean(np.minimum(errors, np.percentile(errors, 90)) ** 2) + equads[owner] ** 2
        variance += np.count_nonzero(owners == owner) * (ecorrs[owner] ** 2 - jitter**2)
        weights[place] = shares[channel] / variance
    merged = np.append(0, np.cumsum(np.diff(np.log(frequencies[kept])) > _SAME))
    totals = np.bincount(merged, weights)
    centres = np.bincount(merged, weights * frequencies[kept]) / totals
    receivers = []
    bands = _bands(sample, owners, np.log(frequencies[kept]))
    for members in sorted(bands, key=lambda m: -shares[kept][m].max()):
        band, own = centres[merged[members]], set(owners[members])
        name = names[own.pop()] if len(own) == 1 else f"{band.mean() / MHZ:.0f}MHz"
        receivers.append((name, band.min() / GHZ - 2e-4, band.max() / GHZ + 2e-4))
    shared = float(np.hypot(jitter, values.get("jitter_ns", 0)))
    return Campaign(centres, 1 / np.sqrt(totals), shared, receivers, frequencies[~usual])


def _efac(values: dict[str, float], sample: Sample) -> float:
    """That of most cells. Two back ends on one signal gain nothing from the noise they share."""
    if "twin_own_efac" not in values or sample.twins.mean() < 0.5:
        return values["efac"]
    return float(np.hypot(values["twin_own_efac"], np.sqrt(2) * values["twin_shared_efac"]))


def _bands(sample: Sample, owners: Integers, logs: Floats) -> list[Flags]:
    """Groups of channels that are one receiver to a plan, given their systems and ln ν in order.

    Systems are joined if they are used at once, as sub-bands are. They are also joined if they
    overlap, as a back end and its successor do, or each would be credited with the other's TOAs.
    """
    instants = [set(sample.instants[sample.receivers == owner]) for owner in owners]
    linked = np.array([[len(a & b) > 0.8 * len(a) for b in instants] for a in instants])
    linked |= np.abs(logs[:, None] - logs) < _SAME_BAND
    between = np.arange(len(owners))
    for first, last in np.argwhere(linked):
        linked[first] |= (min(first, last) <= between) & (between <= max(first, last))
    count, groups = connected_components(linked)
    return [groups == group for group in range(count)]
