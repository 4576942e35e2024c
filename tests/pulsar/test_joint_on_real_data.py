from dataclasses import replace

import numpy as np
import pytest
from support import tiny_case

from psrefract import PsrefractError
from psrefract.pulsar.grid import EpochGrid
from psrefract.pulsar.mitigate.joint import fit_jointly
from psrefract.pulsar.per_epoch import fit_model
from psrefract.study.geometry import wind_delay
from psrefract.study.injection import injection_at
from psrefract.toas.residuals import Residuals
from psrefract.units import DISPERSION, PC_PER_CM3

CASE = tiny_case(joint={"training_realisations": 20})


def observed(realisation, *, binned):
    """Two receivers, days apart, at uneven dates, with sessions and channels missing."""
    random = np.random.default_rng(realisation)
    count = 36 if binned else 3
    bands = np.array([np.linspace(0.72e9, 0.92e9, count), np.linspace(1.2e9, 1.9e9, count)])
    first = 60000 + np.cumsum(random.uniform(8, 30, 60))
    dates = np.column_stack([first, first + random.uniform(1, 4, 60)])
    kept = (random.random((60, 2, 1)) > 0.1) & (random.random((60, 2, count)) > 0.3)
    epochs, receivers, channels = np.nonzero(kept)
    mjds, frequencies = dates[epochs, receivers], bands[receivers, channels]
    errors = 100e-9 * random.lognormal(0, 0.3, len(mjds))
    values = injection_at(CASE, realisation, mjds, frequencies).delays + random.normal(0, errors)
    return EpochGrid.of(Residuals(mjds, frequencies, values, errors), 6.5)


@pytest.mark.parametrize("binned", [False, True])
def test_errors_are_honest_and_it_beats_a_two_term_fit(binned):
    scores, joint, two_term = [], [], []
    for realisation in range(10):
        grid = observed(realisation, binned=binned)
        assert grid.binned == binned
        (series,) = fit_jointly(grid, CASE)
        assert len(series.epochs) == len(grid.mjds)
        scores += list(series.t_inf / series.errors)
        joint.append(series.t_inf.std())
        two_term += [fit.t_inf.std() for fit in fit_model(grid, "2_term", [2], ["formal"])]
    assert 0.85 < np.sqrt(np.mean(np.square(scores))) < 1.15
    assert 0.1 < np.mean(joint) / np.mean(two_term) < 0.65


def test_a_signal_passes_but_not_constants_or_the_solar_wind():
    grid = observed(0, binned=True)
    toas, signal = grid.residuals, 2e-6 * np.sin(grid.mjds / 40)
    constants = (
        1e-5 * np.cos(grid.channels)
        + DISPERSION * 0.02 * PC_PER_CM3 / toas.frequencies**2
        + 3e-6 * (toas.frequencies / 1e9) ** -4.4
        + 8 * wind_delay(CASE, toas.mjds, toas.frequencies)
    )
    changed = replace(toas, values=toas.values + signal[grid.epochs] + constants)
    before, after = (
        fit_jointly(each, CASE)[0].t_inf for each in (grid, EpochGrid.of(changed, 6.5))
    )
    np.testing.assert_allclose(after - before, signal - signal.mean(), rtol=0, atol=1e-11)


def test_a_signal_passes_through_one_wideband_receiver():
    mjds = 60000 + 20.0 * np.arange(40)
    frequencies, signal = np.random.default_rng(0).uniform(1.35e9, 1.5e9, 40), np.sin(mjds / 58)
    grid = EpochGrid.of(Residuals(mjds, frequencies, 1e-6 * signal, np.full(40, 1e-7)), 0.5)
    t_inf = fit_jointly(grid, CASE)[0].t_inf
    np.testing.assert_allclose(t_inf, 1e-6 * (signal - signal.mean()), rtol=0, atol=1e-11)


@pytest.mark.parametrize(
    ("epochs", "message"), [(2501, "10,004 slots, and .* limit is 10,000"), (2, "at least 3")]
)
def test_too_much_or_too_little_is_refused(epochs, message):
    mjds, frequencies = np.meshgrid(55000.0 + np.arange(epochs), [8e8, 9e8, 1e9, 2e9])
    toas = Residuals(mjds.ravel(), frequencies.ravel(), np.zeros(mjds.size), np.ones(mjds.size))
    with pytest.raises(PsrefractError, match=message):
        fit_jointly(EpochGrid.of(toas, 0.5), CASE)
