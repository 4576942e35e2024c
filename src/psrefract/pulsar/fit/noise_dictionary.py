"""A fitted model's parameters, as enterprise names them.

enterprise's processes are power laws in fluctuation frequency, and its white noise belongs to
single TOAs of each back end. No conversion would be exact, so the model is fitted once more in that
form.
"""

from dataclasses import replace

import numpy as np

from psrefract.estimators.grouping import labels
from psrefract.estimators.likelihood.model import Model
from psrefract.estimators.likelihood.sample import Sample
from psrefract.estimators.likelihood.search import maximise
from psrefract.estimators.likelihood.terms.term import Parameter, Prior, Term
from psrefract.estimators.likelihood.terms.white import Layout, Noise
from psrefract.pulsar.fit.analysis import Analysis
from psrefract.pulsar.fit.averaging import sample_of
from psrefract.pulsar.fit.single_toas import chromatic_delays, white_noise_within
from psrefract.pulsar.windows import receivers_of
from psrefract.units import NS, Texts

#: The width, in its logarithm, of a prior that holds a parameter at a known value.
_HELD = 0.003


def noise_dictionary(analysis: Analysis, model_name: str) -> dict[str, float]:
    """A model's parameters, for the TOAs' errors as they were before any EFAC or EQUAD.

    The keys lack the pulsar's name, which enterprise puts before each.
    """
    toas, fitted = analysis.grid.residuals, analysis.fitted
    stated = toas.errors if toas.stated_errors is None else toas.stated_errors
    grid = replace(analysis.grid, residuals=replace(toas, errors=stated))
    sample = sample_of(grid)[0]
    # enterprise's processes repeat over the span, so its timing models take DM's trend: DM1, DM2.
    trends = sample.places.power(2)[:, None] * np.vander(sample.mjds - sample.mjds.mean(), 3)
    sample = replace(
        sample,
        design=np.hstack([sample.design, trends]),
        outliers=fitted.sample.outliers * (fitted.sample.errors / sample.errors)[:, None],
    )
    optimum, span = fitted.optima[model_name], float(np.ptp(sample.mjds))
    systems = toas.systems[np.unique(receivers_of(toas), return_index=True)[1]]
    terms, start = _white_noise(systems), dict[str, float]()
    for term in terms:
        start |= term.starts(sample, {})[0]
    start |= optimum.values
    for form, values in filter(
        None, (t.in_enterprise(optimum.values, span) for t in optimum.model.terms)
    ):
        terms.append(form)
        start |= values
    priors = []
    for system, efac, equad in white_noise_within(grid, chromatic_delays(analysis, model_name)):
        for name, value in ((_key(system, "efac"), efac), (_key(system, "equad"), equad / NS)):
            start[name] = value
            priors.append(Prior({name: 1}, np.log(value), _HELD))
    values = maximise(Model(terms, priors), start, sample.stretches()).values
    named = {key: x for term in terms for key, x in term.enterprise_keys(values).items()}
    for system in np.unique(systems):
        efac, equad, ecorr = (values[_key(system, name)] for name in ("efac", "equad", "ecorr"))
        named[_key(system, "efac")] = efac
        named[_key(system, "log10_t2equad")] = np.log10(equad * NS / efac)
        named[_key(system, "log10_ecorr")] = np.log10(ecorr * NS)
    return {name: float(value) for name, value in sorted(named.items())}


def _white_noise(systems: Texts) -> list[Term]:
    """An EFAC, an EQUAD and an ECORR for each system. ``systems`` has that of each receiver."""
    names, owners = np.unique(systems, return_inverse=True)

    def each(kind: str, low: float, high: float, start: float | None = None) -> list[Parameter]:
        return [Parameter(_key(name, kind), low, high, start=start) for name in names]

    def scaled(sample: Sample) -> Layout:
        return Layout(np.arange(len(sample)), owners[sample.receivers], sample.errors)

    def added(sample: Sample) -> Layout:
        units = NS * sample.equad_shares**0.5
        return Layout(np.arange(len(sample)), owners[sample.receivers], units)

    def shared(sample: Sample) -> Layout:
        """Enterprise gives no ECORR to an observation of one TOA."""
        groups = labels(sample.instants, owners[sample.receivers])
        toas = np.bincount(groups, 1 / sample.equad_shares)[groups]
        return Layout(groups, owners[sample.receivers], np.where(toas > 1 + 1e-9, NS, 0))

    return [
        Noise("efac", each("efac", 0.1, 30, start=1), scaled),
        Noise("equad", each("equad", 0.1, 1e7), added),
        Noise("ecorr", each("ecorr", 0.1, 1e7), shared),
    ]


def _key(system: str, name: str) -> str:
    return f"{system}_{name}" if system else name
