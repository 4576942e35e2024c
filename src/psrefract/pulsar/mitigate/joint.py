"""Real data under the estimators that use neighbouring epochs, trained on a study of the pulsar."""

import numpy as np

from psrefract.errors import PsrefractError
from psrefract.estimators.grouping import group_epochs
from psrefract.estimators.per_epoch.gapped import usual_errors
from psrefract.estimators.spectral.gls import MOST_ARRIVALS, Arrivals, least_squares, training_mjds
from psrefract.estimators.spectral.table import ESTIMATORS
from psrefract.messages import warn, working
from psrefract.pulsar.grid import EpochGrid
from psrefract.pulsar.series import Series
from psrefract.study.case import Case
from psrefract.study.geometry import wind_delay
from psrefract.study.pulse import pulse_cautions
from psrefract.study.training import train
from psrefract.units import GHZ, Floats

#: In days. The study is simulated finely enough to tell apart observations this far apart.
_SESSION = 0.5


def fit_jointly(grid: EpochGrid, case: Case) -> list[Series]:
    """t_∞ at every epoch, about its mean. An epoch with one channel borrows from its neighbours.

    The study is simulated at the data's channels and across its dates, not at its own.
    """
    _check_size(grid)
    filled, toas = grid.filled, grid.residuals
    epochs, channels = np.nonzero(filled)
    # Each slot keeps its own date, because the ISM changes in the days between two receivers.
    mjds = grid.mean(toas.mjds)[filled]
    ratios = grid.frequencies[grid.channels] / toas.frequencies
    scales = grid.mean(ratios**2)[filled] if grid.binned else np.ones(len(mjds))
    errors = grid.weights[filled] ** -0.5
    arrivals = Arrivals(mjds, epochs, channels, errors, scales, _trends(grid, case))
    observed = {"frequencies_ghz": grid.frequencies / GHZ, "mjds": _training_dates(mjds)}
    simulated = case.changed(pulsar=observed)
    if not any(pulse_cautions(case)):  # or loading the study has given one
        for caution in pulse_cautions(simulated):
            warn(caution)
    with working("training joint mitigation"):
        training = train(simulated)
    white, fits = np.diag(usual_errors(grid.weights) ** 2), []
    for key, estimator in ESTIMATORS.items():
        if not estimator.for_real_data:
            continue
        with working(f"solving {key[0]} mitigation for {len(mjds)} slots"):
            solution = least_squares(estimator.assume(training, white), training.mjds, arrivals)
        t_inf = solution.t_inf(grid.values[filled])
        fits.append(Series(*key, 1, np.arange(len(filled)), t_inf, solution.errors))
    return fits


def _trends(grid: EpochGrid, case: Case) -> tuple[Floats, ...]:
    """Delays of known shape and unknown size, in each filled slot.

    One is the solar wind. The others are the mean DM and the mean scattering delay, which change
    across a bin, so that its constant cannot hold them.
    """
    toas, centres = grid.residuals, grid.frequencies[grid.channels]
    shapes = [wind_delay(case, toas.mjds, toas.frequencies)]
    for exponent in (2, case.scattering.gamma) if grid.binned else ():
        shapes.append((toas.frequencies / GHZ) ** -exponent - (centres / GHZ) ** -exponent)
    return tuple(grid.mean(shape)[grid.filled] for shape in shapes if shape.any())


def _training_dates(mjds: Floats) -> Floats:
    """Even dates that resolve the observations, but not the moments between a session's TOAs."""
    dates = np.sort(mjds)
    _, firsts = np.unique(group_epochs(dates, _SESSION), return_index=True)
    return training_mjds(np.append(dates[firsts], dates[-1]))


def _check_size(grid: EpochGrid) -> None:
    count, (epochs, channels) = int(grid.filled.sum()), grid.filled.shape
    if count > MOST_ARRIVALS:
        raise PsrefractError(
            f"Its {epochs:,} epochs and {channels} channels fill {count:,} slots, and joint "
            f"mitigation's limit is {MOST_ARRIVALS:,}. Widen --window-days, split the "
            "data in time, or leave out --study."
        )
    if epochs < 3:
        raise PsrefractError(
            f"Joint mitigation needs at least 3 epochs, and it has {epochs}. Narrow --window-days, "
            "or leave out --study."
        )
