"""What ``psrefract mitigate`` finds, and the files that it writes."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from psrefract.files.atomic import writing_outputs
from psrefract.files.provenance import data_of
from psrefract.files.reports import write_csv
from psrefract.pulsar.grid import EpochGrid
from psrefract.pulsar.mitigate import report
from psrefract.pulsar.series import Series
from psrefract.pulsar.tables import channel_rows, epoch_rows, t_inf_rows

FILES = (
    "t_inf.csv",
    "fits.csv",
    "epochs.csv",
    "channels.csv",
    "t_inf.pdf",
    "t_inf.png",
    "t_inf.txt",
)


@dataclass(frozen=True)
class Mitigation:
    """Every series of t_∞. As text it is a summary of them."""

    grid: EpochGrid
    fits: Sequence[Series]
    window_days: float
    #: Every file that was read.
    inputs: Sequence[Path]

    def write(self, folder: Path) -> None:
        """Write the ``FILES``."""
        from psrefract.pulsar.mitigate.figure import draw_series  # Matplotlib is slow to import

        t_inf, fitted, epochs, channels, *figures = outputs = [folder / name for name in FILES]
        data = data_of(self.inputs)
        made_from = {"command": "mitigate", "data": data, "window_days": self.window_days}
        with writing_outputs(outputs, self.inputs, made_from):
            write_csv(t_inf, t_inf_rows(self.grid, self.fits))
            write_csv(fitted, report.fit_rows(self.grid, self.fits))
            write_csv(epochs, epoch_rows(self.grid))
            write_csv(channels, channel_rows(self.grid))
            draw_series(self.grid.mjds, self.fits, figures)

    def __str__(self) -> str:
        return report.summary(self.grid, self.fits, self.window_days)
