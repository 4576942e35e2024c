"""One pulsar's data, fitted: from residuals to a recommended correction and a screen."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from psrefract.errors import PsrefractError
from psrefract.estimators.likelihood.conditioned import Conditioned, FitChecks
from psrefract.estimators.likelihood.flux import FluxTest, predict_flux
from psrefract.estimators.likelihood.forecast import Outlook, forecast
from psrefract.estimators.likelihood.optima import Fitted, fit_models, with_band_noise
from psrefract.estimators.likelihood.recipes import DECORRELATED, SCREENED, STANDARD
from psrefract.estimators.likelihood.sample import Sample
from psrefract.estimators.likelihood.search import Optimum
from psrefract.estimators.likelihood.terms.screen import (
    TIME,
    Scintillation,
    ScreenProcess,
)
from psrefract.estimators.likelihood.terms.term import Role
from psrefract.messages import counted, note, numbered, warn, working
from psrefract.pulsar.fit.averaging import parts_of_bands, receiver_names, sample_of
from psrefract.pulsar.fit.limits import check_content, check_size
from psrefract.pulsar.fit.options import FitOptions
from psrefract.pulsar.grid import EpochGrid
from psrefract.pulsar.per_epoch import fit_model
from psrefract.pulsar.quality import Quality
from psrefract.pulsar.series import Series
from psrefract.pulsar.threads import one_thread
from psrefract.toas.residuals import Residuals
from psrefract.toas.windows import joining_window

#: White noise that is less than this share of the errors is taken for a mistake.
_QUIETEST = 0.35
#: A screen is detected if it lowers the standard model's deviance by this much. The manual gives
#: the rate of false detections that this leaves.
DETECTION = 12.0
#: The same for the decorrelating process, which has twice as many parameters.
DECORRELATION = 16.0
#: A screen must also beat that process, and noise in one band, by this much: odds of 20 to 1.
MARGIN = 6.0


@dataclass(frozen=True)
class Outcome:
    """What one model makes of the data."""

    optimum: Optimum
    conditioned: Conditioned
    checks: FitChecks
    #: Of each observation given the rest, with 2 added for each parameter, since all were fitted.
    held_out_deviance: float
    series: Series
    quality: Quality


@dataclass(frozen=True)
class Analysis:
    """Everything that ``psrefract fit`` finds."""

    grid: EpochGrid
    window_days: float
    measured: Scintillation
    fitted: Fitted
    outcomes: dict[str, Outcome]
    flux: FluxTest | None
    #: That of a ν⁻² fit with ISM weights, at each epoch alone.
    two_term: Quality

    @property
    def recommended(self) -> str:
        """The model that best predicts observations that it has not seen."""
        return min(self.candidates, key=lambda name: self.outcomes[name].held_out_deviance)

    @property
    def best(self) -> Outcome:
        """What that model makes of the data."""
        return self.outcomes[self.recommended]

    @cached_property
    def receivers(self) -> list[str]:
        """Their names."""
        return receiver_names(self.grid.residuals)

    @cached_property
    @one_thread
    def forecasts(self) -> dict[str, dict[str, Outlook]]:
        """For the recommended model and the standard one: the outlook under each choice."""
        with working("forecasting"):
            names = dict.fromkeys([self.recommended, STANDARD])
            return {name: forecast(self.outcomes[name].conditioned) for name in names}

    @property
    def candidates(self) -> list[str]:
        """The models that may be recommended. A screen or decorrelation must also be detected.

        An observation's neighbours predict it even under a model that has the slow changes wrong.
        """
        shown = {
            Role.SCREEN: self.detected,
            Role.DECORRELATING: self.decorrelation_detected and not self.detected,
        }
        optima, allowed = self.fitted.optima, []
        for name, optimum in optima.items():
            needed = [shown[term.role] for term in optimum.model.only(*shown).terms]
            if not needed or (all(needed) and optimum.cost < optima[STANDARD].cost):
                allowed.append(name)
        return allowed

    @property
    def rival_evidence(self) -> float:
        """How far the decorrelating process lowers the standard model's deviance."""
        return self.fitted.optima[STANDARD].cost - self.fitted.optima[DECORRELATED].cost

    @property
    def evidence(self) -> float:
        """How far the better of the models with a screen lowers the standard model's deviance."""
        optima = self.fitted.optima
        rivals = [n for n in optima if optima[n].model.screens and n not in self.too_slow]
        return optima[STANDARD].cost - min(optima[name].cost for name in [STANDARD, *rivals])

    @property
    def needed_evidence(self) -> float:
        """What a screen must pass, to beat both chance and the decorrelating process."""
        return max(DETECTION, self.rival_evidence + MARGIN)

    @property
    def too_slow(self) -> list[str]:
        """The models whose screen or decorrelation is slower than the data. It mimics a drift."""
        optima, span = self.fitted.optima, np.ptp(self.grid.mjds)
        return [
            name
            for name in optima
            if any(
                optima[name].values.get(time, 0) > span
                for time in (TIME, "decorrelating_time_days")
            )
        ]

    @cached_property
    @one_thread
    def is_band_noise(self) -> bool:
        """Whether what passes the other tests for a screen suits noise in one band as well."""
        if self.evidence <= self.needed_evidence:
            return False
        gain = self.fitted.optima[STANDARD].cost - with_band_noise(self.fitted).cost
        return self.evidence <= gain + MARGIN

    @property
    def detected(self) -> bool:
        """Whether the data need a screen, and not just any delay that decorrelates in frequency."""
        return self.evidence > self.needed_evidence and not self.is_band_noise

    @property
    def decorrelation_detected(self) -> bool:
        """Whether that process or a screen beats the standard model by more than chance would."""
        counts = DECORRELATED not in self.too_slow
        return self.evidence > DETECTION or (counts and self.rival_evidence > DECORRELATION)

    @cached_property
    def strongest(self) -> ScreenProcess:
        """The screen of ``dm_screen`` that has the narrowest bandwidth."""
        optimum = self.fitted.optima[SCREENED]
        return min(optimum.model.screens, key=lambda screen: optimum.values[screen.bandwidth.name])


