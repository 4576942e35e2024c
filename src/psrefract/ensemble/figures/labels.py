"""What the figures call things."""

from itertools import count

from psrefract.estimators.series.background import AMPLITUDE
from psrefract.files.plotting.words import medium_label, pulsar_label
from psrefract.study.case import Case
from psrefract.study.guess import GUESSED
from psrefract.study.intervals import too_few_for_intervals

#: The paper's name for each delay.
TERM_LABELS = {
    "dm": "DM",
    "dm_centre": "DM,C",
    "dm_image": "DM,I",
    "geo": "Geo",
    "bary": "Bary",
    "diff": "Diff",
}
#: What each is, for a caption.
TERMS_IN_WORDS = (
    "the path added by the image's spread (Diff), the barycentring error (Bary), the path added by "
    "the image's offset (Geo), the change in dispersion over the image (DM,I) and out to its "
    "centre (DM,C), and the dispersion about the direct line of sight, averaged over the "
    "image's width (DM)"
)
BANDS_IN_WORDS = "and bands span the 16th to the 84th percentile"
BACKGROUND_IN_WORDS = (
    "a gravitational-wave (GW) background from binary black holes, with a characteristic strain of "
    f"{AMPLITUDE / 1e-15:g} × 10⁻¹⁵ at one cycle a year"
)
#: The limit of a detectable amplitude. ``benchmarks/amplitude.py`` measures it.
SEARCH_IN_WORDS = (
    "The amplitude is for a search that models the error as stationary noise. Behind strong "
    "scattering, one that knew the error's exact covariance could see a weaker background."
)


def terms_of(case: Case) -> dict[str, str]:
    """The name of each delay that a case has."""
    return TERM_LABELS | ({"template": "Template"} if "pulse_width_us" in case.pulsar else {})


def terms_in_words(case: Case) -> str:
    """What those are, for a caption."""
    template = "what matching a template adds to the mean delay (Template), "
    return template * ("template" in terms_of(case)) + TERMS_IN_WORDS


def qualified(caption: str, realisations: int) -> str:
    """The caption of a figure with intervals, and a word on any that rest on too few screens."""
    return f"{caption} {too_few_for_intervals(realisations)}".rstrip()


def term_symbol(label: str) -> str:
    """The symbol of the delay with that name."""
    return rf"$\Delta t_\mathrm{{{label.replace(',', '{,}')}}}$"


def sight_line(pulsar: str, medium: str) -> str:
    """A case, for a caption.

    >>> sight_line("B1937+21", "kolmogorov")
    'PSR B1937+21 behind the Kolmogorov medium'
    """
    return f"{pulsar_label(pulsar)} behind the {medium_label(medium)}"


def case_in_words(case: Case) -> str:
    """A case and its strength of scattering, for a caption."""
    pulsar = case.pulsar
    mhz, ghz = pulsar["scintillation_bandwidth_mhz"], pulsar["reference_frequency_ghz"]
    strength = f"{mhz:g} MHz at {ghz:g} GHz"
    if GUESSED in pulsar:
        strength = f"{mhz:.2g} MHz at {ghz:g} GHz, a guess from the DM"
    line = sight_line(pulsar["name"], case.medium["name"])
    return f"{line} (scintillation bandwidth {strength})"


def channel_label(case: Case, channel: int) -> str:
    """A channel's frequency to the nearest MHz, or more finely if that would not tell it apart."""
    frequencies = case.pulsar["frequencies_ghz"]
    digits = next(
        n for n in count(3) if len({round(f, n) for f in frequencies}) == len(frequencies)
    )
    return f"{round(frequencies[channel], digits):.10g} GHz"
