"""One pulsar's data, fitted: from residuals to a recommended correction and a screen."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from psrefract.errors import PsrefractError
from psrefract.estimators.likelihood.conditioned import Conditioned
from psrefract.estimators.likelihood.flux import FluxTest, predict_flux
from psrefract.estimators.likelihood.optima import Fitted, fit_models
from psrefract.estimators.likelihood.recipes import SCREENED, STANDARD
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
from psrefract.pulsar.fit.options import FitOptions
from psrefract.pulsar.grid import EpochGrid
from psrefract.pulsar.per_epoch import fit_model
from psrefract.pulsar.quality import Quality
from psrefract.pulsar.series import Series
from psrefract.pulsar.windows import joining_window
from psrefract.toas.residuals import Residuals

MOST_CELLS, MOST_EPOCHS = 8000, 3000
_SPLIT = "A cell is a part of one receiver's band in one observation. Split the data in time."
#: A part of the TOAs may have its bands cut a little differently, which this factor allows for.
_MARGIN = 1.2
_FEWEST_EPOCHS, _FEWEST_SPARE_CELLS = 10, 20
#: An epoch tells DM from t_∞ if its cells span this factor in frequency.
_LEAST_BAND = 1.25
#: White noise that is less than this share of the errors is taken for a mistake.
_QUIETEST = 0.35
#: A screen is detected if it lowers the standard model's deviance by this much. The manual gives
#: the rate of false detections that this leaves.
DETECTION = 12.0


@dataclass(frozen=True)
class Outcome:
    """What one model makes of the data."""

    optimum: Optimum
    conditioned: Conditioned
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
    def candidates(self) -> list[str]:
        """The models that may be recommended. One with a screen must also have the evidence.

        An observation's neighbours predict it even under a model that has the slow changes wrong.
        """
        optima = self.fitted.optima
        likelier = [n for n in optima if self.detected and optima[n].cost < optima[STANDARD].cost]
        return [name for name in optima if not optima[name].model.screens or name in likelier]

    @property
    def evidence(self) -> float:
        """How far the better of the models with a screen lowers the standard model's deviance."""
        optima = self.fitted.optima
        rivals = [n for n in optima if optima[n].model.screens and n not in self.too_slow]
        return optima[STANDARD].cost - min(optima[name].cost for name in [STANDARD, *rivals])

    @property
    def too_slow(self) -> list[str]:
        """The models whose screen is not crossed once in the data. It mimics any slow process."""
        optima, span = self.fitted.optima, np.ptp(self.grid.mjds)
        return [name for name in optima if optima[name].values.get(TIME, 0) > span]

    @property
    def detected(self) -> bool:
        """Whether the data need a screen."""
        return self.evidence > DETECTION

    @cached_property
    def strongest(self) -> ScreenProcess:
        """The screen of ``dm_screen`` that has the narrowest bandwidth."""
        optimum = self.fitted.optima[SCREENED]
        return min(optimum.model.screens, key=lambda screen: optimum.values[screen.bandwidth.name])


def analyse(toas: Residuals, options: FitOptions) -> Analysis:
    """Fit every model to some residuals. With no window, one is chosen that suits them."""
    if options.position:
        toas = replace(toas, pulsar=replace(toas.pulsar, position=options.position))
    with working("averaging the TOAs"):
        _refuse_early(toas)
        window = joining_window(toas) if options.window_days is None else options.window_days
        grid = parts_of_bands(toas, window)
        _check_size(grid)
        sample, wild = sample_of(grid)
        _check_content(sample, window)
        if toas.pulsar.position is None:
            warn(
                "The pulsar's position is not known, so the solar wind is left out. Give "
                "--ecliptic-longitude-deg and --ecliptic-latitude-deg."
            )
        try:
            fitted = fit_models(sample, receiver_names(grid.residuals), options.measured)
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
    found, columns = conditioned.correction, conditioned.columns(grid.mjds)
    series = Series(
        name, "likelihood", 1, np.arange(len(columns)), found.t_inf, found.errors, columns
    )
    held_out = conditioned.held_out_deviance + 2 * len(optimum.point)
    return Outcome(optimum, conditioned, held_out, series, Quality.of(grid, series))


def _refuse_early(toas: Residuals) -> None:
    """Millions of TOAs take long to average. A part of them has no more cells than the whole."""
    if part := toas.thinned():
        grid = parts_of_bands(part, 0.5)
        if (cells := int(grid.filled.sum())) > _MARGIN * MOST_CELLS:
            raise PsrefractError(
                f"Its {len(toas.mjds):,} TOAs have at least {cells / _MARGIN:,.0f} cells, and a "
                f"fit's limit is {MOST_CELLS:,}. {_SPLIT}"
            )


def _check_size(grid: EpochGrid) -> None:
    count, epochs = int(grid.filled.sum()), len(grid.mjds)
    _check_limit(count, epochs)
    if epochs < _FEWEST_EPOCHS:
        raise PsrefractError(
            f"It has {counted(epochs, 'epoch')}, and a fit needs at least {_FEWEST_EPOCHS}. "
            "psrefract mitigate fits each epoch alone."
        )


def _check_limit(cells: int, epochs: int) -> None:
    if cells > MOST_CELLS or epochs > MOST_EPOCHS:
        raise PsrefractError(
            f"Its {epochs:,} epochs have {cells:,} cells, and a fit's limits are {MOST_EPOCHS:,} "
            f"and {MOST_CELLS:,}. {_SPLIT}"
        )


def _check_content(sample: Sample, window: float) -> None:
    _check_limit(len(sample), sample.epochs.max() + 1)
    bands = [sample.frequencies[sample.epochs == epoch] for epoch in np.unique(sample.epochs)]
    broad = sum(band.max() > _LEAST_BAND * band.min() for band in bands)
    if broad < _FEWEST_EPOCHS / 2:
        raise PsrefractError(
            f"Its band is too narrow to tell the ISM from t_inf: {broad} of its {len(bands)} "
            f"epochs of up to {window:g} d span a factor of {_LEAST_BAND} in frequency. A fit "
            f"needs {_FEWEST_EPOCHS // 2}. Add another band, or widen --window-days if it is days "
            "away."
        )
    if (spare := len(sample) - sample.free.shape[1]) < _FEWEST_SPARE_CELLS:
        raise PsrefractError(
            f"It has too little data: the timing model and the constants leave {spare} of its "
            f"{len(sample)} cells, and a fit needs {_FEWEST_SPARE_CELLS}."
        )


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
