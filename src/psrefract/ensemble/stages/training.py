"""Stage 4: learn the delays' cross-spectrum, from screens of its own."""

from psrefract.ensemble.stages.cross_spectra import write_spectra
from psrefract.study.case import Case
from psrefract.study.training import learn_spectra


def write_training(case: Case, path: str) -> None:
    """Train, and write what ``read_training`` reads."""
    write_spectra(case, learn_spectra(case), path)
