"""A case's cross-spectrum as rows: one for each band of cosine coefficients and channel."""

import numpy as np

from psrefract.files import parquet
from psrefract.mitigation.gls import training_mjds
from psrefract.mitigation.joint import CrossSpectrum
from psrefract.stages.rows import labelled
from psrefract.statistics.series import is_even
from psrefract.study.case import Case
from psrefract.units import NS, Floats


def training_grid(case: Case) -> Floats:
    """The even epochs at which a case's cross-spectrum is learned."""
    return case.mjds if is_even(case.mjds) else training_mjds(case.mjds)


def cross_spectrum_rows(case: Case, spectrum: CrossSpectrum) -> parquet.Columns:
    """The rows that ``read_cross_spectrum`` reads."""
    bands, channels, _ = spectrum.covariances.shape
    columns = {
        "first_coefficient": np.repeat(spectrum.edges[:-1], channels),
        "last_coefficient": np.repeat(spectrum.edges[1:] - 1, channels),
        "frequency_ghz": np.tile(case.pulsar["frequencies_ghz"], bands),
        "covariance_ns2": spectrum.covariances.reshape(-1, channels) / NS**2,
    }
    return labelled(case, columns)


def read_cross_spectrum(path: str) -> CrossSpectrum:
    """A stored cross-spectrum."""
    rows = parquet.read_columns([path], ["last_coefficient", "covariance_ns2"])
    channels = rows["covariance_ns2"].shape[1]
    edges = np.append(0, rows["last_coefficient"][::channels] + 1)
    return CrossSpectrum(edges, NS**2 * rows["covariance_ns2"].reshape(-1, channels, channels))
