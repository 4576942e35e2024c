"""Stage 4: learn the delays' cross-spectrum, from screens of its own."""

import numpy as np

from psrefract.mitigation.cross_spectrum import (
    CrossSpectrum,
    Training,
    band_covariances,
    band_edges,
)
from psrefract.stages.cross_spectra import training_grid, training_of, write_spectra
from psrefract.stages.delays import training_totals
from psrefract.study.case import Case
from psrefract.study.geometry import wind_delay


def train(case: Case) -> Training:
    """Simulate a case's training screens, at even epochs that cover its own."""
    grid, count = training_grid(case), case.settings["joint"]["training_realisations"]
    density = case.settings["delays"]["solar_wind_density_cm3"]
    wind, sums = density * wind_delay(case, grid[:, None], case.frequencies), np.zeros(())
    for total in training_totals(case.changed(pulsar={"mjds": grid}), count):
        sums = sums + np.array([band_covariances(total), band_covariances(total - wind)])
    return training_of(case, *(CrossSpectrum(band_edges(len(grid)), each / count) for each in sums))


def write_training(case: Case, path: str) -> None:
    """Train, and write what ``read_training`` reads."""
    training = train(case)
    write_spectra(case, {"spectrum": training.spectrum, "windless": training.windless}, path)
