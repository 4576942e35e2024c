"""A fitted model's parameters, as enterprise names them.

enterprise's processes are power laws in fluctuation frequency, and its white noise belongs to
single TOAs of each back end. No conversion would be exact, so the model is fitted once more in that
form.
"""

from collections.abc import Sequence
from dataclasses import replace
from itertools import product

import numpy as np

from psrefract.estimators.likelihood.model import Model
from psrefract.estimators.likelihood.sample import LONG, Sample
from psrefract.estimators.likelihood.search import maximise, on_the_whole
from psrefract.estimators.likelihood.terms.term import Values
from psrefract.messages import note, warn
from psrefract.pulsar.fit.analysis import Analysis
from psrefract.pulsar.fit.averaging import sample_of
from psrefract.pulsar.fit.back_ends import entries_of, noise_of_back_ends, noise_within_cells
from psrefract.pulsar.fit.single_toas import chromatic_delays
from psrefract.pulsar.grid import EpochGrid
from psrefract.pulsar.threads import one_thread

#: The usual uniform priors, by the end of a key. These are those of enterprise_extensions 3.0.
_USUAL_PRIORS = {
    "efac": (0.01, 10),
    "log10_t2equad": (-9, -5),
    "log10_ecorr": (-9, -5),
    "red_noise_log10_A": (-20, -11),
    "gp_log10_A": (-20, -10),
    "gamma": (0, 7),
    "idx": (0, 7),
}


@one_thread
def noise_dictionary(analysis: Analysis, model_name: str) -> dict[str, float]:
    """A model's parameters, for the TOAs' errors as they were before any EFAC or EQUAD.

    The keys lack the pulsar's name, which enterprise puts before each.
    """
    grid, sample = _with_stated_errors(analysis)
    known, span = analysis.fitted.optima[model_name], float(np.ptp(sample.mjds))
    back_ends = np.unique(grid.residuals.back_end_names)
    terms, start = noise_of_back_ends(back_ends), dict[str, float]()
    for term in terms:
        start |= term.starts(sample, {})[0]
    start |= known.values
    for term in known.model.terms:
        if form := term.in_enterprise(known.values, span):
            terms.append(form[0])
            start |= form[1]
    priors = []
    for values, prior in noise_within_cells(grid, chromatic_delays(analysis, model_name)):
        start |= values
        priors.append(prior)
    found = on_the_whole(maximise(Model(terms, priors), start, sample.stretches(LONG)), sample)

    named = {key: x for term in terms for key, x in term.enterprise_keys(found.values).items()}
    keys = {}
    for name, key, value in entries_of(back_ends, found.values):
        named[key], keys[name] = value, key
    named = {key: float(value) for key, value in sorted(named.items())}
    _tell_doubts(named, sorted(keys.get(name, name) for name in found.on_bounds()))
    return named


def _with_stated_errors(analysis: Analysis) -> tuple[EpochGrid, Sample]:
    """The data as enterprise takes them, with the fit's outliers still discounted."""
    toas, fitted = analysis.grid.residuals, analysis.fitted.sample
    stated = toas.errors if toas.stated_errors is None else toas.stated_errors
    grid = replace(analysis.grid, residuals=replace(toas, errors=stated))
    sample = sample_of(grid)[0]
    # enterprise's processes repeat over the span, so its timing models take DM's trend: DM1, DM2.
    trends = sample.places.power(2)[:, None] * np.vander(sample.mjds - sample.mjds.mean(), 3)
    outliers = fitted.outliers * (fitted.errors / sample.errors)[:, None]
    return grid, replace(sample, design=np.hstack([sample.design, trends]), outliers=outliers)


def _tell_doubts(named: Values, limits: Sequence[str]) -> None:
    """Say which values are no measurements, and which a sampler's priors would rule out."""
    if limits:
        note(
            "In the noise dictionary, these lie on a bound of the search, so they are limits and "
            f"not measurements: {', '.join(limits)}."
        )
    below, above = list[str](), list[str]()
    for (key, value), (end, (low, high)) in product(named.items(), _USUAL_PRIORS.items()):
        if key.endswith(end) and not low <= value <= high:
            text = f"{key} is {value:.3g} (the prior is {low:g} to {high:g})"
            (below if value < low else above).append(text)
    usual = "the usual priors of enterprise_extensions"
    if below:
        note(
            f"In the noise dictionary, {', '.join(below)}. That is below {usual}, and too small "
            "to matter. To start a sampler, use the prior's lowest value."
        )
    if above:
        warn(
            f"In the noise dictionary, {', '.join(above)}. That is above {usual}, so widen them "
            "before you sample."
        )
