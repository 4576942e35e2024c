"""What a fit gives its user: tables, a figure, a noise dictionary, and all of them as files."""

import json
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from psrefract.errors import PsrefractError
from psrefract.files.atomic import write_text, writing_outputs
from psrefract.files.provenance import data_of
from psrefract.files.reports import write_csv
from psrefract.messages import warn, working
from psrefract.pulsar.fit import report
from psrefract.pulsar.fit.analysis import Analysis
from psrefract.pulsar.fit.files import files_of_fit
from psrefract.pulsar.fit.goodness import goodness_rows, whitened_rows
from psrefract.pulsar.fit.noise_dictionary import noise_dictionary
from psrefract.pulsar.fit.outlook import forecast_rows
from psrefract.pulsar.fit.single_toas import chromatic_delays
from psrefract.pulsar.fit.study import study_text
from psrefract.pulsar.tables import ResultRow, channel_rows, epoch_rows, frame_of_rows, t_inf_rows
from psrefract.toas.load import Data, File

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.figure import Figure

#: What stands for the name of a pulsar whose data give none.
_UNNAMED = "pulsar"


def _frame(table: str) -> "cached_property[pd.DataFrame]":
    """A table as a DataFrame, once it is asked for. The command never asks, so needs no pandas."""
    columns = report.EVENT_COLUMNS if table == "events" else ()
    return cached_property(lambda fit: frame_of_rows(fit._rows[table], columns))


