"""The search for the ISM weights that leave the least error."""

from collections.abc import Callable, Sequence

import numpy as np
from scipy.optimize import minimize

from psrefract.estimators.per_epoch.weights import (
    PIVOT,
    IsmError,
    fit_weights,
    rms_left,
    t_inf_weights,
)
from psrefract.units import NS, Floats

#: The ranges of log₁₀(σ_ISM/ns) at 1.4 GHz, and of Y.
_BOUNDS = ((-2.0, 4.0), (0.0, 12.0))


def tuned_weights(
    weighting: str,
    frequencies: Floats,
    exponents: Sequence[float],
    errors: Floats,
    covariances: Floats,
) -> tuple[Floats, IsmError | None]:
    """A fit's weights under a weighting, and its σ_ISM if it has one."""
    ism = (
        tune_ism_error(frequencies, exponents, errors, covariances) if weighting == "ism" else None
    )
    return fit_weights(frequencies, exponents, errors, ism), ism


def tune_ism_error(
    frequencies: Floats, exponents: Sequence[float], errors: Floats, covariances: Floats
) -> IsmError:
    """The σ_ISM that gives the lowest mean rms of t_∞, over a stack of channel covariances."""
    if len(exponents) + 1 == len(frequencies):  # the fit is exact, so no weights change it
        return IsmError(NS * 10 ** _BOUNDS[0][0], _BOUNDS[1][0])

    def mean_rms(points: Floats) -> Floats:
        extra = NS * 10 ** points[:, :1] * (frequencies / PIVOT) ** -points[:, 1:]
        weights = t_inf_weights(frequencies, exponents, errors**2 + extra**2)
        cost: Floats = np.log(np.maximum(rms_left(weights, covariances).mean(axis=-1), 1e-30))
        return cost

    return _search(mean_rms)


def _search(cost: Callable[[Floats], Floats]) -> IsmError:
    """Minimise a cost over a grid, then locally. It takes rows of (log₁₀(σ_ISM/ns), Y)."""
    levels, slopes = np.linspace(*_BOUNDS[0], 19), np.linspace(*_BOUNDS[1], 13)
    grid = np.stack(np.meshgrid(levels, slopes), axis=-1)
    best = grid.reshape(-1, 2)[np.nanargmin([cost(row) for row in grid])]
    inwards = np.sign(np.mean(_BOUNDS, axis=1) - best + 1e-9) * [0.3, 1.0]
    found = minimize(
        lambda point: cost(point[None])[0],
        best,
        method="Nelder-Mead",
        bounds=_BOUNDS,
        options={
            "initial_simplex": np.vstack([best, best + np.diag(inwards)]),
            "xatol": 1e-2,
            "fatol": 1e-5,
        },
    )
    return IsmError(NS * 10 ** float(found.x[0]), float(found.x[1]))
