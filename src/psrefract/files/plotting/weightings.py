"""How every figure labels and draws a weighting."""

from collections.abc import Iterable
from itertools import cycle
from typing import Any, NamedTuple

from psrefract.files.plotting.style import BLUE, COLOURS, GREEN, ORANGE, PURPLE, VERMILION
from psrefract.files.plotting.words import model_label, shortened


class Style(NamedTuple):
    """Markers and dashes tell the weightings apart without colour."""

    label: str
    colour: str
    marker: str
    dashes: Any


_STYLES = {
    "formal": Style("Formal weights", VERMILION, "s", "-"),
    "ism": Style("ISM weights", BLUE, "o", "--"),
    "covariance": Style("Joint weights", GREEN, "D", "-."),
    "likelihood": Style("Likelihood weights", PURPLE, "^", (0, (4, 1, 1, 1, 1, 1))),
}


def style_of(weighting: object) -> Style:
    """A weighting's own style, or a spare one under its name."""
    return _STYLES.get(
        str(weighting), Style(f"{weighting} weights".capitalize(), ORANGE, "v", (0, (7, 2)))
    )


def model_colours(models: Iterable[str]) -> dict[str, str]:
    """A colour for each model, counting from the last and best."""
    return dict(zip(reversed(dict.fromkeys(models)), cycle(COLOURS), strict=False))


def estimator_label(model: str, weighting: str) -> str:
    """A model with its weighting, where it has a choice. A new estimator goes by its own names.

    >>> estimator_label("2_term", "ism"), estimator_label("joint", "covariance")
    ('2-term fit, ISM weights', 'Joint fit')
    """
    if weighting not in _STYLES:
        return f"{model}, {weighting}"
    choice = {"formal": ", formal weights", "ism": ", ISM weights"}.get(weighting, "")
    return shortened(model_label(model), 20) + choice
