"""Figure 1: the path of a pulse through the screen, and what it does to the pulse's shape."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from psrefract.files.plotting.style import BLACK, BLUE, COLUMN_WIDTH, GREY, SKY, VERMILION, drawing
from psrefract.units import Floats

# The sketch, in units of its own. The direct sight line runs along the z axis.
_EARTH, _SCREEN, _PULSAR = 0.6, 4.6, 9.4
_BARYCENTRE = (_EARTH, -1.25)
_OFFSET, _HALF_WIDTH = 1.55, 0.6

# The pulses, in turns.
_EMITTED_AT, _WIDTH = 0.18, 0.025
_DISPERSION, _REFRACTION, _BROADENING = 0.24, 0.17, 0.13


def draw_geometry(paths: Iterable[str]) -> None:
    """Draw the sketch above the three pulses."""
    with drawing(paths, COLUMN_WIDTH, 4.5) as figure:
        sketch, *panels = figure.subplots(4, height_ratios=[3.3, 0.8, 1.2, 0.9])
        _draw_sketch(sketch)
        _draw_pulses(panels)


def pulses(phase: Floats) -> tuple[Floats, Floats, Floats]:
    """The emitted pulse, the broadening function and their convolution, at even phases from 0."""
    emitted = np.exp(-0.5 * ((phase - _EMITTED_AT) / _WIDTH) ** 2)
    lag = phase - _DISPERSION - _REFRACTION
    broadening = np.where(lag >= 0, np.exp(-lag / _BROADENING), 0)
    return emitted, broadening, np.convolve(emitted, broadening / broadening.sum())[: len(phase)]


def _draw_sketch(axes: Axes) -> None:
    axes.set(xlim=(0, 10), ylim=(-2.75, 3.3), aspect="equal")
    axes.set_axis_off()
    axes.set_title("(a) Geometry", loc="left")
    along = [_EARTH, _SCREEN, _PULSAR]
    near, centre, far = ([0, _OFFSET + side * _HALF_WIDTH, 0] for side in (-1, 0, 1))
    axes.fill_between(along, near, far, facecolor=SKY, edgecolor=BLUE, alpha=0.45, lw=0.6)
    axes.plot(along, centre, color=BLUE)
    axes.plot(along, [0, 0, 0], color=BLACK, ls="--", lw=0.6)
    axes.text(6.6, -0.15, "direct sight line", ha="center", va="top", size=7)

    axes.plot([_SCREEN] * 2, [-1.3, 2.85], color=GREY, lw=2.5, solid_capstyle="butt")
    axes.text(_SCREEN, 2.95, "screen", ha="center", va="bottom", size=7)
    across = np.linspace(0.3, 2.8, 100)
    image = 0.9 * np.exp(-0.5 * ((across - _OFFSET) / (_HALF_WIDTH / 1.6)) ** 2)
    axes.plot(_SCREEN + 0.1 + image, across, color=VERMILION)
    axes.text(_SCREEN + 0.55, 2.35, r"image, $B(\theta)$", color=VERMILION, size=7)

    low, middle, high = (np.arctan2(ray[1], _SCREEN - _EARTH) for ray in (near, centre, far))
    _arc(axes, 2.3, 0, middle, r"$\theta_r$", (3.15, 0.24))
    _arc(axes, 3.3, low, high, r"$\theta_d$", (3.35, 1.95))
    axes.plot(*zip((_EARTH, 0), _BARYCENTRE, strict=True), color=BLACK, lw=0.6)
    axes.text(_EARTH + 0.15, -0.65, r"$r_\oplus$", va="center")
    for letter, z, x in (("E", _EARTH, 0), ("S", *_BARYCENTRE), ("P", _PULSAR, 0)):
        circle = {"boxstyle": "circle,pad=0.2", "facecolor": "white", "linewidth": 0.6}
        axes.text(z, x, letter, ha="center", va="center", size=7, bbox=circle)
    _span(axes, _EARTH, _SCREEN, -1.95, "$sD$")
    _span(axes, _EARTH, _PULSAR, -2.5, "$D$")
    for letter, tip in (("$z$", (1.25, 2.05)), ("$x$", (0.2, 3.1))):
        arrow = {"arrowstyle": "<-", "lw": 0.6, "shrinkB": 0, "mutation_scale": 7}
        axes.annotate(letter, (0.2, 2.05), tip, ha="center", va="center", arrowprops=arrow)
    axes.text(0.4, 2.3, r"$\otimes\,y$", size=7)


def _draw_pulses(panels: list[Axes]) -> None:
    phase = np.linspace(0, 1, 1001)
    titles = "(b) Emitted pulse", r"(c) Broadening function, $p(\tau, \nu)$", "(d) Observed pulse"
    for axes, title, shape in zip(panels, titles, pulses(phase), strict=True):
        axes.fill_between(phase, shape, color=SKY, alpha=0.45, lw=0)
        axes.plot(phase, shape, color=BLUE)
        axes.set_title(title, loc="left", pad=3)
        axes.set(xlim=(0, 1), ylim=(0, 1.15), yticks=[], ylabel="Intensity")
        axes.yaxis.label.set_fontsize(7)
        axes.tick_params(labelbottom=axes is panels[-1])
    panels[-1].set_xlabel(r"Pulse phase, $\phi = t/P$ (turns)")
    panels[1].set_ylim(0, 1.85)
    edges = np.cumsum([0, _DISPERSION, _REFRACTION, _BROADENING])
    for start, end, name in zip(edges, edges[1:], (r"\mathrm{DM}", "r", "d"), strict=False):
        _span(panels[1], start, end, 1.15, "")
        panels[1].text((start + end) / 2, 1.35, rf"$\Delta t_{name}$", ha="center")
        panels[1].axvline(end, color=GREY, lw=0.5, ls=":")
    for mean in (_EMITTED_AT, _EMITTED_AT + edges[-1]):
        panels[2].axvline(mean, color=GREY, lw=0.5, ls=":")
    _span(panels[2], _EMITTED_AT, _EMITTED_AT + edges[-1], 0.7, r"$\Delta t_\mathrm{tot}$")


def _arc(
    axes: Axes, radius: float, start: float, end: float, label: str, place: tuple[float, float]
) -> None:
    """Mark an angle as it is seen from the Earth."""
    angles = np.linspace(start, end, 20)
    axes.plot(_EARTH + radius * np.cos(angles), radius * np.sin(angles), color=BLACK, lw=0.7)
    axes.text(*place, label, ha="center", va="center")


def _span(axes: Axes, start: float, end: float, height: float, label: str) -> None:
    """Mark a length with a double arrow."""
    arrow = {"arrowstyle": "<->", "lw": 0.6, "shrinkA": 0, "shrinkB": 0, "mutation_scale": 7}
    axes.annotate("", (start, height), (end, height), arrowprops=arrow)
    gap: dict[str, Any] = {"facecolor": "white", "linewidth": 0, "pad": 1}
    axes.text((start + end) / 2, height, label, ha="center", va="center", bbox=gap)
