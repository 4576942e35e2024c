"""Figure 2: the phase spectra of B1937+21's screens, and the scales of the simulation."""

from collections.abc import Iterable
from itertools import product
from typing import Any

import numpy as np
from matplotlib.lines import Line2D

from psrefract.ensemble.figures.look import look_of
from psrefract.ensemble.paper.scaling import smooth_variant
from psrefract.files.plotting.axes import make_logarithmic
from psrefract.files.plotting.plate import Plate
from psrefract.files.plotting.style import (
    BLUE,
    COLUMN_WIDTH,
    GREY,
    SCRIPTED,
    VERMILION,
    drawing,
    ink,
)
from psrefract.files.plotting.words import pulsar_label
from psrefract.study.case import Case
from psrefract.study.geometry import sight_line_of
from psrefract.study.medium import spectrum_of
from psrefract.units import AU, GHZ, Floats

_WHOLE: dict[str, Any] = {"lw": 0.6, "ls": "--"}
_SMOOTHED: dict[str, Any] = {"lw": 1.5}
_KNEE: dict[str, Any] = {"ls": "", "marker": "o", "markersize": 4, "fillstyle": "none"}


def draw_phase_spectra(kolmogorov: Case, square_law: Case, paths: Iterable[str]) -> Plate:
    """Draw P(q), and below it q^(11/3) P(q), in which the two media can be told apart."""
    scales = marked_scales(kolmogorov)
    longest = min(spectrum_of(case).band(np.inf)[0] for case in (kolmogorov, square_law))
    q = np.geomspace(min(longest, 0.1 / max(scales.values())), 10 / min(scales.values()), 600)
    with drawing(paths, COLUMN_WIDTH, 5.2, look_of(kolmogorov.settings)) as figure:
        top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 2])
        for case, colour in ((square_law, VERMILION), (kolmogorov, BLUE)):
            name, power = case.medium["name"], spectrum_of(case).power(q)
            smoothed = power * np.exp(-((q * case.channels[-1].refractive_scale) ** 2))
            _draw_curve(figure, name, q, power, color=colour, **_WHOLE)
            _draw_curve(figure, f"{name}_smoothed", q, smoothed, color=colour, **_SMOOTHED)
            if "outer_scale_au" in case.medium:
                knee = np.array([1 / (AU * case.medium["outer_scale_au"])])
                height = spectrum_of(case).power(knee)
                _draw_curve(figure, f"{name}_outer_scale", knee, height, color=colour, **_KNEE)
        smooth = spectrum_of(smooth_variant(kolmogorov)).power(q)
        _draw_curve(figure, "smooth_screen", q, smooth, color=ink(), ls=":")
        level = power[-1] * q[-1] ** (11 / 3)
        top.set(xlim=q[[0, -1]], ylim=(power.min() / 10, power.max() * 100))
        top.set_ylabel(r"$P_\phi(q)$ (rad$^2$ m$^2$)")
        bottom.set(ylim=(level / 100, level * 300), xlabel="Wavenumber, $q$ (m$^{-1}$)")
        bottom.set_ylabel(r"$q^{11/3} P_\phi$ (rad$^2$ m$^{-5/3}$)")
        for axes, axis in ((bottom, bottom.xaxis), (top, top.yaxis), (bottom, bottom.yaxis)):
            make_logarithmic(axes, axis, 7 if axes is top else 5)
        _mark(figure, scales)
        figure.legend(handles=_key(kolmogorov), loc="outside lower center", ncols=2)
        figure.caption = _caption(kolmogorov)
    return figure


def marked_scales(case: Case) -> dict[str, float]:
    """The lengths in metres whose reciprocals are marked, by their labels."""
    track, beta = sight_line_of(case).track(case.mjds).positions, case.scattering.beta
    scales = {
        r"$1/V_\mathrm{eff}T$": float(np.hypot(*np.ptp(track, axis=0))),
        r"$1/\ell_d$": np.pi ** (2 / (beta - 2)) * case.scattering.reference.coherence_scale,
    }
    for channel in (case.channels[0], case.channels[-1]):
        scales[rf"$1/\ell_r$, {channel.frequency / GHZ:.3g} GHz"] = channel.refractive_scale
    return scales


def _draw_curve(figure: Plate, name: str, q: Floats, power: Floats, **line: Any) -> None:
    flattened = power * q ** (11 / 3)
    for axes, values in zip(figure.axes, (power, flattened), strict=True):
        axes.plot(q, values, **line)
    figure.record(curve=name, wavenumber_per_m=q, power_rad2_m2=power, flattened_power=flattened)


def _mark(figure: Plate, scales: dict[str, float]) -> None:
    places = [1 / scale for scale in scales.values()]
    for axes, place in product(figure.axes, places):
        axes.axvline(place, color=GREY, lw=0.4, zorder=0)
    figure.record(curve="marked_scale", wavenumber_per_m=places)
    marks = figure.axes[0].secondary_xaxis("top")
    marks.set_xticks(places, list(scales), rotation=90, size=SCRIPTED)
    marks.minorticks_off()


def _caption(case: Case) -> str:
    return (
        f"Power spectra of the screen's phase at {case.pulsar['reference_frequency_ghz']:g} GHz, "
        f"in the Kolmogorov and the square-law medium towards {pulsar_label(case.pulsar['name'])}. "
        "Both give the same scintillation bandwidth. Thin dashed lines are the whole spectra, and "
        "thick lines what is left of them after smoothing over the scattered image at "
        f"{case.frequencies[-1] / GHZ:.3g} GHz. Circles mark the outer scales, and the dotted line "
        "is the smooth test screen. Vertical lines are the reciprocals of the length that the line "
        "of sight crosses in the whole campaign, and of the Kolmogorov medium's refractive scale "
        "at each end of the band and its diffractive scale. The lower panel has the Kolmogorov "
        "slope divided out."
    )


def _key(case: Case) -> list[Line2D]:
    entries: dict[str, dict[str, Any]] = {
        "Kolmogorov": {"color": BLUE, **_SMOOTHED},
        "Square law": {"color": VERMILION, **_SMOOTHED},
        "Smooth screen": {"color": ink(), "ls": ":"},
        f"Smoothed at {case.frequencies[-1] / GHZ:.3g} GHz": {"color": GREY, **_SMOOTHED},
        "Not smoothed": {"color": GREY, **_WHOLE},
        "Outer scale": {"color": GREY, **_KNEE},
    }
    return [Line2D([], [], label=label, **style) for label, style in entries.items()]
