"""Stage 4, for joint mitigation: learn the delays' cross-spectrum, from screens of its own."""

import numpy as np

from psrefract.files import parquet
from psrefract.mitigation.joint import CrossSpectrum
from psrefract.stages.cross_spectra import cross_spectrum_rows, training_grid
from psrefract.stages.delays import training_totals
from psrefract.study.case import Case
from psrefract.units import Floats

#: The share of τ_d in each channel that no medium is trusted to predict. Without it, the weights
#: lean on correlations that hold in just the medium that they were learned in.
MISTRUST = 0.03


def learn_cross_spectrum(case: Case, grid: Floats) -> CrossSpectrum:
    """The cross-spectrum of a case's delays at some even epochs."""
    count = case.settings["joint"]["training_realisations"]
    learned = CrossSpectrum.learn(training_totals(case.changed(pulsar={"mjds": grid}), count))
    return learned.with_floor(MISTRUST * np.array([c.scattering_time for c in case.channels]))


def write_cross_spectrum(case: Case, path: str) -> None:
    """Learn and write the cross-spectrum that serves a case's epochs."""
    with parquet.writing(path, case.settings) as write:
        write(cross_spectrum_rows(case, learn_cross_spectrum(case, training_grid(case))))
