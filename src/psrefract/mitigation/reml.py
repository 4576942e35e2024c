"""ISM weights with no known truth, by restricted maximum likelihood.

σ_ISM is chosen to explain the scatter that a model leaves between the channels of each epoch.
"""

import numpy as np

from psrefract.mitigation.constants import GappedModel
from psrefract.mitigation.fits import IsmError
from psrefract.mitigation.tuning import search_ism_error
from psrefract.units import NS, Floats


def ism_weights(formal: Floats, frequencies: Floats, ism: IsmError) -> Floats:
    """1/(σ² + σ_ISM²) from 1/σ². An empty cell's weight stays 0."""
    return formal / (1 + formal * ism.variances(frequencies))


def likeliest_ism_error(model: GappedModel, frequencies: Floats) -> IsmError | None:
    """The σ_ISM of greatest restricted likelihood, or None if the model fits any data exactly."""
    if not model.redundancy:
        return None

    def cost(points: Floats) -> Floats:
        errors = (IsmError(NS * 10**level, exponent) for level, exponent in points)
        trials = (ism_weights(model.weights, frequencies, error) for error in errors)
        return np.array([model.deviance(weights) / model.redundancy for weights in trials])

    return search_ism_error(cost)
