"""What the figures call things."""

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
WEIGHTING_LABELS = {"formal": "Formal weights", "ism": "ISM weights", "covariance": "Joint weights"}


def case_label(case: Case) -> str:
    """A case's pulsar and medium."""
    return f"{shortened(case.pulsar['name'], 24)}, {shortened(case.medium['name'], 24)}"


def frequency_label(frequency_ghz: float) -> str:
    """A channel, to the nearest MHz."""
    return f"{round(frequency_ghz, 3):g} GHz"


def shortened(name: str, most: int) -> str:
    """A user's name for something, cut in the middle if it would overrun its panel.

    >>> shortened("dispersion_and_scattering", 11)
    'dispe…ering'
    """
    return name if len(name) <= most else f"{name[: most // 2]}…{name[-((most - 1) // 2) :]}"
