"""The covariance of delays and fluxes behind a power-law screen, in closed form.

To first order, a wave of wavenumber q changes a measurement by a quadratic in q²ℓ_r², times
exp(−q²ℓ_r²/2). Two measurements a distance b apart then have the covariance

    2πA Σ_n c_n Γ(m) ₁F₁(m; 1; −b²/4a) / (2a^m),    m = n + 1 − β/2,    a = (ℓ₁² + ℓ₂²)/2,

where c_n are the coefficients of the product of their quadratics. Lengths are measured in time
along a straight track, so no distance is needed. With no outer scale the mean DM is infinite, and
the formula leaves it out: the matrix is positive only once a ν⁻² column has been projected out.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from psrefract.delays.compiled import kernel
from psrefract.units import GHZ, Floats

#: The frequency at which a screen's bandwidth and times are quoted.
REFERENCE = 1.4 * GHZ
KOLMOGOROV = 11 / 3
#: The tables cover these values of ln z, where z = b²/4a, in these steps.
_FIRST, _LAST, _STEP = -28.0, 44.0, 0.01
#: From here on the asymptotic series is used, because SciPy's ₁F₁ can take minutes.
_ASYMPTOTIC = 80
_STRIP = 48

Quantity = Literal["delay", "flux", "dispersion"]


@dataclass(frozen=True)
class Response:
    """How some measurements answer to the screen's phase. Each array has a row for each."""

    #: In seconds.
    times: Floats
    #: ℓ_r², in units of its value at the reference frequency.
    sizes: Floats
    #: The coefficients of 1, q² and q⁴.
    coefficients: Floats

    def __getitem__(self, rows: slice) -> "Response":
        return Response(self.times[rows], self.sizes[rows], self.coefficients[rows])

    def strips(self) -> list[slice]:
        """Its rows, so few at a time that their covariances stay in the cache."""
        return [slice(first, first + _STRIP) for first in range(0, len(self.times), _STRIP)]

    def scaled(self, gains: Floats) -> "Response":
        """The response of the same measurements, each multiplied by a number."""
        return Response(self.times, self.sizes, self.coefficients * gains[:, None])


@dataclass(frozen=True)
class ScreenStatistics:
    """The three numbers that fix a screen's covariance, in SI and at the reference frequency."""

    scintillation_bandwidth: float
    #: ℓ_r/V_eff, which is the scintillation time times ν₀/Δν₀.
    refractive_time: float
    beta: float = KOLMOGOROV

    def response(self, quantity: Quantity, times: Floats, frequencies: Floats) -> Response:
        """That of a delay in seconds, of ln flux, or of the delay that the DM alone would give."""
        ratios = frequencies / REFERENCE
        sizes = ratios ** (-2 * self.beta / (self.beta - 2)) * (quantity != "dispersion")
        zeros = np.zeros_like(sizes)
        if quantity == "flux":
            gains = self.scintillation_bandwidth / (REFERENCE * ratios**2)
            return Response(times, sizes, np.column_stack([zeros, gains, zeros]))
        quadratics = np.column_stack([1 + zeros, -sizes, sizes**2 / 2])
        return Response(times, sizes, quadratics / (-2 * np.pi * REFERENCE * ratios[:, None] ** 2))

    def covariance(self, rows: Response, columns: Response) -> Floats:
        """The covariance of two sets of measurements."""
        matrix = np.empty((len(rows.times), len(columns.times)))
        for strip in rows.strips():
            matrix[strip] = self.covariance_and_slope(rows[strip], columns)[0]
        return matrix

    def covariance_and_slope(self, rows: Response, columns: Response) -> tuple[Floats, Floats]:
        """The same with its derivative by ln of the refractive time, for one strip of rows."""
        # NumPy's logarithms and powers take several numbers at a time, and numba's do not.
        sizes = np.add.outer(rows.sizes / 2, columns.sizes / 2)
        lags = np.subtract.outer(rows.times, columns.times)
        lags *= lags
        lags += 1e-100
        lags /= sizes
        np.log(lags, out=lags)
        lags -= 2 * math.log(2 * self.refractive_time)
        powers = sizes ** (self.beta / 2 - 1)
        levelled = self.spectrum_level() * rows.coefficients
        _sum_terms(levelled, columns.coefficients, _tables(self.beta), sizes, lags, powers)
        return lags, powers

    def spectrum_level(self) -> float:
        """2πA, with lengths in units of ℓ_r at the reference frequency."""
        alpha = self.beta - 2
        shape = alpha * 2**alpha * math.gamma(1 + alpha / 2) / (2 * math.gamma(1 - alpha / 2))
        return float(shape * (REFERENCE / self.scintillation_bandwidth) ** alpha)


@lru_cache(maxsize=8)
def _tables(beta: float) -> Floats:
    """Cubic pieces of Γ(m) ₁F₁(m; 1; −z)/2 in ln z, with shape (pieces, terms, powers)."""
    logs = np.arange(_FIRST, _LAST + _STEP / 2, _STEP)
    z, m = np.exp(logs)[:, None], np.arange(5) + 1 - beta / 2
    near = z[:, 0] < _ASYMPTOTIC
    terms = np.array([special.poch(m, k) ** 2 / math.factorial(k) for k in range(12)])
    series = np.vander(1 / z[~near, 0], len(terms), increasing=True) @ terms
    far = z[~near] ** -m * special.rgamma(1 - m) * series
    values = special.gamma(m) / 2 * np.vstack([special.hyp1f1(m, 1, -z[near]), far])
    pieces: Floats = CubicSpline(logs, values).c.transpose(1, 2, 0).copy()
    return pieces


@kernel
def _sum_terms(
    left: Floats, right: Floats, tables: Floats, sizes: Floats, logs: Floats, powers: Floats
) -> None:
    """Given a, ln z and a^(β/2 − 1), put the sum in place of ln z, and its slope in the power's."""
    for i in range(len(left)):
        u0, u1, u2 = left[i, 0], left[i, 1], left[i, 2]
        for j in range(len(right)):
            v0, v1, v2 = right[j, 0], right[j, 1], right[j, 2]
            products = (
                u0 * v0,
                u0 * v1 + u1 * v0,
                u0 * v2 + u1 * v1 + u2 * v0,
                u1 * v2 + u2 * v1,
                u2 * v2,
            )
            place = (min(max(logs[i, j], _FIRST), _LAST - _STEP / 2) - _FIRST) / _STEP
            piece, weight, shrink = tables[abs(int(place))], powers[i, j], 1 / sizes[i, j]
            c3 = c2 = c1 = c0 = 0.0
            for n in range(5):
                share, weight = weight * products[n], weight * shrink
                c3, c2 = c3 + share * piece[n, 0], c2 + share * piece[n, 1]
                c1, c0 = c1 + share * piece[n, 2], c0 + share * piece[n, 3]
            x = (place - int(place)) * _STEP
            logs[i, j] = ((c3 * x + c2) * x + c1) * x + c0
            powers[i, j] = -2 * ((3 * c3 * x + 2 * c2) * x + c1)
