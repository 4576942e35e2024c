"""All the figures of one pulsar behind one medium."""

from collections.abc import Iterable, Sequence

from psrefract.ensemble.figures.catalogue import by_figure, spanning_channels
from psrefract.ensemble.figures.channels import draw_correlation, draw_scaling
from psrefract.ensemble.figures.realisation import Realisation
from psrefract.ensemble.figures.spectra import draw_t_inf_spectra, draw_term_spectra
from psrefract.study.case import Case


def draw_case(
    case: Case,
    outputs: Iterable[str],
    *,
    weights: str,
    terms: Sequence[str],
    fits: Sequence[str],
    covariances: Sequence[str],
) -> None:
    """Draw each figure to the outputs that bear its name, from a case's stored results."""
    paths, realisation = by_figure(outputs), Realisation(case)
    realisation.draw_delays(spanning_channels(case), paths["delays"])
    realisation.draw_t_inf(weights, list(case.settings["models"])[::-1], paths["t_inf"])
    draw_term_spectra(case, terms, paths["delay_spectra"])
    draw_t_inf_spectra(case, fits, paths["t_inf_spectra"])
    draw_scaling(case, terms, paths["scaling"])
    draw_correlation(case, covariances, paths["correlation"])
