"""A fitted model's parameters, as enterprise names them.

enterprise's processes are power laws in fluctuation frequency, and its white noise belongs to
single TOAs of each back end. No conversion would be exact, so the model is fitted once more in that
form.
"""

from dataclasses import replace

import numpy as np

from psrefract.estimators.grouping import labels
from psrefract.estimators.likelihood.models import scintillation_time, stretches
from psrefract.estimators.likelihood.processes import CHROMATIC, power_law
from psrefract.estimators.likelihood.sample import Sample
from psrefract.estimators.likelihood.search import Model, Prior, maximise
from psrefract.estimators.likelihood.terms import BANDWIDTH, Noise, Parameter, Screen, Term
from psrefract.pulsar.fit.analysis import Analysis
from psrefract.pulsar.fit.averaging import sample_of
from psrefract.pulsar.fit.single_toas import chromatic_delays, white_noise_within
from psrefract.pulsar.windows import receivers_of
from psrefract.units import NS, Floats, Integers, Texts

#: The harmonics of the DM and the chromatic process. The red noise has 30.
HARMONICS = 100
#: The width, in its logarithm, of a prior that holds a parameter at a known value.
_HELD = 0.003


def noise_dictionary(analysis: Analysis, model_name: str) -> dict[str, float]:
    """A model's parameters, for the TOAs' errors as they were before any EFAC or EQUAD."""
    toas, fitted = analysis.cells.residuals, analysis.fitted
    stated = toas.errors if toas.stated_errors is None else toas.stated_errors
    cells = replace(analysis.cells, residuals=replace(toas, errors=stated))
    sample = sample_of(cells)[0]
    # enterprise's processes repeat over the span, so its timing models take DM's trend: DM1, DM2.
    trends = sample.places.power(2)[:, None] * np.vander(sample.mjds - sample.mjds.mean(), 3)
    sample = replace(
        sample,
        design=np.hstack([sample.design, trends]),
        outliers=fitted.sample.outliers * (fitted.sample.errors / sample.errors)[:, None],
    )
    optimum, span = fitted.optima[model_name], float(np.ptp(sample.mjds))
    ism = fitted.background.chromatic_terms(optimum.model)
    screens = [term for term in ism if isinstance(term, Screen)]
    systems = toas.systems[np.unique(receivers_of(toas), return_index=True)[1]]
    processes = [fitted.background.red, power_law("dm_gp", span, 2, HARMONICS)]
    if CHROMATIC in ism:
        processes.append(
            power_law("chrom_gp", span, Parameter("chrom_gp_idx", 2.5, 10, 1), HARMONICS)
        )
    white = _white_noise(systems)
    known, error = optimum.values, float(np.median(sample.errors))
    start = {
        p.name: 1 if p.name.endswith("efac") else error / NS for t in white for p in t.parameters
    } | known
    start |= {
        "dm_gp_log10_A": np.log10(known["dm_rms_100_days_pc_cm3"]) - 9.5,
        "dm_gp_gamma": known["dm_index"] + 1,
        "chrom_gp_log10_A": np.log10(known.get("chromatic_rms_100_days_ns", 1)) - 16,
        "chrom_gp_gamma": 2,
        "chrom_gp_idx": known.get("chromatic_index", 4),
    }
    priors = list(optimum.model.priors)
    for system, efac, equad in white_noise_within(cells, chromatic_delays(analysis, model_name)):
        for name, value in ((_key(system, "efac"), efac), (_key(system, "equad"), equad / NS)):
            start[name] = value
            priors.append(Prior({name: 1}, np.log(value), _HELD))
    model = Model([*white, *processes, *screens], priors)
    values = maximise(model, start, stretches(sample)).values
    named = {p.name: values[p.name] for process in processes for p in process.parameters}
    for system in np.unique(systems):
        efac, equad, ecorr = (values[_key(system, name)] for name in ("efac", "equad", "ecorr"))
        named[_key(system, "efac")] = efac
        named[_key(system, "log10_t2equad")] = np.log10(equad * NS / efac)
        named[_key(system, "log10_ecorr")] = np.log10(ecorr * NS)
    for screen in screens:
        prefix, bandwidth = f"{screen.prefix}screen_", values[screen.prefix + BANDWIDTH]
        named[f"{prefix}log10_bandwidth_mhz"] = np.log10(bandwidth)
        named[f"{prefix}log10_time_s"] = np.log10(scintillation_time(values, screen.prefix))
        named[f"{prefix}beta"] = screen.statistics(values).beta
    pulsar = toas.pulsar.name or "pulsar"
    return {f"{pulsar}_{name}": float(value) for name, value in sorted(named.items())}


def _white_noise(systems: Texts) -> list[Term]:
    """An EFAC, an EQUAD and an ECORR for each system. ``systems`` has that of each receiver."""
    names, owners = np.unique(systems, return_inverse=True)

    def each(kind: str, low: float, high: float) -> list[Parameter]:
        return [Parameter(_key(name, kind), low, high) for name in names]

    def shared(sample: Sample) -> tuple[Integers, Integers, Floats]:
        """Enterprise gives no ECORR to an observation of one TOA."""
        groups = labels(sample.instants, owners[sample.receivers])
        toas = np.bincount(groups, 1 / sample.equad_shares)[groups]
        return groups, owners[sample.receivers], np.where(toas > 1 + 1e-9, NS, 0)

    return [
        Noise(each("efac", 0.1, 30), lambda s: (np.arange(len(s)), owners[s.receivers], s.errors)),
        Noise(
            each("equad", 0.1, 1e7),
            lambda s: (np.arange(len(s)), owners[s.receivers], NS * s.equad_shares**0.5),
        ),
        Noise(each("ecorr", 0.1, 1e7), shared),
    ]


def _key(system: str, name: str) -> str:
    return f"{system}_{name}" if system else name
