"""The paper's two layouts, for one realisation: its delays, and what the fits leave of them.

The realisation is simulated again, because a study may have dropped its rows.
"""

from collections.abc import Iterable, Sequence
from functools import cached_property

from psrefract.delays.terms import TERMS
from psrefract.ensemble.figures.labels import TERM_LABELS, case_label, channel_label, shortened
from psrefract.ensemble.figures.series import Panel, draw_series
from psrefract.ensemble.stages.corrections import read_ism_errors, single_epoch_fits
from psrefract.ensemble.stages.term_statistics import sampling_of
from psrefract.files.parquet import Columns
from psrefract.files.plotting.style import BLUE, GREEN, GREY
from psrefract.files.plotting.weightings import style_of
from psrefract.study.case import Case
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delay_rows, delays_through
from psrefract.units import Floats

#: These two carry a constant that would hide their variations.
_CENTRED = ("dm", "diff")


class Realisation:
    """A case's first realisation, which every study has."""

    def __init__(self, case: Case) -> None:
        self.case, self.sampling = case, sampling_of(case)
        self.title = f"{case_label(case)}, realisation 0"

    def column(self, name: str) -> Floats:
        """A column of ``results/delays``, with shape (epochs, channels)."""
        return self._rows[name].reshape(len(self.case.mjds), -1)

    def delay_panels(self, channels: Iterable[int]) -> dict[str, Sequence[Panel]]:
        """For each channel, the flux and then the six delays, down to DM."""
        columns: dict[str, Sequence[Panel]] = {}
        for channel in channels:
            panels = [
                Panel("Relative flux", self.column("flux")[:, channel], GREEN, is_delay=False)
            ]
            for term in reversed(TERMS):
                title, values = TERM_LABELS[term], self.column(f"{term}_ns")[:, channel]
                if term in _CENTRED:
                    title, values = f"{title} − mean", values - values.mean()
                panels.append(Panel(title, values, BLUE))
            columns[channel_label(self.case, channel)] = panels
        return columns

    def t_inf_panels(self, weights: str, models: Sequence[str]) -> dict[str, Sequence[Panel]]:
        """For each weighting, t_∞ about its mean under each model, and the highest channel."""
        estimators = single_epoch_fits(self.case, read_ism_errors(weights)[0])
        arrivals = self.column("total_ns") + self.column("noise_ns")
        highest = channel_label(self.case, -1)

        def panel(title: str, model: str, weighting: str, colour: str) -> Panel:
            t_inf = estimators[model, weighting](arrivals)
            return Panel(title, t_inf - t_inf.mean(), colour, with_rms=True)

        return {
            style_of(weighting).label: [
                *(panel(self._fit(m), m, weighting, style_of(weighting).colour) for m in models),
                panel(f"{highest} alone", "high_frequency", "formal", GREY),
            ]
            for weighting in sorted(self.case.settings["weightings"])
        }

    def draw_delays(self, channels: Iterable[int], paths: Iterable[str]) -> None:
        """Draw the layout of the paper's figures 3 to 5."""
        draw_series(paths, self.title, self.sampling, self.delay_panels(channels))

    def draw_t_inf(self, weights: str, models: Sequence[str], paths: Iterable[str]) -> None:
        """Draw the layout of the paper's figures 6 to 8."""
        title = rf"$t_\infty$ about its mean: {self.title}"
        draw_series(paths, title, self.sampling, self.t_inf_panels(weights, models))

    def _fit(self, model: str) -> str:
        """A model's name, and its terms if there is room for them."""
        exponents = self.case.settings["models"][model]
        if not exponents or len(model) + 5 * len(exponents) > 24:
            return shortened(model, 22)
        return f"{model}: " + ", ".join(rf"$\nu^{{{-exponent:.3g}}}$" for exponent in exponents)

    @cached_property
    def _rows(self) -> Columns:
        return delay_rows(self.case, 0, delays_through(self.case, screen_of(self.case, 0)))
