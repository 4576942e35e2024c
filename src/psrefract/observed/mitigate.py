"""Every model of a study, fitted to real data."""

from psrefract.errors import PsrefractError
from psrefract.observed.cells import Cells
from psrefract.observed.fits import fit_model
from psrefract.observed.joint import fit_jointly
from psrefract.observed.series import Series
from psrefract.study.case import Case
from psrefract.study.load import Study
from psrefract.telling import working

MOST_CELLS = 500_000


def mitigate(cells: Cells, study: Study, case: Case | None) -> list[Series]:
    """A study's fits, and joint mitigation if ``case`` describes the pulsar that was observed."""
    epochs, channels = cells.filled.shape
    if epochs * channels > MOST_CELLS:
        raise PsrefractError(
            f"It has {epochs:,} epochs of {channels} channels, and the limit is {MOST_CELLS:,} "
            "cells. Widen --window-days, or split the data in time."
        )
    with working("fitting the models"):
        # First, so that a refusal comes before the wait.
        joint = fit_jointly(cells, case) if case and case.settings["joint"]["enabled"] else []
        fits = [
            series
            for name, exponents in study.settings["models"].items()
            for series in fit_model(cells, name, exponents, study.settings["weightings"])
        ]
    if not any(len(series.epochs) for series in fits + joint):
        raise PsrefractError(
            f"None of its {epochs} epochs has enough channels for any model: the most is "
            f"{cells.distinct.max()}. Widen --window-days, or use fewer terms."
        )
    return fits + joint
