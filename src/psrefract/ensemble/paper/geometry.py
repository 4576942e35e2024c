"""Figure 1: the path of a pulse through the screen, and what it does to the pulse's shape."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from psrefract.files.plotting.plate import Plate
from psrefract.files.plotting.style import (
    BLUE,
    COLUMN_WIDTH,
    GREY,
    SCRIPTED,
    SKY,
    VERMILION,
    Look,
    drawing,
    ink,
    paper,
)
from psrefract.units import Floats

# The sketch, in units of its own. The direct sight line runs along the z axis.
_EARTH, _SCREEN, _PULSAR = 0.6, 4.6, 9.4
_BARYCENTRE = (_EARTH, -1.25)
_OFFSET, _HALF_WIDTH = 1.55, 0.6

# The pulses, in turns.
_EMITTED_AT, _WIDTH = 0.18, 0.025
_DISPERSION, _REFRACTION, _BROADENING = 0.24, 0.17, 0.13

_CAPTION = (
    "How a thin screen delays a pulse. (a) The geometry, not to scale. Waves from the pulsar P "
    "reach the Earth E, which is offset from the solar system's barycentre S. The screen lies a "
    "fraction s of the distance D from the Earth. It bends the waves into the shaded bundle, which "
    "has a diffractive width and a refractive offset from the direct line of sight. B(θ) is the "
    "brightness of the image. (b) The emitted pulse, against the phase of a period P. (c) The "
    "pulse broadening function. Dispersion and then refraction delay its start, and its "
    "diffractive tail adds a third delay. (d) The observed pulse, which is the convolution of the "
    "two. Its mean is late by the sum of the three delays."
)


def draw_geometry(paths: Iterable[str], look: Look) -> Plate:
    """Draw the sketch above the three pulses."""
    phase = np.linspace(0, 1, 1001)
    emitted, broadening, observed = shapes = pulses(phase)
    with drawing(paths, COLUMN_WIDTH, 4.7, look) as figure:
        sketch, *panels = figure.subplots(4, height_ratios=[3.3, 0.9, 1.2, 0.9])
        _draw_sketch(sketch)
        _draw_pulses(panels, phase, shapes)
        figure.record(phase_turns=phase, emitted=emitted, broadening=broadening, observed=observed)
        figure.caption = _CAPTION
    return figure


def pulses(phase: Floats) -> tuple[Floats, Floats, Floats]:
    """The emitted pulse, the broadening function and their convolution, at even phases from 0."""
    emitted = np.exp(-0.5 * ((phase - _EMITTED_AT) / _WIDTH) ** 2)
    lag = phase - _DISPERSION - _REFRACTION
    broadening = np.where(lag >= 0, np.exp(-lag / _BROADENING), 0)
    return emitted, broadening, np.convolve(emitted, broadening / broadening.sum())[: len(phase)]


def _draw_sketch(axes: Axes) -> None:
    axes.set(xlim=(0, 10), ylim=(-2.75, 3.3), aspect="equal")
    axes.set_axis_off()
    axes.set_title("(a) Geometry")
    along = [_EARTH, _SCREEN, _PULSAR]
    near, centre, far = ([0, _OFFSET + side * _HALF_WIDTH, 0] for side in (-1, 0, 1))
    axes.fill_between(along, near, far, facecolor=SKY, edgecolor=BLUE, alpha=0.45, lw=0.6)
    axes.plot(along, centre, color=BLUE)
    axes.plot(along, [0, 0, 0], color=ink(), ls="--", lw=0.6)
    axes.text(6.9, -0.15, "direct line of sight", ha="center", va="top")

    axes.plot([_SCREEN] * 2, [-1.3, 2.85], color=GREY, lw=2.5, solid_capstyle="butt")
    axes.text(_SCREEN, 2.95, "screen", ha="center", va="bottom")
    across = np.linspace(0.3, 2.8, 100)
    image = 0.9 * np.exp(-0.5 * ((across - _OFFSET) / (_HALF_WIDTH / 1.6)) ** 2)
    axes.plot(_SCREEN + 0.1 + image, across, color=VERMILION)
    axes.text(_SCREEN + 0.55, 2.35, r"image, $B(\theta)$", color=VERMILION)

    low, middle, high = (np.arctan2(ray[1], _SCREEN - _EARTH) for ray in (near, centre, far))
    _arc(axes, 2.3, 0, middle, r"$\theta_r$", (3.3, 0.3))
    _arc(axes, 3.4, low, high, r"$\theta_d$", (3.35, 1.95))
    axes.plot(*zip((_EARTH, 0), _BARYCENTRE, strict=True), color=ink(), lw=0.6)
    axes.text(_EARTH + 0.15, -0.65, r"$r_\oplus$", va="center", size=SCRIPTED)
    for letter, z, x in (("E", _EARTH, 0), ("S", *_BARYCENTRE), ("P", _PULSAR, 0)):
        circle = {"boxstyle": "circle,pad=0.2", "facecolor": paper(), "linewidth": 0.6}
        axes.text(z, x, letter, ha="center", va="center", bbox=circle)
    _span(axes, _EARTH, _SCREEN, -1.95, "$sD$")
    _span(axes, _EARTH, _PULSAR, -2.5, "$D$")
    for letter, tip in (("$z$", (1.25, 2.05)), ("$x$", (0.2, 3.1))):
        arrow = {"arrowstyle": "<-", "lw": 0.6, "shrinkB": 0, "mutation_scale": 7, "color": ink()}
        axes.annotate(letter, (0.2, 2.05), tip, ha="center", va="center", arrowprops=arrow)
    axes.text(0.4, 2.3, r"$\otimes\,y$")


def _draw_pulses(panels: list[Axes], phase: Floats, shapes: Iterable[Floats]) -> None:
    titles = "(b) Emitted pulse", r"(c) Broadening function, $p(\tau, \nu)$", "(d) Observed pulse"
    for axes, title, shape in zip(panels, titles, shapes, strict=True):
        axes.fill_between(phase, shape, color=SKY, alpha=0.45, lw=0)
        axes.plot(phase, shape, color=BLUE)
        axes.set_title(title)
        axes.set(xlim=(0, 1), ylim=(0, 1.15), yticks=[], ylabel="Intensity")
        axes.tick_params(labelbottom=axes is panels[-1])
    panels[-1].set_xlabel(r"Pulse phase, $\phi = t/P$ (turns)")
    panels[1].set_ylim(0, 1.85)
    edges = np.cumsum([0, _DISPERSION, _REFRACTION, _BROADENING])
    for start, end, name in zip(edges, edges[1:], (r"\mathrm{DM}", "r", "d"), strict=False):
        _span(panels[1], start, end, 1.15, "")
        panels[1].text((start + end) / 2, 1.35, rf"$\Delta t_{name}$", ha="center", size=SCRIPTED)
        panels[1].axvline(end, color=GREY, lw=0.5, ls=":")
    for mean in (_EMITTED_AT, _EMITTED_AT + edges[-1]):
        panels[2].axvline(mean, color=GREY, lw=0.5, ls=":")
    _span(panels[2], _EMITTED_AT, _EMITTED_AT + edges[-1], 0.7, r"$\Delta t_\mathrm{tot}$")


def _arc(
    axes: Axes, radius: float, start: float, end: float, label: str, place: tuple[float, float]
) -> None:
    """Mark an angle as it is seen from the Earth."""
    angles = np.linspace(start, end, 20)
    axes.plot(_EARTH + radius * np.cos(angles), radius * np.sin(angles), color=ink(), lw=0.7)
    axes.text(*place, label, ha="center", va="center", size=SCRIPTED)


def _span(axes: Axes, start: float, end: float, height: float, label: str) -> None:
    """Mark a length with a double arrow."""
    arrow = {
        "arrowstyle": "<->",
        "lw": 0.6,
        "shrinkA": 0,
        "shrinkB": 0,
        "mutation_scale": 7,
        "color": ink(),
    }
    axes.annotate("", (start, height), (end, height), arrowprops=arrow)
    gap: dict[str, Any] = {"facecolor": paper(), "linewidth": 0, "pad": 1}
    axes.text((start + end) / 2, height, label, ha="center", va="center", bbox=gap, size=SCRIPTED)