class Fit:
    """The result of ``fit``. Printing it gives a table of the models, and a summary in words.

    It can be pickled, to send it to another process.

    Attributes
    ----------
    t_inf, models, parameters, screen, events, forecast, whitened, goodness : pandas.DataFrame
        The tables that ``psrefract fit`` writes under those names. ``t_inf`` has each model's
        ``t_inf_ns`` and ``dm_pc_cm3`` at each ``mjd``, with their errors. ``models`` has their
        deviances and ``scatter_ns``, and ``parameters`` each ``value`` with its 68% interval.
        ``screen`` is one row, whose values mean nothing unless it is ``detected``. ``events`` says
        which sudden events were ``removed``. ``forecast`` has the ``detectable_amplitude`` of a
        background under each ``choice`` of campaign. ``whitened`` has the recommended model's
        whitened residuals, and ``goodness`` their ``chi2`` by band and by year.
    recommended : str
        The name of the recommended model.

    Examples
    --------
    A pulsar whose DM takes a random walk has no screen.

    >>> import numpy as np, pandas as pd, psrefract
    >>> random, mhz = np.random.default_rng(0), np.tile([700, 900, 1400, 2400], 20)
    >>> table = pd.DataFrame({"mjd": 60000 + 30 * (np.arange(80) // 4), "frequency_mhz": mhz})
    >>> walk = random.normal(size=20).cumsum().repeat(4) * (1000 / mhz) ** 2
    >>> table = table.assign(residual_us=walk + random.normal(0, 0.1, 80), error_us=0.1)
    >>> result = psrefract.fit(table, ecliptic_longitude_deg=300, ecliptic_latitude_deg=40)
    >>> result.screen["detected"].item(), len(result.t_inf), len(result.models)
    (False, 100, 5)
    """

    t_inf, models, parameters = _frame("t_inf"), _frame("models"), _frame("parameters")
    screen, events, forecast = _frame("screen"), _frame("events"), _frame("forecast")
    whitened, goodness = _frame("whitened"), _frame("goodness")

    def __init__(self, analysis: Analysis, data: Data) -> None:
        self._analysis, self._data = analysis, data
        self._own_name = data.residuals.pulsar.name
        self._name = self._own_name or next((path.stem for path in data.named), None)
        self._made_from = {
            "command": "fit",
            "data": data_of(data.paths),
            "window_days": float(analysis.window_days),
        }
        self._rows = _tables(analysis)
        self.recommended = analysis.recommended
        self._noises: dict[str, dict[str, float]] = {}

    @cached_property
    def noise(self) -> dict[str, float]:
        """The recommended model's parameters, as enterprise names them.

        Each key starts with the pulsar's name, or with ``pulsar`` if the data give none.
        """
        return self.noise_of(self._analysis.recommended)

    def noise_of(self, model: str) -> dict[str, float]:
        """The same for any of the models, which ``models`` names."""
        if model not in self._analysis.outcomes:
            known = ", ".join(self._analysis.outcomes)
            raise PsrefractError(f"There is no model {model!r}. The models are {known}.")
        return self._noise_under(self._own_name or _UNNAMED, model)

    def plot(self) -> "Figure":
        """Draw the figure that ``psrefract fit`` writes.

        Returns
        -------
        matplotlib.figure.Figure
            A figure of pyplot's, which a notebook shows and ``savefig`` saves.
        """
        from matplotlib import pyplot

        from psrefract.files.plotting.style import drawing
        from psrefract.pulsar.fit.figure import SIZE, draw_fit

        with drawing([], *SIZE) as figure:
            draw_fit(figure, self._analysis, self._name)
            figure.draw_without_rendering()  # so that the ticks take this style too
        return pyplot.figure(FigureClass=lambda **_: figure)  # type: ignore[arg-type]

    def write(self, folder: File, *, name: str | None = None) -> None:
        """Write all that ``psrefract fit`` writes.

        It replaces an earlier fit's files. It refuses to replace one that psrefract did not write,
        or one that has been edited since.

        Parameters
        ----------
        folder
            Where to write. It is made if it does not exist.
        name
            What the files call a pulsar whose data give no name. By default it is the stem of the
            data's file.
        """
        from psrefract.files.plotting.style import drawing
        from psrefract.pulsar.fit.figure import SIZE, draw_fit

        out, name = Path(folder), self._own_name or name or self._name
        outputs = [out / file for file in files_of_fit(pair=self._data.solution is not None)]
        with (
            working("writing the results"),
            writing_outputs(outputs, self._data.paths, self._made_from),
        ):
            noise = self._noise_under(name or _UNNAMED, self._analysis.recommended)
            texts = {
                "summary.txt": self._summary(name) + "\n",
                "study.yaml": study_text(self._analysis, name or _UNNAMED),
                "noise.json": json.dumps(noise, indent=2) + "\n",
                **self._corrected_pair(),
            }
            for table, rows in self._rows.items():
                write_csv(out / f"{table}.csv", rows, None if rows else report.EVENT_COLUMNS)
            for file, text in texts.items():
                write_text(out / file, text)
            with drawing(
                [out / f"fit.{end}" for end in ("pdf", "png", "csv", "txt")], *SIZE
            ) as figure:
                draw_fit(figure, self._analysis, name)
        if (pair := out / "corrected.tim").exists() and pair not in outputs:
            warn(f"{pair} is not this fit's. Only a par and a tim file give a corrected pair.")

    def __repr__(self) -> str:
        return self._summary(self._name)

    def _summary(self, name: str | None) -> str:
        words = report.summary(self._analysis, name, self._data.misfit)
        return f"{report.table(self._analysis)}\n\n{words}"

    def _noise_under(self, name: str, model: str) -> dict[str, float]:
        if model not in self._noises:
            self._noises[model] = noise_dictionary(self._analysis, model)
        return {f"{name}_{key}": value for key, value in self._noises[model].items()}

    def _corrected_pair(self) -> dict[str, str]:
        if self._data.solution is None:
            return {}
        from psrefract.toas.par_tim.corrected import corrected_pair  # it needs PINT

        toas, model = self._data.residuals, self._analysis.recommended
        delays = np.empty(len(toas.mjds))
        delays[toas.order()] = chromatic_delays(self._analysis, model)
        par, tim = corrected_pair(self._data.solution, delays, model)
        return {"corrected.par": par, "corrected.tim": tim}


def _tables(analysis: Analysis) -> dict[str, list[ResultRow]]:
    grid = analysis.grid
    return {
        "t_inf": list(t_inf_rows(grid, [each.series for each in analysis.outcomes.values()])),
        "epochs": list(epoch_rows(grid)),
        "channels": list(channel_rows(grid)),
        "models": list(report.model_rows(analysis)),
        "parameters": list(report.parameter_rows(analysis)),
        "screen": [report.screen_row(analysis)],
        "events": list(report.event_rows(analysis)),
        "forecast": list(forecast_rows(analysis)),
        "whitened": list(whitened_rows(analysis)),
        "goodness": list(goodness_rows(analysis)),
    }
