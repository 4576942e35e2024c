"""What the paper says of the delays. Each docstring is a claim and then its rule."""

import numpy as np

from psrefract.delays.terms import TERMS
from psrefract.ensemble.paper.bootstrap import Estimate, median, scatter
from psrefract.ensemble.paper.evidence import CaseEvidence, Evidence
from psrefract.ensemble.paper.scaling import LAWS, Scalings
from psrefract.ensemble.paper.verdicts import Check, Checks, Range, above, below
from psrefract.ensemble.stages.term_statistics import sampling_of

#: Two radio exponents that differ by less than this are the same.
TOLERANCE = 0.02
_EXCESS = "radio exponent, measured less printed"


def smooth_scaling(evidence: Evidence) -> Checks:
    """A smooth screen follows Table 1.

    Each of the ten radio exponents is within 0.02 of the printed one.
    """
    for quantity in LAWS:
        excess = _excess(evidence.scalings["smooth"], quantity)
        yield Check(f"B1937+21 smooth, {quantity}", _EXCESS, excess, Range(-TOLERANCE, TOLERANCE))


def weaker_scaling(evidence: Evidence) -> Checks:
    """Turbulent screens scale more weakly with frequency than Table 1.

    In both media, each delay's radio exponent is more than 0.02 above the printed one.
    """
    for each in (evidence.distant, evidence.square_law):
        for term in reversed(TERMS):
            excess = _excess(evidence.scalings[each.name.medium], term)
            yield Check(f"{each.name}, {term}", _EXCESS, excess, above(TOLERANCE))


def dm_leads(evidence: Evidence) -> Checks:
    """DM is the largest and the reddest term.

    At each channel shown, DM has a larger rms and a lower spectral index than any other term.
    """
    for each in evidence.cases:
        for channel, subject in each.at_each_channel():
            (rms, *other_rms), (index, *other_indices) = (
                [each.term(term, channel, column) for term in TERMS]
                for column in ("rms_ns", "spectral_index")
            )
            size, colour = rms / np.max(other_rms, axis=0), index - np.min(other_indices, axis=0)
            yield Check(subject, "rms of DM over the next largest", size, above(1))
            yield Check(subject, "spectral index of DM less the next lowest", colour, below(0))


def centre_follows_geo(evidence: Evidence) -> Checks:
    """DM,C is correlated with Geo.

    At each channel shown, their correlation is above 0.5.
    """
    for each in evidence.cases:
        for channel, subject in each.at_each_channel():
            value = median(each.simulated["centre_with_geo"][:, channel])
            yield Check(subject, "correlation of DM,C with Geo", value, above(0.5))


def flux_opposes_dm(evidence: Evidence) -> Checks:
    """Flux and DM are anticorrelated by 20 to 40% in a Kolmogorov medium, with more scatter in a
    square-law one.

    At each channel shown, the correlation is between -0.4 and -0.2 in both Kolmogorov cases, and
    its standard deviation for B1937+21 is larger in the square-law medium.
    """  # noqa: D205
    for each in (evidence.distant, evidence.nearby):
        for channel, subject in each.at_each_channel():
            value = median(each.simulated["flux_with_dm"][:, channel])
            yield Check(subject, "correlation of flux with DM", value, Range(-0.4, -0.2))
    for channel, subject in evidence.square_law.at_each_channel():
        square_law, kolmogorov = (
            scatter(each.simulated["flux_with_dm"][:, channel])
            for each in (evidence.square_law, evidence.distant)
        )
        yield Check(subject, "its scatter over Kolmogorov's", square_law / kolmogorov, above(1))


def yearly_peaks(evidence: Evidence) -> Checks:
    """Spectra have peaks near 1/yr.

    In the lowest channel, the most power between 0.8 and 1.25/yr is over 1.5 times that at both 0.5
    and 2/yr: for Bary, and for at least one other term or the flux.
    """
    for each in evidence.cases:
        others = [_prominence(each, term) for term in (*TERMS, "flux") if term != "bary"]
        subject = each.subject(0)
        yield Check(subject, "peak's prominence in Bary", _prominence(each, "bary"), above(1.5))
        yield Check(subject, "greatest prominence elsewhere", np.max(others, axis=0), above(1.5))


def shallower_than_waves(evidence: Evidence) -> Checks:
    """No term is as steep as a gravitational-wave background.

    In each spectral band, every term at every channel shown has an index above -4.
    """
    for column, band in (("spectral_index", "below"), ("spectral_index_high", "above")):
        for each in evidence.cases:
            indices = [each.term(t, channel, column) for t in TERMS for channel in each.channels]
            statistic = f"lowest spectral index {band} 2/yr"
            yield Check(str(each.name), statistic, np.min(indices, axis=0), above(-4))


def weeks_to_months(evidence: Evidence) -> Checks:
    """Most terms are correlated over weeks to months.

    At each channel shown, more than three of the six terms have a correlation time between 7 and
    180 days.
    """
    for each in evidence.cases:
        for channel, subject in each.at_each_channel():
            days = np.array([each.term(term, channel, "correlation_time_days") for term in TERMS])
            count = np.where(np.isnan(days), np.nan, (days > 7) & (days < 180)).sum(axis=0)
            yield Check(subject, "terms correlated over 7 to 180 days", count, above(3))


def bary_in_square_law(evidence: Evidence) -> Checks:
    """Bary is larger and more periodic in square-law media.

    At each channel shown, Bary's rms, and the share of its variance in a yearly sinusoid, are both
    larger than in the Kolmogorov medium.
    """
    media = evidence.square_law, evidence.distant
    for channel, subject in evidence.square_law.at_each_channel():
        rms = [each.term("bary", channel, "rms_ns") for each in media]
        share = [median(each.simulated["yearly_share_of_bary"][:, channel]) for each in media]
        yield Check(subject, "rms of Bary over Kolmogorov's", rms[0] / rms[1], above(1))
        yield Check(subject, "yearly share over Kolmogorov's", share[0] / share[1], above(1))


def _excess(scalings: Scalings, quantity: str) -> Estimate:
    return scalings.estimate("radio", quantity) - scalings.value(LAWS[quantity].radio_printed)


def _prominence(each: CaseEvidence, term: str) -> Estimate:
    """The most power near 1/yr over the larger of the powers an octave to either side."""
    frequencies, spectra = (
        sampling_of(each.case).frequencies,
        each.terms[term, 0]["spectrum_ns2_yr"],
    )
    near = (frequencies > 0.8) & (frequencies < 1.25)
    if frequencies[0] > 0.5 or frequencies[-1] < 2 or not near.any():
        return median(np.full(len(spectra), np.nan))
    flanks = [np.abs(np.log(frequencies / flank)).argmin() for flank in (0.5, 2)]
    return median(spectra[:, near].max(axis=1) / spectra[:, flanks].max(axis=1))
