"""A case's cross-spectra as rows: a group for each, with a row for each band and channel.

A spectrum with fluxes has each channel twice in a band: first for the delays, and then for those.
"""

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
            bands, size, _ = spectrum.covariances.shape
            columns = {
                "name": np.full(bands * size, name),
                "first_coefficient": np.repeat(spectrum.edges[:-1], size),
                "last_coefficient": np.repeat(spectrum.edges[1:] - 1, size),
                "frequency_ghz": np.resize(case.pulsar["frequencies_ghz"], bands * size),
                "covariance_ns2": spectrum.covariances.reshape(-1, size) / NS**2,
            }
            write(labelled(case, columns))


def read_spectra(path: str) -> dict[str, CrossSpectrum]:
    """Stored spectra, by name."""
    spectra, names = {}, ["name", "last_coefficient", "frequency_ghz", "covariance_ns2"]
    for rows in parquet.read_groups([path], names):
        size = rows["covariance_ns2"].shape[1]
        edges = np.append(0, rows["last_coefficient"][::size] + 1)
        covariances = NS**2 * rows["covariance_ns2"].reshape(-1, size, size)
        with_flux = len(np.unique(rows["frequency_ghz"])) < size
        spectra[str(rows["name"][0])] = CrossSpectrum(edges, covariances, with_flux=with_flux)
    return spectra
