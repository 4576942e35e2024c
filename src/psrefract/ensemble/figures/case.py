"""All the figures of one pulsar behind one medium."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from psrefract.ensemble.figures.catalogue import spanning_channels
from psrefract.ensemble.figures.channels import draw_correlation, draw_scaling
from psrefract.ensemble.figures.realisation import draw_delays, draw_t_inf
from psrefract.ensemble.figures.spectra import draw_t_inf_spectra, draw_term_spectra
from psrefract.files.plotting.plate import Plate
from psrefract.study.case import Case


class CaseFiles(NamedTuple):
    """A case's stored results. Without ``delays``, the few that are needed are simulated again."""

    weights: str
    terms: Sequence[str]
    fits: Sequence[str]
    covariances: Sequence[str]
    delays: Sequence[str] = ()


def draw_case_figure(name: str, case: Case, files: CaseFiles, paths: Iterable[str]) -> Plate:
    """Draw one of ``CASE_FIGURES``."""
    models = list(case.settings["models"])[::-1]
    return {
        "delays": lambda: draw_delays(case, files.delays, spanning_channels(case), paths),
        "t_inf": lambda: draw_t_inf(case, files.delays, files.weights, models, paths),
        "delay_spectra": lambda: draw_term_spectra(case, files.terms, paths),
        "t_inf_spectra": lambda: draw_t_inf_spectra(case, files.fits, paths),
        "scaling": lambda: draw_scaling(case, files.terms, paths),
        "correlation": lambda: draw_correlation(case, files.covariances, files.delays, paths),
    }[name]()
