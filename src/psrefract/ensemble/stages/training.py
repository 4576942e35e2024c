"""Stage 4: learn the delays' cross-spectrum, from screens of its own."""

from psrefract.ensemble.stages.cross_spectra import write_spectra
from psrefract.study.case import Case
from psrefract.study.training import train


def write_training(case: Case, path: str) -> None:
    """Train, and write what ``read_training`` reads."""
    training = train(case)
    write_spectra(case, {"spectrum": training.spectrum, "windless": training.windless}, path)