def grid_of(toas: Residuals, window_days: float | None) -> tuple[float, EpochGrid]:
    """The window, which is chosen to suit the TOAs if none is given, and the TOAs in its epochs."""
    window = joining_window(toas) if window_days is None else window_days
    return window, parts_of_bands(toas, window)


@one_thread
def analyse(toas: Residuals, options: FitOptions) -> Analysis:
    """Fit every model to some residuals."""
    if options.position:
        toas = replace(toas, pulsar=replace(toas.pulsar, position=options.position))
    with working("averaging the TOAs"):
        window, grid = grid_of(toas, options.window_days)
        check_size(grid)
        sample, wild = sample_of(grid)
        check_content(sample, window)
        if toas.pulsar.position is None:
            warn(
                "The pulsar's position is not known, so the solar wind is left out. Give "
                "--ecliptic-longitude-deg and --ecliptic-latitude-deg."
            )
        try:
            fitted = fit_models(
                sample, receiver_names(grid.residuals), options.measured, events=options.events
            )
            steps = numbered(fitted.optima, len(fitted.optima), "solving for t_inf: model")
            outcomes = {name: _outcome(grid, fitted, name) for name in steps}
        except np.linalg.LinAlgError:
            raise PsrefractError(
                "Its residuals are too large beside their errors for the fit's arithmetic. Check "
                "their units, and take out any TOA whose pulse is miscounted."
            ) from None
        _tell_outliers(fitted.sample, wild)
        plain = EpochGrid.of(toas, window)
        (two_term,) = fit_model(plain, "2_term", [2], ["ism"])
        flux = predict_flux(fitted)
    analysis = Analysis(
        grid, window, options.measured, fitted, outcomes, flux, Quality.of(plain, two_term)
    )
    _warn_of_doubts(analysis)
    return analysis


def _outcome(grid: EpochGrid, fitted: Fitted, name: str) -> Outcome:
    optimum = fitted.optima[name]
    conditioned = Conditioned(optimum.model, optimum.values, fitted.sample)
    found, (columns, errors) = conditioned.correction, conditioned.columns()
    series = Series(
        name,
        "likelihood",
        1,
        np.arange(len(columns)),
        found.t_inf,
        found.errors,
        columns,
        column_errors=errors,
    )
    checks = optimum.checks or replace(conditioned).checks()  # the copy takes its matrix with it
    held_out = checks.held_out_deviance + 2 * len(optimum.point)
    return Outcome(optimum, conditioned, checks, held_out, series, Quality.of(grid, series))


def _tell_outliers(sample: Sample, wild: int) -> None:
    if wild:
        note(f"Outlying TOAs are discounted within their cells: {wild} in all.")
    if dates := sorted({round(sample.mjds[shape != 0].mean(), 1) for shape in sample.outliers.T}):
        listed = ", ".join(map(str, dates[:8])) + ", ..." * (len(dates) > 8)
        note(
            f"Outlying observations are discounted on {counted(len(dates), 'date')}: MJD {listed}."
        )


def _warn_of_doubts(analysis: Analysis) -> None:
    sample, optima = analysis.fitted.sample, analysis.fitted.optima
    white = optima[STANDARD].model.only(Role.WHITE)
    parts = (white.covariance(optima[STANDARD].values, each)[0] for each in sample.stretches())
    if np.median(np.concatenate([part.diagonal() for part in parts])) < _QUIETEST**2:
        warn("The residuals scatter far less than their errors. Check that both are in us.")
    bandwidth = analysis.strongest.bandwidth
    if analysis.detected and optima[SCREENED].values[bandwidth.name] < 1.01 * (
        lowest := bandwidth.low
    ):
        warn(
            f"The screen's bandwidth is the lowest that the search allows, {lowest:g} MHz, so it "
            "is no measurement. Check that the residuals are in us."
        )
    seen_once = np.bincount(sample.channels)[sample.channels] == 1
    if (lone := np.bincount(sample.epochs, ~seen_once) == 0).any():
        warn(
            f"t_inf is interpolated, not measured, at {counted(int(lone.sum()), 'epoch')} whose "
            f"channels are never used again. The first is MJD {analysis.grid.mjds[lone][0]:.1f}."
        )
