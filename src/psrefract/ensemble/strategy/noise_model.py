"""A corrected series' noise, as a gravitational-wave search wants it."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy.optimize import least_squares

from psrefract.delays.noise import power_law_spectrum
from psrefract.estimators.series.background import HARMONICS
from psrefract.units import YEAR, Floats


@dataclass(frozen=True)
class NoiseModel:
    """White noise and a power law, in enterprise's convention.

    P(f) = 2σ²Δt + A²/(12π²) (f × 1 yr)^−γ yr³, one-sided, in s²/Hz.
    """

    #: σ, for each epoch, in seconds.
    white_level: float
    log10_amplitude: float
    gamma: float
    #: The spacing of the epochs, Δt, in seconds.
    spacing: float

    def spectrum(self, frequencies: Floats) -> Floats:
        """P(f), for frequencies in Hz."""
        red: Floats = 100**self.log10_amplitude * power_law_spectrum(frequencies * YEAR, self.gamma)
        return 2 * self.white_level**2 * self.spacing + red


def binned_spectrum(power: Floats, spacing: float) -> tuple[Floats, Floats]:
    """Frequencies from 1/T up, in Hz, and the spectrum there, in s²/Hz.

    ``power`` is the mean square of each cosine coefficient but the first.
    """
    epochs = len(power) + 1
    edges = np.unique(np.geomspace(2, epochs, 33).round().astype(int))
    bins = [np.arange(*ends) for ends in pairwise(edges)]
    frequencies = np.array([k.mean() for k in bins]) / (2 * epochs * spacing)
    return frequencies, 2 * spacing * np.array([power[k - 1].mean() for k in bins])


def fit_noise_model(
    frequencies: Floats, spectrum: Floats, spacing: float
) -> tuple[NoiseModel, Floats]:
    """The model, and log₁₀ of it over the spectrum at each frequency that it was fitted to.

    The white level is the spectrum's floor. A search gives its power law only the first harmonics
    of 1/T, and scattering noise dies away above the refractive time, so the law is fitted there.
    """
    if len(frequencies) <= 3:  # no more than the model has parameters
        return NoiseModel(np.nan, np.nan, np.nan, spacing), np.full(len(frequencies), np.nan)
    white_level = float(np.sqrt(spectrum.min() / (2 * spacing)))
    low = frequencies <= HARMONICS * frequencies[0]

    def misfit(point: Floats) -> Floats:
        model = NoiseModel(white_level, point[0], point[1], spacing)
        ratio: Floats = model.spectrum(frequencies[low]) / spectrum[low]
        return np.log10(ratio)

    red = np.log10(spectrum[0] / power_law_spectrum(1, 0)) / 2
    starts = [[red + gamma / 2 * np.log10(frequencies[0] * YEAR), gamma] for gamma in (1, 4)]
    bounds = [red - 12, 0], [red + 12, 7]
    best = min(
        (least_squares(misfit, start, bounds=bounds) for start in starts), key=lambda fit: fit.cost
    )
    return NoiseModel(white_level, float(best.x[0]), float(best.x[1]), spacing), best.fun
