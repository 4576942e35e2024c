"""The paper's Table 1: each quantity's exponent in radio frequency and in fluctuation frequency."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from psrefract.delays.paraboloid.descent import Centres
from psrefract.delays.paraboloid.engine import CentredDelays
from psrefract.delays.paraboloid.taylor import find_centres
from psrefract.delays.terms import TERMS
from psrefract.ensemble.figures.reading import Statistics
from psrefract.ensemble.paper.bootstrap import Estimate, interval, median
from psrefract.ensemble.paper.trials import Simulation
from psrefract.ensemble.stages.term_statistics import sampling_of
from psrefract.study.case import Case
from psrefract.study.geometry import lenses_of, sight_line_of
from psrefract.units import AU, PC_PER_CM3, Floats

#: The smooth screen's correlation scale, in units of the largest image.
_SMOOTHNESS = 50
#: Its curvature r_F² φ″ in the lowest channel, to first order in which the exponents are derived.
_CURVATURE = 1e-3


class Exponent(NamedTuple):
    """An exponent's formula, and its value for a β and a γ."""

    formula: str
    value: Callable[[float, float], float]


def _fixed(value: int) -> Exponent:
    return Exponent(str(value), lambda beta, gamma: value)


def _less_beta(constant: int, times: int = 1) -> Exponent:
    formula = f"{constant or ''}-{times if times > 1 else ''}beta"
    return Exponent(formula, lambda beta, gamma: constant - times * beta)


_GAMMA = Exponent("-gamma", lambda beta, gamma: -gamma)
_HALF_GAMMA = Exponent("-gamma/2", lambda beta, gamma: -gamma / 2)
_IMAGE = Exponent("-2-gamma", lambda beta, gamma: -2 - gamma)
#: The square of a series whose spectrum goes as f^a has f^(2a+1), or is white if that would rise.
_SQUARED = Exponent("min(0,7-2beta)", lambda beta, gamma: min(0, 7 - 2 * beta))


class Law(NamedTuple):
    """A row of the table."""

    radio_printed: Exponent
    radio_derived: Exponent
    fluctuation_printed: Exponent
    fluctuation_derived: Exponent


# A track is a one-dimensional cut, which adds 1 to each of the screen's indices. The curvature
# across the track comes mostly from the smallest scales, so whatever follows it is white.
LAWS = {
    "phase": Law(_fixed(-2), _fixed(-1), _less_beta(0), _less_beta(1)),
    "refraction_angle": Law(_fixed(-2), _fixed(-2), _less_beta(2), _less_beta(3)),
    "curvature": Law(_fixed(-2), _fixed(-2), _less_beta(4), _fixed(0)),
    "diffraction_angle": Law(_GAMMA, _HALF_GAMMA, _fixed(0), _fixed(0)),
    "dm": Law(_fixed(-2), _fixed(-2), _less_beta(0), _less_beta(1)),
    "dm_centre": Law(_fixed(-2), _fixed(-4), _less_beta(2), _SQUARED),
    "dm_image": Law(_IMAGE, _IMAGE, _less_beta(4, 2), _fixed(0)),
    "bary": Law(_fixed(-2), _fixed(-2), _less_beta(2), _less_beta(3)),
    "geo": Law(_fixed(-4), _fixed(-4), _less_beta(4, 2), _SQUARED),
    "diff": Law(_IMAGE, _IMAGE, _less_beta(4), _fixed(0)),
}
#: The smoothed screen is already the average over an unrefracted image. The image engine does not
#: average it again, so its DM,I is of second order in the curvature.
_SECOND_ORDER = Exponent("-4-gamma", lambda beta, gamma: -4 - gamma)
_ENGINE_LAWS = {("image", "dm_image"): LAWS["dm_image"]._replace(radio_derived=_SECOND_ORDER)}


