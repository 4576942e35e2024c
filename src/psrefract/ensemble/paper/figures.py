"""The paper's eight figures."""

from collections.abc import Iterable, Sequence

from psrefract.ensemble.figures.catalogue import by_figure
from psrefract.ensemble.figures.realisation import Realisation
from psrefract.ensemble.paper.geometry import draw_geometry
from psrefract.ensemble.paper.phase_spectra import draw_phase_spectra
from psrefract.ensemble.paper.scope import MODELS, shown_channels
from psrefract.study.case import Case


def draw_figures(cases: Sequence[Case], weights: Sequence[str], outputs: Iterable[str]) -> None:
    """Draw ``figure_1`` to ``figure_8``, from the paper's three cases in order."""
    paths = by_figure(outputs)
    draw_geometry(paths["figure_1"])
    draw_phase_spectra(cases[0], cases[1], paths["figure_2"])
    for n, (case, tuned) in enumerate(zip(cases, weights, strict=True)):
        realisation = Realisation(case)
        realisation.draw_delays(shown_channels(case), paths[f"figure_{3 + n}"])
        realisation.draw_t_inf(tuned, list(MODELS), paths[f"figure_{6 + n}"])
