"""Every model of a study, fitted to real data."""

import math
from dataclasses import dataclass

from psrefract.errors import PsrefractError, check_number
from psrefract.messages import working
from psrefract.pulsar.grid import Cells
from psrefract.pulsar.mitigate.joint import fit_jointly
from psrefract.pulsar.per_epoch import fit_model
from psrefract.pulsar.series import Series
from psrefract.study.case import Case
from psrefract.study.load import Study, chosen_case, load_study
from psrefract.toas.residuals import Residuals

MOST_CELLS = 500_000


@dataclass(frozen=True)
class Request:
    """How to mitigate. It is checked before any data are read."""

    window_days: float
    study: Study
    #: The pulsar and medium that train joint mitigation, if the user gave a study.
    case: Case | None

    @classmethod
    def of(
        cls, window_days: float, study: Study | None, pulsar: str | None, medium: str | None
    ) -> "Request":
        """From a user's options."""
        check_number("--window-days", window_days, 0, math.inf)
        if study is None and (pulsar or medium):
            raise PsrefractError(
                "--pulsar and --medium choose within a study, so they need --study."
            )
        case = chosen_case(study, pulsar, medium) if study else None
        return cls(window_days, study or load_study(), case)

    def carry_out(self, residuals: Residuals) -> tuple[Cells, list[Series]]:
        """Gather some residuals into cells, and fit them."""
        cells = Cells.of(residuals, self.window_days)
        return cells, mitigate(cells, self.study, self.case)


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
