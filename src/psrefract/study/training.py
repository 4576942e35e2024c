"""The delays' cross-spectrum, learned from screens that are no realisation's."""

import numpy as np

from psrefract.estimators.series.statistics import is_even
from psrefract.estimators.spectral.cross_spectrum import (
    CrossSpectrum,
    Training,
    band_covariances,
    band_edges,
)
from psrefract.estimators.spectral.gls import training_mjds
from psrefract.study.case import Case
from psrefract.study.geometry import wind_delay
from psrefract.study.realisation import training_totals
from psrefract.units import Floats


def training_grid(case: Case) -> Floats:
    """The even epochs at which a case's cross-spectrum is learned."""
    return case.mjds if is_even(case.mjds) else training_mjds(case.mjds)


def training_of(case: Case, spectrum: CrossSpectrum, windless: CrossSpectrum) -> Training:
    """A case's training, from the spectra that were learned on its grid."""
    times = np.array([channel.scattering_time for channel in case.channels])
    return Training(training_grid(case), case.frequencies, times, spectrum, windless)


def train(case: Case) -> Training:
    """Simulate a case's training screens, at even epochs that cover its own."""
    grid, count = training_grid(case), case.settings["joint"]["training_realisations"]
    density = case.settings["delays"]["solar_wind_density_cm3"]
    wind, sums = density * wind_delay(case, grid[:, None], case.frequencies), np.zeros(())
    for total in training_totals(case.changed(pulsar={"mjds": grid}), count):
        sums = sums + np.array([band_covariances(total), band_covariances(total - wind)])
    return training_of(case, *(CrossSpectrum(band_edges(len(grid)), each / count) for each in sums))
