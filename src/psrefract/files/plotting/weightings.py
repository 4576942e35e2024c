"""How every figure labels and draws a weighting."""

from typing import Any, NamedTuple

from psrefract.files.plotting.style import BLUE, GREEN, ORANGE, PURPLE, VERMILION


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
