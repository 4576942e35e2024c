"""The estimators that use neighbouring epochs. A new one is a module and an entry here.

They differ only in the cross-spectrum that they assume for the delays. The ensemble, the strategy
and real data each turn that into weights for their own epochs and channels.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from psrefract.estimators.spectral import joint
from psrefract.estimators.spectral.cross_spectrum import CrossSpectrum, Training
from psrefract.estimators.spectral.power_laws import fit_processes
from psrefract.units import Floats


class Estimator(NamedTuple):
    """How an estimator arrives at its cross-spectrum."""

    #: From the training screens, and the channel covariance of the white noise.
    assume: Callable[[Training, Floats], CrossSpectrum]
    #: Whether ``psrefract mitigate --study`` offers it.
    for_real_data: bool = True
    #: Whether it needs each channel's flux, which only some studies measure.
    reads_flux: bool = False


#: By model and weighting. Real data have their own likelihood, which ``psrefract fit`` maximises.
ESTIMATORS = {
    ("dm", "likelihood"): Estimator(partial(fit_processes, chromatic=False), for_real_data=False),
    ("dm_chromatic", "likelihood"): Estimator(
        partial(fit_processes, chromatic=True), for_real_data=False
    ),
    ("joint", "covariance"): Estimator(joint.assume),
    ("joint_flux", "covariance"): Estimator(
        joint.assume_with_flux, for_real_data=False, reads_flux=True
    ),
}


def estimators_for(training: Training) -> dict[tuple[str, str], Estimator]:
    """Those that can learn from a training."""
    return {key: x for key, x in ESTIMATORS.items() if training.with_flux or not x.reads_flux}
