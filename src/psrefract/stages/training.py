"""Stage 4: learn the delays' cross-spectrum, from screens of its own."""

from psrefract.mitigation.cross_spectrum import CrossSpectrum, Training
from psrefract.stages.cross_spectra import training_grid, training_of, write_cross_spectrum
from psrefract.stages.delays import training_totals
from psrefract.study.case import Case


def train(case: Case) -> Training:
    """Simulate a case's training screens, at even epochs that cover its own."""
    even = case.changed(pulsar={"mjds": training_grid(case)})
    totals = training_totals(even, case.settings["joint"]["training_realisations"])
    return training_of(case, CrossSpectrum.learn(totals))


def write_training(case: Case, path: str) -> None:
    """Train, and write what ``read_training`` reads."""
    write_cross_spectrum(case, train(case).spectrum, path)
