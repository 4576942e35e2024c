"""The search for a background, given each pulsar's white and chromatic noise.

All that a pulsar says of achromatic signals is in X = FᵀPr and Z = FᵀPF. Here F holds the sines and
cosines of 30 harmonics, r is the residuals, and P is the precision of all the other noise. So each
pulsar's red noise can be summed over a grid, and no sampler is needed.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.special import logsumexp, softmax, xlogy

from psrefract.delays.noise import power_law_spectrum
from psrefract.estimators.likelihood.terms.power_law import RED_HARMONICS
from psrefract.units import YEAR, Floats

#: The common process has this many harmonics, and so twice as many columns of F.
COMMON_HARMONICS = 14
_COMMON = slice(2 * COMMON_HARMONICS)
#: Each grid is a uniform prior: on log₁₀ A and γ, of the common process and of the red noise.
LOG_AMPLITUDES, GAMMAS = np.linspace(-17, -13, 101), np.linspace(2, 7, 16)
RED_LOG_AMPLITUDES, RED_GAMMAS = np.linspace(-20, -11, 61), np.arange(0.5, 7)
#: Where γ is 13/3.
BINARIES = 7
#: Red noise with less than this sum of (signal/noise)² is none. Red noise that is too loud by this
#: much in ln L is ruled out, since a common process could only add to it.
_QUIET, _LOUD = 0.02, 15.0
_DRAWS = 200


@dataclass(frozen=True)
class Seen:
    """What one pulsar says of achromatic signals. The methods take variances of F's columns."""

    direction: Floats
    span: float
    projections: Floats
    information: Floats

    def variances(
        self, log_amplitude: float, gamma: float, harmonics: int = RED_HARMONICS
    ) -> Floats:
        """Those of a power law that stops after some harmonics."""
        numbers = np.arange(1, RED_HARMONICS + 1).repeat(2)
        spectrum = 100**log_amplitude * power_law_spectrum(numbers * YEAR / self.span, gamma)
        return np.where(numbers <= harmonics, spectrum / self.span, 0)

    def beside(self, variances: Floats) -> tuple[Floats, Floats, float]:
        """X and Z once the noise has that process too, and what it adds to ln L."""
        matrix = np.eye(len(variances)) + self.information * variances
        both = np.column_stack([self.projections, self.information])
        solved = np.linalg.solve(matrix, both).astype(np.float64)
        gain = (self.projections * variances) @ solved[:, 0] - np.linalg.slogdet(matrix)[1]
        return solved[:, 0], solved[:, 1:], float(gain / 2)

    def red_noises(self) -> tuple[Floats, Floats]:
        """The red noises that are not ruled out, and how many grid points each stands for."""
        kept, quiet = [], 0
        for gamma in RED_GAMMAS:
            best = -np.inf
            for variances in (self.variances(each, gamma) for each in RED_LOG_AMPLITUDES):
                if variances @ self.information.diagonal() < _QUIET:
                    quiet += 1
                    continue
                gain = self.beside(variances)[2]
                if gain < best - _LOUD:
                    break
                best = max(best, gain)
                kept.append(variances)
        return np.array([np.zeros(2 * RED_HARMONICS), *kept]), np.array([quiet] + [1] * len(kept))

    def log_likelihoods(self, red: Floats) -> Floats:
        """Beside one red noise: for each of ``GAMMAS``, and each of ``LOG_AMPLITUDES``."""
        projections, information, gain = self.beside(red)
        sizes = np.sqrt([self.variances(0, gamma)[_COMMON] for gamma in GAMMAS])
        scaled = sizes[:, :, None] * information[_COMMON, _COMMON] * sizes[:, None]
        powers, axes = np.linalg.eigh(scaled)
        seen = np.einsum("gij,gi->gj", axes, sizes * projections[_COMMON]) ** 2
        squares = 100 ** LOG_AMPLITUDES[:, None, None]
        spreads = 1 + squares * powers
        found: Floats = gain + (squares * seen / spreads - np.log(spreads)).sum(axis=-1).T / 2
        return found


def hellings_downs(angles: Floats) -> Floats:
    """The correlation of two pulsars."""
    x = (1 - np.cos(angles)) / 2
    curve: Floats = 0.5 - x / 4 + 1.5 * xlogy(x, x)
    return curve


def optimal_statistic(array: Sequence[Seen], noises: Sequence[Floats]) -> tuple[float, float]:
    """A² from the pulsars' correlations, and its σ, given all of each one's achromatic variance."""
    sizes = np.sqrt(array[0].variances(0, 13 / 3)[_COMMON])
    whitened = [pulsar.beside(noise) for pulsar, noise in zip(array, noises, strict=True)]
    xs = np.array([sizes * x[_COMMON] for x, _, _ in whitened])
    zs = np.array([(np.outer(sizes, sizes) * z[_COMMON, _COMMON]).ravel() for _, z, _ in whitened])
    directions, pairs = np.array([each.direction for each in array]), np.triu_indices(len(array), 1)
    curve = hellings_downs(np.arccos((directions @ directions.T)[pairs]))
    weight = curve**2 @ (zs @ zs.T)[pairs]
    return float(curve @ (xs @ xs.T)[pairs] / weight), float(weight**-0.5)


def search(array: Sequence[Seen]) -> dict[str, float]:
    """The posterior of an uncorrelated common process, and the optimal statistic's mean over it."""
    reds, counts = zip(*(pulsar.red_noises() for pulsar in array), strict=True)
    grids = [
        np.array([pulsar.log_likelihoods(red) for red in own]) + np.log(count)[:, None, None]
        for pulsar, own, count in zip(array, reds, counts, strict=True)
    ]
    total = np.sum([logsumexp(grid, axis=0) for grid in grids], axis=0)
    free, fixed = softmax(total), softmax(total[BINARIES])

    random, statistics = np.random.default_rng(0), []
    for place in random.choice(len(fixed), _DRAWS, p=fixed):
        common = array[0].variances(LOG_AMPLITUDES[place], 13 / 3, COMMON_HARMONICS)
        noises = [
            common + random.choice(own, p=softmax(grid[:, BINARIES, place]))
            for own, grid in zip(reds, grids, strict=True)
        ]
        statistics.append(optimal_statistic(array, noises))
    squares, sigmas = np.transpose(statistics)
    return {
        **_moments("log10_A", LOG_AMPLITUDES, fixed),
        **_moments("gamma", GAMMAS, free.sum(axis=1)),
        "squared_amplitude": float(squares.mean()),
        "signal_to_noise": float((squares / sigmas).mean()),
    }


def _moments(name: str, values: Floats, chances: Floats) -> dict[str, float]:
    mean = float(chances @ values)
    return {name: mean, f"{name}_sigma": float(np.sqrt(chances @ (values - mean) ** 2))}
