"""TOAs averaged into cells: a few parts of each receiver's band, in each observation."""

from dataclasses import replace

import numpy as np
from scipy import linalg, sparse

from psrefract.estimators.grouping import group_epochs, labels, membership
from psrefract.estimators.likelihood.outliers import OUTLYING
from psrefract.estimators.likelihood.sample import SIMULTANEOUS, Sample
from psrefract.estimators.series.statistics import timing_terms
from psrefract.pulsar.grid import EpochGrid
from psrefract.toas.residuals import Residuals
from psrefract.toas.windows import receivers_of
from psrefract.units import DAY, MHZ, YEAR, Floats, Integers

#: In ln ν: the widest band that is one part, and the width of the parts of a very wide band.
_NARROW, _PART = 0.1, 0.15
_FEWEST_PARTS, _MOST_PARTS = 3, 12
#: In ln ν: the width of the slices that each have a constant. It is 6 MHz at 1.4 GHz.
_SLICE = 0.0045
#: In days: the longest that one observation lasts.
_OBSERVATION = 0.5


def parts_of_bands(toas: Residuals, window_days: float) -> EpochGrid:
    """The TOAs in epochs, with a channel for each part of each receiver's band."""
    toas = toas.in_order()
    epochs, receivers = group_epochs(toas.mjds, window_days), receivers_of(toas)
    logs, days = np.log(toas.frequencies), group_epochs(toas.mjds, _OBSERVATION)
    parts = np.zeros(len(logs), dtype=np.int64)
    for receiver in range(receivers.max() + 1):
        rows = receivers == receiver
        low, width = logs[rows].min(), np.ptp(logs[rows])
        # A wideband TOA's frequency wanders across its band, but it is one measurement.
        slices = labels(days[rows], (logs[rows] // _NARROW).astype(np.int64)).max() + 1
        if width > _NARROW and slices > 1.3 * len(np.unique(days[rows])):
            count = np.clip(round(width / _PART), _FEWEST_PARTS, _MOST_PARTS)
            parts[rows] = np.minimum((logs[rows] - low) / width * count, count - 1)
    channels = labels(receivers, parts)
    centres = np.bincount(channels, logs) / np.bincount(channels)
    return EpochGrid(toas, epochs, np.argsort(np.argsort(centres))[channels], binned=True)


def observations_of(grid: EpochGrid) -> Integers:
    """A number for each TOA's observation: one receiver, on one day of one epoch."""
    receivers, days = receivers_of(grid.residuals), np.zeros(len(grid.epochs), dtype=np.int64)
    for receiver in range(receivers.max() + 1):
        rows = receivers == receiver
        days[rows] = group_epochs(grid.residuals.mjds[rows], _OBSERVATION)
    return labels(grid.epochs, receivers, days)


def sub_integrations_of(toas: Residuals) -> Integers:
    """The groups that share an ECORR in enterprise: a back end's TOAs within a second of the first.

    A TOA that would be alone has no ECORR there, and has the number -1 here.
    """
    mjds = toas.mjds if toas.barycentric_mjds is None else toas.barycentric_mjds
    back_ends = np.unique(toas.back_end_names, return_inverse=True)[1]
    seconds = np.zeros(len(mjds), dtype=np.int64)
    for back_end in range(back_ends.max() + 1):
        rows = back_ends == back_end
        seconds[rows] = group_epochs(mjds[rows], 1 / DAY)
    groups = labels(back_ends, seconds)
    return np.where(np.bincount(groups)[groups] > 1, groups, -1)


def flattened(toas: Residuals, cells: Integers) -> tuple[Residuals, int]:
    """The TOAs less the fixed pattern across each cell, and the count of outliers among them.

    Scintillation lights up another part of a cell each time, which would turn any such pattern
    into noise in its mean. An outlier keeps its value, but its error grows to match.
    """
    slices = labels(receivers_of(toas), (np.log(toas.frequencies) // _SLICE).astype(np.int64))
    errors, counts = toas.errors, np.bincount(cells)[cells]
    for _pass in range(3):
        values = toas.values - _pattern(toas.values, errors, cells, slices)[slices]
        distances = np.abs(values - _medians(values, errors, cells)[cells])
        scores, judged = distances / toas.errors, counts > 3
        usual = max(1, 1.5 * np.median(scores[judged])) if judged.any() else 1
        wild = judged & (scores > OUTLYING * usual)
        errors = np.where(wild, 3 * distances, toas.errors)
        if not wild.any():
            break
    return replace(toas, values=values, errors=errors), int(wild.sum())


def _pattern(values: Floats, errors: Floats, cells: Integers, slices: Integers) -> Floats:
    """A constant for each slice, from the differences within cells alone."""
    weights = errors**-2
    totals = np.bincount(cells, weights)
    deviations = values - (np.bincount(cells, weights * values) / totals)[cells]
    shared = sparse.csr_array((weights, (cells, slices)))
    normal = (
        np.diag(np.bincount(slices, weights)) - (shared.T @ (shared / totals[:, None])).toarray()
    )
    # A prior as broad as the deviations keeps a slice with few TOAs from following their noise.
    spread = np.mean(weights * deviations**2 + 1) / np.mean(weights)
    normal += np.eye(len(normal)) / spread
    constants: Floats = linalg.solve(
        normal, np.bincount(slices, weights * deviations), assume_a="sym"
    )
    return constants


def _medians(values: Floats, errors: Floats, cells: Integers) -> Floats:
    """The median of each cell, in which a TOA counts by 1/σ."""
    order = np.lexsort((values, cells))
    totals = np.bincount(cells, 1 / errors)
    return values[order][
        np.searchsorted(np.cumsum(1 / errors[order]), np.cumsum(totals) - totals / 2)
    ]


def sample_of(grid: EpochGrid) -> tuple[Sample, int]:
    """Average the TOAs. Also gives how many of them were outliers within their cells."""
    observations = observations_of(grid)
    rows = labels(observations, grid.channels)
    toas, wild = flattened(grid.residuals, rows)
    weights = toas.errors**-2
    totals, firsts = np.bincount(rows, weights), np.unique(rows, return_index=True)[1]
    mean = membership(rows, weights / totals[rows]).T
    dates = np.bincount(observations, toas.mjds) / np.bincount(observations)
    # Sub-bands that are systems of their own differ in date by seconds. They share one instead.
    instants = labels(grid.epochs, group_epochs(dates, SIMULTANEOUS)[observations])
    mjds = (np.bincount(instants, toas.mjds) / np.bincount(instants))[instants[firsts]]
    lit = toas.fluxes > 0
    with np.errstate(invalid="ignore"):
        fluxes = np.bincount(rows, np.where(lit, toas.fluxes, 0)) / np.bincount(rows, lit)
    years = (mjds - mjds.min()) * DAY / YEAR
    subs = sub_integrations_of(toas)
    sample = Sample(
        mjds=mjds,
        frequencies=(mean @ toas.frequencies**-2) ** -0.5,  # so that dispersion is exact
        values=mean @ toas.values,
        errors=1 / np.sqrt(totals),
        equad_shares=np.bincount(rows, weights**2) / totals**2,
        ecorr_shares=sparse.csr_array(mean @ membership(subs + 1, np.where(subs < 0, 0.0, 1.0))),
        fluxes=fluxes,
        epochs=grid.epochs[firsts],
        epoch_mjds=grid.mjds[grid.epochs[firsts]],
        observations=observations[firsts],
        receivers=receivers_of(toas)[firsts],
        channels=grid.channels[firsts],
        back_ends=np.unique(toas.back_end_names, return_inverse=True)[1][firsts],
        design=timing_terms(years) if toas.design is None else mean @ toas.design,
        outliers=np.zeros((len(mjds), 0)),
        position=toas.pulsar.position,
    )
    return sample, wild


def receiver_names(toas: Residuals) -> list[str]:
    """A name for each receiver: its system, with its frequency if that does not tell it apart."""
    receivers = receivers_of(toas)
    members = [toas.take(receivers == number) for number in range(receivers.max() + 1)]
    systems = [str(each.systems[0]) for each in members]
    return [
        system
        if system and systems.count(system) == 1
        else f"{system}_{np.median(each.frequencies) / MHZ:.0f}MHz".lstrip("_")
        for system, each in zip(systems, members, strict=True)
    ]
