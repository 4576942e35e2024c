"""What a user may tell a mitigation, beside the data."""

import math
from dataclasses import dataclass

from psrefract.errors import PsrefractError, check_number
from psrefract.study.load import Study
from psrefract.toas.load import File
from psrefract.toas.options import ReadOptions


@dataclass(frozen=True)
class MitigateOptions:
    """The options of ``psrefract mitigate``. They are checked before any file is read."""

    window_days: float = 0.5
    #: It gives the models and the weightings, and its screen trains joint mitigation.
    study: Study | File | None = None
    pulsar: str | None = None
    medium: str | None = None
    reading: ReadOptions = ReadOptions()

    def __post_init__(self) -> None:
        check_number("--window-days", self.window_days, 0, math.inf)
        if self.study is None and (self.pulsar or self.medium):
            raise PsrefractError(
                "--pulsar and --medium choose within a study, so they need --study."
            )
