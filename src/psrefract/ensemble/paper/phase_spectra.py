"""Figure 2: the phase spectra of B1937+21's screens, and the scales of the simulation."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from psrefract.ensemble.paper.scaling import smooth_variant
from psrefract.files.plotting.axes import make_logarithmic
from psrefract.files.plotting.style import BLACK, BLUE, COLUMN_WIDTH, GREY, VERMILION, drawing
from psrefract.study.case import Case
from psrefract.study.geometry import sight_line_of
from psrefract.study.medium import spectrum_of
from psrefract.units import AU, GHZ, Floats

_WHOLE: dict[str, Any] = {"lw": 0.6, "ls": "--"}
_SMOOTHED: dict[str, Any] = {"lw": 1.5}
_OUTER_SCALE: dict[str, Any] = {"ls": "", "marker": "o", "markersize": 4, "mfc": "white"}


def draw_phase_spectra(kolmogorov: Case, square_law: Case, paths: Iterable[str]) -> None:
    """Draw P(q), and below it q^(11/3) P(q), in which the two media can be told apart."""
    scales = marked_scales(kolmogorov)
    longest = min(spectrum_of(case).band(np.inf)[0] for case in (kolmogorov, square_law))
    q = np.geomspace(min(longest, 0.1 / max(scales.values())), 10 / min(scales.values()), 600)
    with drawing(paths, COLUMN_WIDTH, 4.9) as figure:
        top, bottom = figure.subplots(2, sharex=True, height_ratios=[3, 2])
        make_logarithmic(bottom, bottom.xaxis, 6)
        for axes, factor in ((top, np.ones_like(q)), (bottom, q ** (11 / 3))):
            _draw_spectra(axes, kolmogorov, square_law, q, factor)
            for scale in scales.values():
                axes.axvline(1 / scale, color=GREY, lw=0.4, zorder=0)
        reference = f"{kolmogorov.pulsar['reference_frequency_ghz']:g} GHz"
        top.set(xlim=q[[0, -1]], ylabel=rf"$P_\phi(q)$ at {reference} (rad² m²)")
        level = spectrum_of(kolmogorov).power(q[-1:])[0] * q[-1] ** (11 / 3)
        bottom.set(ylim=(level / 100, level * 300), xlabel="Wavenumber, $q$ (rad/m)")
        bottom.set_ylabel(r"$q^{11/3} P_\phi$ (rad² m$^{-5/3}$)")
        marks = top.secondary_xaxis("top")
        marks.set_xticks([1 / scale for scale in scales.values()], list(scales), rotation=90)
        marks.minorticks_off()
        figure.legend(handles=_key(kolmogorov), loc="outside lower center", ncols=2)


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


def _draw_spectra(
    axes: Axes, kolmogorov: Case, square_law: Case, q: Floats, factor: Floats
) -> None:
    make_logarithmic(axes, axes.yaxis, 6)
    for case, colour in ((square_law, VERMILION), (kolmogorov, BLUE)):
        power = factor * spectrum_of(case).power(q)
        smoothed = power * np.exp(-((q * case.channels[-1].refractive_scale) ** 2))
        axes.plot(q, power, color=colour, **_WHOLE)
        axes.plot(q, smoothed, color=colour, **_SMOOTHED)
        if "outer_scale_au" in case.medium:
            knee = 1 / (AU * case.medium["outer_scale_au"])
            axes.plot(knee, np.interp(knee, q, power), color=colour, **_OUTER_SCALE)
    axes.plot(q, factor * spectrum_of(smooth_variant(kolmogorov)).power(q), color=BLACK, ls=":")
    axes.set_ylim(power.min() / 10, power.max() * 100)


def _key(case: Case) -> list[Line2D]:
    entries: dict[str, dict[str, Any]] = {
        "Kolmogorov": {"color": BLUE, **_SMOOTHED},
        "Square law": {"color": VERMILION, **_SMOOTHED},
        "Smooth screen": {"color": BLACK, "ls": ":"},
        f"Smoothed at {case.frequencies[-1] / GHZ:.3g} GHz": {"color": GREY, **_SMOOTHED},
        "Not smoothed": {"color": GREY, **_WHOLE},
        "Outer scale, $1/L_0$": {"color": GREY, **_OUTER_SCALE},
    }
    return [Line2D([], [], label=label, **style) for label, style in entries.items()]
