"""The delays' cross-spectrum, learned from screens that are no realisation's."""

from collections import defaultdict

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
from psrefract.study.fluxes import flux_readings, measures_flux
from psrefract.study.geometry import wind_delay
from psrefract.study.pulse import scattering_times
from psrefract.study.realisation import total_of, training_delays
from psrefract.units import Floats


def training_grid(case: Case) -> Floats:
    """The even epochs at which a case's cross-spectrum is learned."""
    return case.mjds if is_even(case.mjds) else training_mjds(case.mjds)


def training_of(
    case: Case,
    spectrum: CrossSpectrum,
    windless: CrossSpectrum,
    with_flux: CrossSpectrum | None = None,
) -> Training:
    """A case's training, from the spectra that were learned on its grid."""
    floors = case.settings["joint"]["floor"] * scattering_times(case)
    return Training(training_grid(case), case.frequencies, floors, spectrum, windless, with_flux)


def learn_spectra(case: Case) -> dict[str, CrossSpectrum]:
    """Those spectra by name, from the training screens at even epochs that cover the case's."""
    grid, count = training_grid(case), case.settings["joint"]["training_realisations"]
    density = case.settings["delays"]["solar_wind_density_cm3"]
    wind = density * wind_delay(case, grid[:, None], case.frequencies)
    sums = defaultdict[str, Floats](lambda: np.zeros(()))
    for delays in training_delays(case.changed(pulsar={"mjds": grid}), count):
        total = total_of(case, delays)
        series = {"spectrum": total, "windless": total - wind}
        if measures_flux(case):
            series["with_flux"] = np.hstack([total, flux_readings(case, delays.flux)])
        for name, values in series.items():
            sums[name] = sums[name] + band_covariances(values)
    return {
        name: CrossSpectrum(band_edges(len(grid)), each / count, with_flux=name == "with_flux")
        for name, each in sums.items()
    }


def train(case: Case) -> Training:
    """Simulate a case's training screens, and give what they show."""
    return training_of(case, **learn_spectra(case))
