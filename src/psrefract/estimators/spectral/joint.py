"""Joint mitigation: it takes the delays' cross-spectrum as the training screens show it."""

import numpy as np

from psrefract.estimators.spectral.cross_spectrum import CrossSpectrum, Training
from psrefract.units import Floats

#: The share of τ_d in each channel that no medium is trusted to predict. Without it, the weights
#: lean on correlations that hold in just the medium that they were learned in.
UNPREDICTABLE = 0.03


def assume(training: Training, white: Floats) -> CrossSpectrum:
    """The learned spectrum, plus an error that is independent between epochs and channels."""
    floor = np.diag((UNPREDICTABLE * training.scattering_times) ** 2)
    return CrossSpectrum(training.spectrum.edges, training.spectrum.covariances + floor)
