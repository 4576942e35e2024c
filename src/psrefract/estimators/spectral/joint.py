"""Joint mitigation: it takes the delays' cross-spectrum as the training screens show it.

Each channel also gets an error that is independent between epochs and channels. Without that
floor, the weights lean on correlations that hold in just the medium that they were learned in.
"""

from dataclasses import replace

import numpy as np

from psrefract.estimators.spectral.cross_spectrum import CrossSpectrum, Training
from psrefract.units import Floats


def assume(training: Training, white: Floats) -> CrossSpectrum:
    """The learned spectrum of the delays, with the floor."""
    return _with_floor(training.spectrum, training.floors)


def assume_with_flux(training: Training, white: Floats) -> CrossSpectrum:
    """That of the delays and the fluxes together. Only the delays get the floor."""
    assert training.with_flux
    return _with_floor(training.with_flux, np.pad(training.floors, (0, len(training.floors))))


def _with_floor(spectrum: CrossSpectrum, floors: Floats) -> CrossSpectrum:
    return replace(spectrum, covariances=spectrum.covariances + np.diag(floors**2))
