"""One pulsar's strain sensitivity after the timing-model fit, through hasasia."""

import numpy as np
import pandas as pd
from hasasia import sensitivity
from scipy import fft

from psrefract.ensemble.strategy.tables import KEYS, read_frames
from psrefract.estimators.series.background import background_strain
from psrefract.estimators.series.statistics import Sampling
from psrefract.files.reports import write_csv
from psrefract.units import DAY, NS, YEAR, Floats

#: hasasia inverts a matrix over the epochs. Beyond this many, neighbouring epochs are merged.
_MOST_EPOCHS = 1000


def strain_sensitivity(power: Floats, spacing: float) -> tuple[Floats, Floats]:
    """Frequencies in Hz, and the characteristic strain there.

    ``power`` is the mean square, in s², of each cosine coefficient of the noise but the first.
    """
    # Merging epochs keeps the span and the spectrum, up to a lower Nyquist frequency.
    merged = max(1.0, (len(power) + 1) / _MOST_EPOCHS)
    power, spacing = np.append(power[0], power)[:_MOST_EPOCHS] / merged, spacing * merged
    times, cosines = (
        spacing * np.arange(len(power)),
        fft.dct(np.eye(len(power)), axis=0, norm="ortho"),
    )
    covariance = cosines.T @ (power[:, None] * cosines)
    sampling = Sampling(times / DAY, burg_order=1)
    frequencies = np.geomspace(sampling.lowest / 2, sampling.nyquist, 150) / YEAR
    if sampling.timing_basis.shape[1] == len(times):  # the timing model absorbs everything
        return frequencies, np.full(len(frequencies), np.nan)
    pulsar = sensitivity.Pulsar(
        times, np.sqrt(covariance.diagonal()), designmatrix=sampling.timing_basis, N=covariance
    )
    return frequencies, np.asarray(sensitivity.Spectrum(pulsar, freqs=frequencies).h_c)


def write_sensitivity(picks: str, table: str) -> None:
    """Tabulate the sensitivity of each of a case's strategies."""
    curves = []
    for row in read_frames([picks]).to_dict("records"):
        frequencies, strain = strain_sensitivity(
            NS**2 * row["power_ns2"], DAY * row["spacing_days"]
        )
        columns = {
            "frequency_per_yr": frequencies * YEAR,
            "characteristic_strain": strain,
            "background_strain": background_strain(frequencies * YEAR),
        }
        curves.append(pd.DataFrame({key: row[key] for key in KEYS} | columns))
    write_csv(table, pd.concat(curves).to_dict("records"))
