"""Stage 4: fit each estimator to the training screens, once for a case."""

import numpy as np

from psrefract.ensemble.stages.corrections import Key
from psrefract.ensemble.stages.cross_spectra import read_spectra, read_training, write_spectra
from psrefract.estimators.spectral.cross_spectrum import CrossSpectrum, Training
from psrefract.estimators.spectral.table import estimators_for
from psrefract.files import parquet
from psrefract.study.case import Case
from psrefract.study.rows import labelled
from psrefract.study.white_noise import noise_of


def assumed_spectra(case: Case, training: Training) -> dict[Key, CrossSpectrum]:
    """The cross-spectrum that each estimator takes the delays to have."""
    noise = noise_of(case)
    white = np.diag(noise.errors**2) + noise.jitter**2
    return {key: each.assume(training, white) for key, each in estimators_for(training).items()}


def write_assumptions(case: Case, training: str, spectra: str, processes: str) -> None:
    """Write those spectra, and the parameters of the ones that have any."""
    assumed = assumed_spectra(case, read_training(case, training))
    write_spectra(case, {"@".join(key): spectrum for key, spectrum in assumed.items()}, spectra)
    rows = [
        {"model": model, "parameter": name, "value": value}
        for (model, _), spectrum in assumed.items()
        for name, value in spectrum.parameters.items()
    ]
    with parquet.writing(processes, case.settings) as write:
        write(labelled(case, parquet.from_rows(rows)))


def read_assumed_spectra(path: str) -> dict[Key, CrossSpectrum]:
    """The spectra that were written, by model and weighting."""
    return {name.partition("@")[::2]: spectrum for name, spectrum in read_spectra(path).items()}
