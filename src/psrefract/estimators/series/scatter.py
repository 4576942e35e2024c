"""How much a measured series scatters, when its truth is not known."""

import math

import numpy as np

from psrefract.units import Floats


def weighted_rms(values: Floats, errors: Floats, terms: Floats | None = None) -> float:
    """The rms with the weights 1/σ², about the best fit of some terms or else about the mean."""
    roots = 1 / np.maximum(errors, 1e-15)
    design = roots[:, None] * (1 if terms is None else terms)
    left = roots * values - design @ np.linalg.lstsq(design, roots * values)[0]
    return float(np.linalg.norm(left) / np.linalg.norm(roots))


def scatter(mjds: Floats, values: Floats) -> float:
    """The rms distance of each value from the line through its neighbours, scaled to white noise.

    Every estimator passes the true signal whole, so of two series the smoother has less error.

    >>> round(scatter(np.array([0.0, 1, 2, 4]), np.array([1.0, 3, 5, 9])), 9)
    0.0
    """
    if len(mjds) < 3:
        return math.nan
    later = (mjds[1:-1] - mjds[:-2]) / (mjds[2:] - mjds[:-2])
    distances = values[1:-1] - (1 - later) * values[:-2] - later * values[2:]
    return float(np.sqrt(np.mean(distances**2 / (1 + later**2 + (1 - later) ** 2))))
