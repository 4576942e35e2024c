"""A case's cross-spectra as rows: a group for each, with a row for each band and channel."""

from collections.abc import Mapping

import numpy as np

from psrefract.estimators.spectral.cross_spectrum import CrossSpectrum, Training
from psrefract.files import parquet
from psrefract.study.case import Case
from psrefract.study.rows import labelled
from psrefract.study.training import training_of
from psrefract.units import NS


def read_training(case: Case, path: str) -> Training:
    """A case's stored training."""
    return training_of(case, **read_spectra(path))


def write_spectra(case: Case, spectra: Mapping[str, CrossSpectrum], path: str) -> None:
    """Write some spectra under their names."""
    with parquet.writing(path, case.settings) as write:
        for name, spectrum in spectra.items():
            bands, channels, _ = spectrum.covariances.shape
            columns = {
                "name": np.full(bands * channels, name),
                "first_coefficient": np.repeat(spectrum.edges[:-1], channels),
                "last_coefficient": np.repeat(spectrum.edges[1:] - 1, channels),
                "frequency_ghz": np.tile(case.pulsar["frequencies_ghz"], bands),
                "covariance_ns2": spectrum.covariances.reshape(-1, channels) / NS**2,
            }
            write(labelled(case, columns))


def read_spectra(path: str) -> dict[str, CrossSpectrum]:
    """Stored spectra, by name."""
    spectra = {}
    for rows in parquet.read_groups([path], ["name", "last_coefficient", "covariance_ns2"]):
        channels = rows["covariance_ns2"].shape[1]
        edges = np.append(0, rows["last_coefficient"][::channels] + 1)
        covariances = NS**2 * rows["covariance_ns2"].reshape(-1, channels, channels)
        spectra[str(rows["name"][0])] = CrossSpectrum(edges, covariances)
    return spectra
