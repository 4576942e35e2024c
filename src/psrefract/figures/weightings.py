"""How every figure labels and draws a weighting."""

from typing import NamedTuple

from psrefract.figures.style import BLUE, GREEN, ORANGE, PURPLE, VERMILION


class Style(NamedTuple):
    """Markers and dashes tell the weightings apart without colour."""

    label: str
    colour: str
    marker: str
    dashes: str


_STYLES = {
    "formal": Style("Formal weights", VERMILION, "s", ":"),
    "ism": Style("ISM weights", BLUE, "o", "--"),
    "covariance": Style("Joint weights", GREEN, "D", "-"),
    "likelihood": Style("Likelihood weights", PURPLE, "^", "-."),
}


def style_of(weighting: object) -> Style:
    """A weighting's own style, or a spare one under its name."""
    return _STYLES.get(str(weighting), Style(f"{weighting} weights".capitalize(), ORANGE, "v", "-"))