class Scalings(NamedTuple):
    """A case, and the ``exponents`` of its realisations."""

    case: Case
    measured: Statistics

    def estimate(self, kind: str, quantity: str) -> Estimate:
        """The median of one of the three kinds of exponent."""
        return median(self.measured[kind][:, list(LAWS).index(quantity)])

    def law(self, quantity: str) -> Law:
        """A row's formulae, for this case's engine."""
        return _ENGINE_LAWS.get((self.case.settings["delays"]["engine"], quantity), LAWS[quantity])

    def value(self, exponent: Exponent) -> float:
        """What a formula gives for this medium."""
        return float(exponent.value(self.case.scattering.beta, self.case.scattering.gamma))


def smooth_variant(case: Case) -> Case:
    """A case's pulsar behind a screen so smooth and weak that the derived exponents are exact."""
    lowest = case.channels[0]
    scale = _SMOOTHNESS * lowest.refractive_scale
    phase_rms = _CURVATURE * (scale / lowest.fresnel_scale) ** 2
    return case.changed(
        medium={
            "name": "smooth",
            "spectrum": "gaussian",
            "correlation_scale_au": scale / AU,
            "dm_rms_pc_cm3": -phase_rms / lowest.phase_per_column / PC_PER_CM3,
            "lenses": [],
        }
    )


def exponents(trial: Simulation) -> Statistics:
    """For each row: the slope of its size across the channels, and its spectral indices.

    The indices are those of the highest channel, where smoothing cuts off the least.
    """
    series = _series(trial)
    sizes = {name: values.std(axis=0) for name, values in series.items()}
    sizes["diffraction_angle"] = series["diffraction_angle"].mean(axis=0)  # a width, not a swing
    x = np.log(trial.case.frequencies) - np.log(trial.case.frequencies).mean()
    described = sampling_of(trial.case).describe(np.array([series[name][:, -1] for name in LAWS]))
    return {
        "radio": np.log([sizes[name] for name in LAWS]) @ x / (x @ x),
        "fluctuation": described["spectral_index"],
        "fluctuation_high_band": described["spectral_index_high"],
    }


def table_rows(screens: Mapping[str, Scalings]) -> Iterator[dict[str, object]]:
    """A row for each quantity and screen. A smooth screen has no power law in time."""
    for quantity in LAWS:
        for screen, scalings in screens.items():
            row: dict[str, object] = {"quantity": quantity, "screen": screen}
            for name, exponent in scalings.law(quantity)._asdict().items():
                row |= {f"{name}_formula": exponent.formula, name: scalings.value(exponent)}
            for kind in ("radio", "fluctuation", "fluctuation_high_band"):
                value, low, high = interval(scalings.estimate(kind, quantity))
                name = f"{kind}_measured"
                row |= {name: value, f"{name}_low": low, f"{name}_high": high}
            if scalings.case.medium["spectrum"] != "power_law":
                row |= {name: np.nan for name in row if name.startswith("fluctuation")}
            # The radio columns first, each kind in the order printed, derived, measured.
            yield dict(sorted(row.items(), key=lambda cell: cell[0].startswith("fluctuation")))


def _series(trial: Simulation) -> dict[str, Floats]:
    """Each row's quantity at every epoch and channel, up to a constant factor."""
    case, centres = trial.case, _centres(trial)
    return {
        "phase": centres.on_axis / [channel.fresnel_scale**2 for channel in case.channels],
        "refraction_angle": centres.offset[..., 0],
        "curvature": centres.curvature[..., 0] + centres.curvature[..., 2],
        "diffraction_angle": np.sqrt(trial.delays.diff),
    } | {term: getattr(trial.delays, term) for term in TERMS}


def _centres(trial: Simulation) -> Centres:
    """The paraboloid's centres, whatever the study's engine."""
    if isinstance(trial.delays, CentredDelays):
        return trial.delays.centres
    case, screen = trial.case, replace(trial.screen, lenses=lenses_of(trial.case))
    positions = sight_line_of(case).track(case.mjds).positions @ screen.image_shape.axes
    return find_centres(screen.aligned(), positions, case.channels)
