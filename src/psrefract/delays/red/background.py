"""A background of gravitational waves, with the correlations of Hellings & Downs (1983).

Their curve is Σ a_l P_l(cos ζ), with a_l = (3/2)(2l + 1)(l − 2)!/(l + 2)! from l = 2. So at each
frequency the part that pulsars share is a Gaussian field on the sky, which each reads at its own
position. A Cholesky factor of their correlations would make each depend on who the others are.
"""

import numpy as np
from scipy.special import factorial, lpmv

from psrefract.delays.red.waves import FREQUENCIES, RedSignal, draw_deviates
from psrefract.units import Floats

#: The field stops at this l, where it is within 0.0016 of the curve at every angle.
_HIGHEST_DEGREE = 30


def draw_background(
    amplitude: float,
    gamma: float,
    position: tuple[float, float],
    *,
    sky: np.random.Generator,
    own: np.random.Generator,
) -> RedSignal:
    """The background in the pulsar at an ecliptic longitude and latitude, in radians.

    ``sky`` draws the field, so it must be in the same state for every pulsar of an array. ``own``
    draws the other half of the variance, which is the pulsar term, and must differ between them.
    """
    weights = sky_weights(position)
    shared = np.zeros(len(FREQUENCIES), dtype=np.complex128)
    for weight in weights:
        shared += weight * draw_deviates(sky)
    deviates = shared + np.sqrt(1 - weights @ weights) * draw_deviates(own)
    return RedSignal.power_law(amplitude, gamma, deviates)


def sky_weights(position: tuple[float, float]) -> Floats:
    """The real spherical harmonics, scaled so that two positions' dot product is their correlation.

    That is the addition theorem: P_l(cos ζ) = Σ_m (2 − δ_m0) (l − m)!/(l + m)! P_lm P′_lm cos mΔλ.
    """
    longitude, latitude = position
    degree, signed = np.array(
        [(n, m) for n in range(2, _HIGHEST_DEGREE + 1) for m in range(-n, n + 1)]
    ).T
    order = np.abs(signed)
    power = 1.5 * (2 * degree + 1) * factorial(degree - 2) / factorial(degree + 2)
    share = np.where(order == 0, 1, 2) * factorial(degree - order) / factorial(degree + order)
    around = np.where(signed < 0, np.sin(order * longitude), np.cos(order * longitude))
    weights: Floats = np.sqrt(power * share) * lpmv(order, degree, np.sin(latitude)) * around
    return weights
