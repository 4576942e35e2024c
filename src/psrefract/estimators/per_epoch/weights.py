"""Single-epoch fits of t(ν) = t_∞ + Σ Cᵢ ν^−Xᵢ, by weighted least squares."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from psrefract.units import GHZ, Floats

#: The frequency at which the Cᵢ and σ_ISM are quoted.
PIVOT = 1.4 * GHZ


@dataclass(frozen=True)
class IsmError:
    """σ_ISM = error × (ν/1.4 GHz)^−Y: what the fit cannot model, treated as extra noise."""

    #: In seconds. The paper writes it 1/(2πΔν_C).
    error: float
    exponent: float

    @property
    def characteristic_bandwidth(self) -> float:
        """Δν_C, in Hz."""
        return 1 / (2 * np.pi * self.error)

    def variances(self, frequencies: Floats) -> Floats:
        """σ_ISM² at each frequency."""
        variances: Floats = (self.error * (frequencies / PIVOT) ** -self.exponent) ** 2
        return variances


def design_matrix(frequencies: Floats, exponents: Sequence[float]) -> Floats:
    """The columns 1 and (ν/1.4 GHz)^−Xᵢ."""
    design: Floats = (frequencies[:, None] / PIVOT) ** -np.array([0.0, *exponents])
    return design


def t_inf_weights(frequencies: Floats, exponents: Sequence[float], variances: Floats) -> Floats:
    """The vector w for which t_∞ = w · arrival times. ``variances`` may have leading axes.

    >>> t_inf_weights(np.array([1e9, 2e9]), [2], np.ones(2)).round(6)
    array([-0.333333,  1.333333])
    """
    design = design_matrix(frequencies, exponents)
    whitened = design / np.sqrt(variances)[..., None]
    norms = np.linalg.norm(whitened, axis=-2, keepdims=True)
    q, r = np.linalg.qr(whitened / norms)
    inverse = np.linalg.solve(r, q.mT) / norms.mT / np.sqrt(variances)[..., None, :]
    # Weights that span many decades cost digits. A step of refinement wins them back.
    inverse += (np.eye(design.shape[1]) - inverse @ design) @ inverse
    weights: Floats = inverse[..., 0, :]
    return weights


def fit_weights(
    frequencies: Floats, exponents: Sequence[float], errors: Floats, ism: IsmError | None
) -> Floats:
    """That vector for the weights 1/(σ² + σ_ISM²), or for formal weights if there is no σ_ISM."""
    extra = ism.variances(frequencies) if ism else 0
    return t_inf_weights(frequencies, exponents, errors**2 + extra)


def minimum_variance_weights(covariance: Floats) -> Floats:
    """C⁻¹1/(1ᵀC⁻¹1): the weights that sum to one and leave the least. C may have leading axes."""
    weights = np.linalg.solve(covariance, np.ones((*covariance.shape[:-1], 1)))[..., 0]
    normalised: Floats = weights / weights.sum(axis=-1, keepdims=True)
    return normalised


def rms_left(weights: Floats, covariances: Floats) -> Floats:
    """√(wᵀCw) for each of a stack of channel covariances. ``weights`` may have leading axes."""
    outer = weights[..., :, None] * weights[..., None, :]
    variances = np.tensordot(outer, covariances, axes=([-2, -1], [-2, -1]))
    return np.sqrt(np.maximum(variances, 0))
