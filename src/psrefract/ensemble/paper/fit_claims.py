"""What the paper says of the corrected series. Each docstring is a claim and then its rule."""

from itertools import pairwise

import numpy as np

from psrefract.ensemble.paper.bootstrap import Estimate, median
from psrefract.ensemble.paper.evidence import Evidence
from psrefract.ensemble.paper.scope import MODELS, WEIGHTINGS
from psrefract.ensemble.paper.sweep import BANDWIDTHS_MHZ, HIGH_BAND, WHOLE_BAND
from psrefract.ensemble.paper.trials import fit_rms
from psrefract.ensemble.paper.verdicts import Check, Checks, Range, above, below
from psrefract.study.case import Case
from psrefract.study.geometry import sight_line_of
from psrefract.study.white_noise import noise_of
from psrefract.units import NS

_HIGHER = ("3_term", "4_term")


def square_law_is_worse(evidence: Evidence) -> Checks:
    """Square-law media give larger and less stationary errors.

    For B1937+21, under each fit and weighting, t_inf has a larger rms and a lower spectral index
    than in the Kolmogorov medium.
    """
    square_law, kolmogorov = evidence.square_law, evidence.distant
    for weighting in WEIGHTINGS:
        for model in reversed(MODELS):
            subject, index = f"{square_law.name}, {model} {weighting}", "spectral_index"
            size = square_law.fit(model, weighting) / kolmogorov.fit(model, weighting)
            colour = square_law.fit(model, weighting, index) - kolmogorov.fit(
                model, weighting, index
            )
            yield Check(subject, "rms over Kolmogorov's", size, above(1))
            yield Check(subject, "spectral index less Kolmogorov's", colour, below(0))


def refractive_memory(evidence: Evidence) -> Checks:
    """Corrected series are correlated over the refractive time.

    Under each fit with formal weights, t_inf's correlation time is within a factor of 3 of the time
    that the sight line takes to cross the lowest channel's refractive scale.
    """
    for each in evidence.cases:
        for model in reversed(MODELS):
            ratio = each.fit(model, "formal", "correlation_time_days") / _refractive_days(each.case)
            statistic = "correlation time over refractive time"
            yield Check(f"{each.name}, {model} formal", statistic, ratio, Range(1 / 3, 3))


def more_terms_help(evidence: Evidence) -> Checks:
    """With formal weights, 3 and 4 terms leave smaller and whiter errors than 2, but more white
    noise.

    Against the 2-term fit, each has a lower rms, a spectral index above 2/yr that is nearer zero,
    and a larger white-noise share.
    """  # noqa: D205
    for each in evidence.cases:
        for model in _HIGHER:
            subject = f"{each.name}, {model} formal"
            rms, index, white = (
                np.abs([each.fit(fit, "formal", column) for fit in (model, "2_term")])
                for column in ("rms_ns", "spectral_index_high", "white_rms_ns")
            )
            yield Check(subject, "rms over the 2-term fit's", rms[0] / rms[1], below(1))
            yield Check(subject, "|index| less the 2-term fit's", index[0] - index[1], below(0))
            yield Check(subject, "white noise over the 2-term fit's", white[0] / white[1], above(1))


def highest_is_not_enough(evidence: Evidence) -> Checks:
    """The highest channel alone is not enough.

    Before and after the timing-model fit, the ISM's rms there exceeds the white noise, and the
    whole rms exceeds that of the 2-term fit with ISM weights.
    """
    for each in evidence.cases:
        noise = noise_of(each.case)
        white = np.hypot(noise.errors[-1], noise.jitter) / NS
        for column, stage in (("rms_ns", "before"), ("postfit_rms_ns", "after")):
            subject = f"{each.subject(each.highest)}, {stage} the timing fit"
            ism = each.term("total", each.highest, column) / white
            whole = each.fit("high_frequency", "formal", column) / each.fit("2_term", "ism", column)
            yield Check(subject, "ISM's rms over the white noise", ism, above(1))
            yield Check(subject, "rms over that of 2_term ism", whole, above(1))


def weights_gain_most(evidence: Evidence) -> Checks:
    """Down-weighting the low channels is the largest gain.

    The 2-term fit with ISM weights leaves less than the better of 3 and 4 terms with formal ones.
    """
    for each in evidence.cases:
        more_terms = np.min([each.fit(model, "formal") for model in _HIGHER], axis=0)
        ratio = each.fit("2_term", "ism") / more_terms
        yield Check(str(each.name), "rms by reweighting over rms by more terms", ratio, below(1))


