"""The paper's eight figures."""

from collections.abc import Iterable, Sequence

from psrefract.ensemble.figures.look import look_of
from psrefract.ensemble.figures.realisation import draw_delays, draw_t_inf
from psrefract.ensemble.paper.geometry import draw_geometry
from psrefract.ensemble.paper.phase_spectra import draw_phase_spectra
from psrefract.ensemble.paper.scope import MODELS, OF_DELAYS, shown_channels
from psrefract.files.plotting.plate import Plate
from psrefract.study.case import Case


def draw_paper_figure(
    number: int,
    cases: Sequence[Case],
    weights: Sequence[str],
    paths: Iterable[str],
    delays: Sequence[str] = (),
) -> Plate:
    """Draw a figure from its ``FIGURE_CASES``. Without ``delays``, it simulates what it shows."""
    if number == 1:
        return draw_geometry(paths, look_of(cases[0].settings))
    if number == 2:
        return draw_phase_spectra(cases[0], cases[1], paths)
    if number in OF_DELAYS:
        return draw_delays(cases[0], delays, shown_channels(cases[0]), paths)
    return draw_t_inf(cases[0], delays, weights[0], list(MODELS), paths)
