"""Each pulsar's noise, by the standard model and by ours, and what it leaves for the search."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from array_search_common import (
    BINARIES,
    COMMON_HARMONICS,
    GAMMAS,
    LOG_AMPLITUDES,
    Seen,
    optimal_statistic,
)
from enterprise.signals import gp_signals, signal_base, utils
from enterprise.signals.parameter import Uniform
from enterprise_extensions.frequentist.optimal_statistic import OptimalStatistic
from in_enterprise import pulsar_of
from scipy import linalg

import psrefract
from psrefract.delays.covariance import REFERENCE
from psrefract.delays.solar_wind import ecliptic_position
from psrefract.estimators.grouping import membership
from psrefract.estimators.likelihood.model import Model
from psrefract.estimators.likelihood.sample import Places, basis_of
from psrefract.estimators.likelihood.search import best_of
from psrefract.estimators.likelihood.terms.power_law import RED_HARMONICS, FourierPowerLaw
from psrefract.estimators.likelihood.terms.term import Parameter
from psrefract.pulsar.fit.analysis import grid_of
from psrefract.pulsar.fit.averaging import sample_of
from psrefract.pulsar.fit.back_ends import entries_of, noise_of_back_ends
from psrefract.toas.residuals import Pulsar, Residuals
from psrefract.units import DAY, MHZ

#: The standard model's power laws, each with its power of the radio frequency.
_INDICES: dict[str, float | Parameter] = {
    "red_noise": 0,
    "dm_gp": 2,
    "chrom_gp": Parameter("chrom_gp_idx", 2.5, 10, step=1),
}
#: The chromatic index and γ from which its searches start.
_CHROMATIC_STARTS = (4, 2.5), (8, 0.5)


def toas_of(pulsar: Any) -> Residuals:
    """A pulsar that enterprise has read, with a back end for each half of its channels.

    Its timing model becomes the one that a fit takes for granted, with NE_SW and with a JUMP for
    every channel. Those take the mean DM. The frequencies lose the Earth's Doppler shift, or that
    DM and the JUMPs would together free a yearly delay of any size.
    """
    channels = np.unique(pulsar.flags["chan"], return_inverse=True)[1]
    centres = np.bincount(channels, MHZ * pulsar.freqs) / np.bincount(channels)
    mjds, frequencies, position = (
        pulsar.toas / DAY,
        centres[channels],
        ecliptic_position(pulsar.pos),
    )
    wind = Places.of(mjds, frequencies, position).wind
    timing = pulsar.Mmat[:, np.not_equal(pulsar.fitpars, "DM")]
    design = np.column_stack([timing, membership(channels).toarray(), wind])
    return Residuals(
        *(mjds, frequencies, pulsar.residuals, pulsar.toaerrs),
        systems=np.where(frequencies < np.median(frequencies), "low", "high"),
        design=basis_of(design),
        pulsar=Pulsar(pulsar.name, position),
    )


def as_pulsar(toas: Residuals) -> Any:
    """The other way: what enterprise needs of those."""
    assert toas.design is not None
    return pulsar_of(toas, toas.design)


def standard_noise(toas: Residuals, hint: dict[str, float] | None = None) -> dict[str, float]:
    """The likeliest EFACs, EQUADs, ECORRs, and power laws of red, DM and chromatic noise.

    They are fitted in enterprise's own form, from two chromatic processes and from any hint.
    """
    sample, prefix = sample_of(grid_of(toas, None)[1])[0], f"{toas.pulsar.name}_"
    span, back_ends = float(np.ptp(sample.mjds)), np.unique(toas.back_end_names)
    laws = [FourierPowerLaw(name, span, index) for name, index in _INDICES.items()]
    model = Model([*noise_of_back_ends(back_ends), *laws])
    start = {key: x for term in model.terms for key, x in term.starts(sample, {})[0].items()}
    level, lowest = start["chrom_gp_log10_A"], np.log10(sample.frequencies.min() / REFERENCE)
    starts = [
        start
        | {
            "chrom_gp_log10_A": level + index * lowest,
            "chrom_gp_idx": index,
            "chrom_gp_gamma": gamma,
        }
        for index, gamma in _CHROMATIC_STARTS
    ]
    if hint:
        starts.append(start | {key.removeprefix(prefix): x for key, x in hint.items()})
    found = best_of(model, starts, [sample]).values
    named = {key: x for law in laws for key, x in law.enterprise_keys(found).items()}
    named |= {key: x for _, key, x in entries_of(back_ends, found)}
    return {prefix + key: float(x) for key, x in named.items()}


def seen_under(noise: dict[str, float], pulsar: Any) -> Seen:
    """X and Z from enterprise's own matrices, for all of a noise model but its red noise."""
    silent = noise | {f"{pulsar.name}_red_noise_log10_A": -25}
    array = signal_base.PTA([psrefract.enterprise_model(silent)(pulsar)])
    (basis,), (white,), (normal,), (prior,) = (
        get({}) for get in (array.get_basis, array.get_ndiag, array.get_TNT, array.get_phiinv)
    )
    waves = utils.createfourierdesignmatrix_red(pulsar.toas, RED_HARMONICS)[0]
    columns = np.column_stack([pulsar.residuals, waves])
    normal = normal + (prior if prior.ndim == 2 else np.diag(prior))
    shared = white.solve(columns, left_array=basis)
    taken = shared.T @ linalg.cho_solve(linalg.cho_factor(normal), shared)
    products = white.solve(columns, left_array=columns) - taken
    return Seen(pulsar.pos, float(np.ptp(pulsar.toas)), products[1:, 0], products[1:, 1:])


def compared(
    array: Sequence[Seen], pulsars: Sequence[Any], noises: Sequence[dict[str, float]]
) -> dict[str, float]:
    """How far the search's ln L and optimal statistic are from those of the real programs."""
    spectrum = utils.powerlaw(
        log10_A=Uniform(-18, -11)("gw_log10_A"), gamma=Uniform(0, 7)("gw_gamma")
    )
    common = gp_signals.FourierBasisGP(
        spectrum, components=COMMON_HARMONICS, Tspan=float(array[0].span), name="gw"
    )
    models = (psrefract.enterprise_model(noise) + common for noise in noises)
    whole = signal_base.PTA([model(each) for model, each in zip(models, pulsars, strict=True)])
    reds = [
        seen.variances(
            noise[f"{each.name}_red_noise_log10_A"], noise[f"{each.name}_red_noise_gamma"]
        )
        for seen, each, noise in zip(array, pulsars, noises, strict=True)
    ]
    grid = np.sum(
        [each.log_likelihoods(red) for each, red in zip(array, reds, strict=True)], axis=0
    )
    places = [(BINARIES, 60), (BINARIES, 50), (BINARIES, 68), (3, 70), (12, 45)]
    points = [{"gw_gamma": GAMMAS[g], "gw_log10_A": LOG_AMPLITUDES[a]} for g, a in places]
    theirs = np.array([whole.get_lnlikelihood(point) for point in points])
    statistic = OptimalStatistic(pulsars, gamma_common=13 / 3, pta=whole)
    square, sigma = statistic.compute_os(points[0])[3:]
    shared = array[0].variances(points[0]["gw_log10_A"], 13 / 3, COMMON_HARMONICS)
    ours = optimal_statistic(array, [shared + red for red in reds])
    return {
        "range of ln L": float(np.ptp(theirs)),
        "error of ln L": float(np.ptp(theirs - [grid[place] for place in places])),
        "error of A² in σ": float((ours[0] - square) / sigma),
        "relative error of σ": float(ours[1] / sigma - 1),
    }