def below_ten_nanoseconds(evidence: Evidence) -> Checks:
    """A nearby, weakly scattered pulsar gets below 10 ns with 2 terms.

    With ISM weights, the rms of t_inf is below 10 ns, and so is the ISM's share of it: for
    J0030+0451, and for J1713+0747.
    """
    shares = {
        "arrivals": ("rms_ns", "rms (ns)"),
        "ism": ("ism_rms_ns", "ISM's share (ns)"),
        "white": ("white_rms_ns", "white noise's share (ns)"),
    }
    for weighting in reversed(WEIGHTINGS):
        nearest = fit_rms(*evidence.nearest, MODELS["2_term"], weighting)
        for share, (column, statistic) in shares.items():
            required = below(10) if weighting == "ism" and share != "white" else None
            for name, rms in (
                ("J0030+0451 kolmogorov", median(nearest[share])),
                (evidence.nearby.name, evidence.nearby.fit("2_term", weighting, column)),
            ):
                yield Check(f"{name}, 2_term {weighting}", statistic, rms, required)


def band_width(evidence: Evidence) -> Checks:
    """A wider band is less correlated, and a narrow one cannot separate the higher terms.

    The delays at the edges of the study's band are less correlated than at 1.2 and 1.6 GHz. In that
    narrow band, 3 and 4 terms both leave more than 2, with formal weights.
    """
    for each in evidence.cases:
        case, narrow = each.narrow
        ratio = median(each.simulated["decorrelation"]) / median(narrow["decorrelation"])
        yield Check(str(each.name), "1 - correlation, wide band over narrow", ratio, above(1))
        rms = {m: median(fit_rms(case, narrow, x, "formal")["arrivals"]) for m, x in MODELS.items()}
        for model in _HIGHER:
            subject, ratio = f"{each.name}, {model} formal", rms[model] / rms["2_term"]
            yield Check(subject, "narrow band's rms over the 2-term fit's", ratio, above(1))


def low_frequencies_harm(evidence: Evidence) -> Checks:
    """Low frequencies do more harm as the scattering grows.

    The harm is the rms of the formal 2-term fit from 0.2 GHz up, over that from 0.8 GHz up. It
    grows from a scintillation bandwidth of 1000 MHz to one of 0.1 MHz, and over each decade.
    """

    def harm(bandwidth: float) -> Estimate:
        whole, high = (
            evidence.sweep[bandwidth, "formal", band] for band in (WHOLE_BAND, HIGH_BAND)
        )
        return median(whole) / median(high)

    decades = BANDWIDTHS_MHZ[::2]
    for weaker, stronger in [(decades[0], decades[-1]), *pairwise(decades)]:
        statistic = f"harm at {stronger:g} MHz over that at {weaker:g} MHz"
        yield Check(str(evidence.nearby.name), statistic, harm(stronger) / harm(weaker), above(1))


def sixth_power_steadies(evidence: Evidence) -> Checks:
    """For a distant pulsar, fitting nu^-2 and nu^-6 leaves a more stationary series than nu^-2.

    For B1937+21 in both media, with formal weights, the added term raises t_inf's spectral index.
    """
    for each in (evidence.distant, evidence.square_law):
        rise = median(each.simulated["index_after_2_and_6"]) - median(
            each.simulated["index_after_2"]
        )
        yield Check(str(each.name), "rise in spectral index", rise, above(0))


def band_pass(evidence: Evidence) -> Checks:
    """The 2-term fit's extra noise has a band-pass spectrum.

    With formal weights, the median spectrum of the ISM's share of t_inf peaks at over twice its
    power at the lowest frequency, and at over twice that at the highest.
    """
    for each in evidence.cases:
        spectrum = median(each.simulated["ism_spectrum_after_2"])
        for end, name in ((0, "lowest"), (-1, "highest")):
            ratio = spectrum.max(axis=1) / spectrum[:, end]
            yield Check(str(each.name), f"peak power over the {name} frequency's", ratio, above(2))


def _refractive_days(case: Case) -> float:
    """The lowest channel's ℓ_r, over the sight line's rms speed with the Earth's share."""
    track = sight_line_of(case).track
    daily = track(case.mjds + 0.5).positions - track(case.mjds - 0.5).positions
    return float(case.channels[0].refractive_scale / np.sqrt(np.mean(np.sum(daily**2, axis=1))))
