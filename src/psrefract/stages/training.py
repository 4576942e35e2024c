"""Stage 4, for joint mitigation: learn the delays' cross-spectrum, from screens of its own."""

from psrefract.files import parquet
from psrefract.mitigation.joint import CrossSpectrum
from psrefract.stages.cross_spectra import cross_spectrum_rows, training_grid
from psrefract.stages.delays import training_totals
from psrefract.study.case import Case
from psrefract.units import Floats


def learn_cross_spectrum(case: Case, grid: Floats) -> CrossSpectrum:
    """The cross-spectrum of a case's delays at some even epochs."""
    on_grid = case.changed(pulsar={"mjds": grid})
    return CrossSpectrum.learn(
        training_totals(on_grid, case.settings["joint"]["training_realisations"])
    )


def write_cross_spectrum(case: Case, path: str) -> None:
    """Learn and write the cross-spectrum that serves a case's epochs."""
    with parquet.writing(path, case.settings) as write:
        write(cross_spectrum_rows(case, learn_cross_spectrum(case, training_grid(case))))
