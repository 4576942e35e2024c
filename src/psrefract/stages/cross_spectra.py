"""A case's cross-spectrum as rows: one for each band of cosine coefficients and channel."""

import numpy as np

from psrefract.files import parquet
from psrefract.mitigation.cross_spectrum import CrossSpectrum, Training
from psrefract.mitigation.gls import training_mjds
from psrefract.stages.rows import labelled
from psrefract.statistics.series import is_even
from psrefract.study.case import Case
from psrefract.units import NS, Floats


def training_grid(case: Case) -> Floats:
    """The even epochs at which a case's cross-spectrum is learned."""
    return case.mjds if is_even(case.mjds) else training_mjds(case.mjds)


def training_of(case: Case, spectrum: CrossSpectrum) -> Training:
    """A case's training, from the spectrum that was learned on its grid."""
    times = np.array([channel.scattering_time for channel in case.channels])
    return Training(training_grid(case), case.frequencies, times, spectrum)


def write_cross_spectrum(case: Case, spectrum: CrossSpectrum, path: str) -> None:
    """Write a learned spectrum."""
    bands, channels, _ = spectrum.covariances.shape
    columns = {
        "first_coefficient": np.repeat(spectrum.edges[:-1], channels),
        "last_coefficient": np.repeat(spectrum.edges[1:] - 1, channels),
        "frequency_ghz": np.tile(case.pulsar["frequencies_ghz"], bands),
        "covariance_ns2": spectrum.covariances.reshape(-1, channels) / NS**2,
    }
    with parquet.writing(path, case.settings) as write:
        write(labelled(case, columns))


def read_training(case: Case, path: str) -> Training:
    """A case's stored training."""
    rows = parquet.read_columns([path], ["last_coefficient", "covariance_ns2"])
    channels = rows["covariance_ns2"].shape[1]
    edges = np.append(0, rows["last_coefficient"][::channels] + 1)
    covariances = NS**2 * rows["covariance_ns2"].reshape(-1, channels, channels)
    return training_of(case, CrossSpectrum(edges, covariances))
