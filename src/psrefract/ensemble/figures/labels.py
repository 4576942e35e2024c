"""What the figures call things."""

from itertools import count

from psrefract.study.case import Case

#: The paper's name for each delay.
TERM_LABELS = {
    "dm": "DM",
    "dm_centre": "DM,C",
    "dm_image": "DM,I",
    "geo": "Geo",
    "bary": "Bary",
    "diff": "Diff",
}


def case_label(case: Case) -> str:
    """A case's pulsar and medium."""
    return f"{shortened(case.pulsar['name'], 24)}, {shortened(case.medium['name'], 24)}"


def channel_label(case: Case, channel: int) -> str:
    """A channel's frequency to the nearest MHz, or more finely if that would not tell it apart."""
    frequencies = case.pulsar["frequencies_ghz"]
    digits = next(
        n for n in count(3) if len({round(f, n) for f in frequencies}) == len(frequencies)
    )
    return f"{round(frequencies[channel], digits):.10g} GHz"


def shortened(name: str, most: int) -> str:
    """A user's name for something, cut in the middle if it would overrun its panel.

    >>> shortened("dispersion_and_scattering", 11)
    'dispe…ering'
    """
    return name if len(name) <= most else f"{name[: most // 2]}…{name[-((most - 1) // 2) :]}"
