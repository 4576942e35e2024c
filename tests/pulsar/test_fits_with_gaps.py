"""Single-epoch fits of residuals whose truth is known."""

import numpy as np
import pytest
from scipy import linalg
from support import default_case

from psrefract.estimators.per_epoch.gapped import EpochBlockSolver
from psrefract.estimators.per_epoch.reml import likeliest_covariance
from psrefract.estimators.per_epoch.tuning import tune_ism_error
from psrefract.estimators.per_epoch.weights import t_inf_weights
from psrefract.pulsar.grid import EpochGrid
from psrefract.pulsar.per_epoch import fit_model
from psrefract.study.realisation import training_totals
from psrefract.study.white_noise import noise_of
from psrefract.toas.residuals import Residuals
from psrefract.units import PC_PER_CM3

GIGAHERTZ = np.array([0.43, 0.82, 1.1, 1.4, 2.0, 3.0])
ERRORS = np.array([200, 100, 50, 50, 80, 150]) * 1e-9
#: The delay of 1 pc/cm³ at 1 GHz, in seconds.
DM_CONSTANT = 4.148808e-3


def sky(random, epochs=120):
    """t_∞, DM, and the arrival times that they make."""
    t_inf = 1e-6 * np.sin(np.arange(epochs) / 9)
    dm = 1e-4 * np.cumsum(random.standard_normal(epochs))
    return t_inf, dm, t_inf[:, None] + DM_CONSTANT * dm[:, None] / GIGAHERTZ**2


def cells_of(values, kept=True, gigahertz=GIGAHERTZ, errors=ERRORS):
    epochs, channels = np.nonzero(np.broadcast_to(kept, values.shape))
    toas = 55000.0 + 14 * epochs, 1e9 * gigahertz[channels], values[epochs, channels]
    return EpochGrid.of(Residuals(*toas, errors[channels]), 0.5)


def fit(grid, weighting="formal", exponents=(2,)):
    (series,) = fit_model(grid, "model", exponents, [weighting])
    return series


def test_complete_data_give_the_plain_fit():
    values = 1e-6 * np.random.default_rng(1).standard_normal((9, 6))
    design = GIGAHERTZ[:, None] ** -np.array([0, 4.4, 2]) / ERRORS[:, None]
    t_inf, _, dispersion = np.linalg.lstsq(design, (values / ERRORS).T)[0]
    series = fit(cells_of(values), exponents=(4.4, 2))
    np.testing.assert_allclose(series.t_inf, t_inf, rtol=1e-8)
    np.testing.assert_allclose(series.columns / PC_PER_CM3, dispersion / DM_CONSTANT, rtol=1e-6)
    np.testing.assert_allclose(series.errors, np.linalg.inv(design.T @ design)[0, 0] ** 0.5)


@pytest.mark.parametrize("weighting", ["formal", "ism"])
@pytest.mark.parametrize("exponents", [(), (2,), (2, 6.4), (2, 4, 6.4)])
def test_channel_offsets_do_not_become_signal(weighting, exponents):
    random = np.random.default_rng(2)
    values = sky(random, 40)[2] + ERRORS * random.standard_normal((40, 6))
    kept = random.random(values.shape) > 0.2
    kept[25:, 0] = False
    offsets = 1e-6 * np.array([90, -14, 5, 0, 30, -7])
    plain, shifted = (
        fit(cells_of(v, kept), weighting, exponents) for v in (values, values + offsets)
    )
    assert np.ptp(shifted.t_inf - plain.t_inf) < 1e-11


def test_losing_the_lowest_channel_leaves_the_truth():
    t_inf, dm, values = sky(np.random.default_rng(3))
    values += 20e-6 * (GIGAHERTZ / 0.43) ** -4.4
    kept = np.ones(values.shape, dtype=bool)
    kept[60:, 0] = False
    careless = [
        t_inf_weights(1e9 * GIGAHERTZ[k], [2], ERRORS[k] ** 2) @ v[k]
        for v, k in zip(values, kept, strict=True)
    ]
    assert np.ptp(careless - t_inf) > 1e-6
    series = fit(cells_of(values, kept))
    assert np.ptp(series.t_inf - t_inf) < 1e-10
    assert np.ptp(series.columns / PC_PER_CM3 - dm) < 1e-8


def test_receivers_that_never_overlap_leave_no_step():
    values = 1e-6 * np.array([40.0, -9, 3, 0, 0, 0]) * np.ones((30, 1))
    kept = np.zeros(values.shape, dtype=bool)
    kept[:15, [0, 2]] = kept[15:, [1, 2]] = True
    assert np.ptp(fit(cells_of(values, kept)).t_inf) < 1e-12


def test_errors_are_honest_for_white_noise_with_gaps():
    random, scores = np.random.default_rng(4), []
    for _ in range(300):
        t_inf, _, values = sky(random, 8)
        kept = random.random(values.shape) > 0.35
        series = fit(cells_of(values + ERRORS * random.standard_normal(values.shape), kept))
        scores += list((series.t_inf - t_inf[series.epochs]) / series.errors)
    assert 0.95 < np.sqrt(np.mean(np.square(scores))) < 1.05


@pytest.mark.parametrize("wideband", [False, True])
def test_dispersion_across_a_bin_does_not_become_signal(wideband):
    random = np.random.default_rng(5)
    t_inf, dm, _ = sky(random, 50)
    per_band = 1 if wideband else 20
    bands = [random.uniform(*band, (50, per_band)) for band in ((0.72, 0.92), (1.2, 1.8))]
    gigahertz, epochs = np.hstack(bands).ravel(), np.repeat(np.arange(50), 2 * per_band)
    values = t_inf[epochs] + DM_CONSTANT * (0.02 + dm[epochs]) / gigahertz**2
    mjds = 55000 + 14.0 * epochs + 3 * (gigahertz > 1)
    grid = EpochGrid.of(Residuals(mjds, 1e9 * gigahertz, values, np.full(len(values), 1e-7)), 6.5)
    assert grid.filled.shape == (50, 2 if wideband else 12)
    np.testing.assert_allclose(fit(grid).t_inf, t_inf, rtol=0, atol=1e-10)


def test_the_deviance_is_that_of_the_contrasts():
    """Differences of it must match the textbook form, from the null space of the whole design."""
    random = np.random.default_rng(6)
    values = sky(random, 12)[2] + 2 * ERRORS * random.standard_normal((12, 6))
    kept = np.ones(values.shape, dtype=bool)
    kept[np.arange(12), random.integers(0, 6, 12)] = False
    terms = GIGAHERTZ[:, None] ** -np.array([0.0, 2.0])
    whole = np.hstack([np.kron(np.eye(12), terms), np.tile(np.eye(6), (12, 1))])[kept.ravel()]
    contrasts = linalg.null_space(whole.T)
    model = EpochBlockSolver(values * kept, terms * kept[..., None], kept / ERRORS**2)
    assert model.redundancy == contrasts.shape[1]
    gaps = []
    for ism in (np.zeros((6, 6)), 1e-14 * np.eye(6), 1e-13 * np.outer(*[GIGAHERTZ**-3] * 2)):
        noise = np.kron(np.eye(12), np.diag(ERRORS**2) + ism)[np.ix_(*[kept.ravel()] * 2)]
        covariance, seen = contrasts.T @ noise @ contrasts, contrasts.T @ values[kept]
        textbook = np.linalg.slogdet(covariance)[1] + seen @ np.linalg.solve(covariance, seen)
        gaps.append(model.deviance(ism) - textbook)
    assert np.ptp(gaps) < 1e-3


@pytest.mark.parametrize("width", [1e-6, 0.4])
def test_restricted_likelihood_finds_a_known_covariance(width):
    random = np.random.default_rng(7)
    sigma, logs = 100e-9 * (GIGAHERTZ / 1.4) ** -3, np.log(GIGAHERTZ)
    ism = np.outer(sigma, sigma) * np.exp(-0.5 * (np.subtract.outer(logs, logs) / width) ** 2)
    noise = 1e-9 * random.multivariate_normal(np.zeros(6), 1e18 * (ism + np.diag(ERRORS**2)), 600)
    values, kept = sky(random, 600)[2] + noise + 1e-5 * GIGAHERTZ, random.random((600, 6)) > 0.15
    kept[:, [1, 3]] = True
    terms = GIGAHERTZ[:, None] ** -np.array([0.0, 2.0])
    model = EpochBlockSolver(values * kept, terms * kept[..., None], kept / ERRORS**2)
    found = likeliest_covariance(model, 1e9 * GIGAHERTZ)
    np.testing.assert_allclose(np.sqrt(found.diagonal())[:4], sigma[:4], rtol=0.2)
    correlation = found[2, 3] / np.sqrt(found[2, 2] * found[3, 3])
    assert correlation == pytest.approx(ism[2, 3] / (sigma[2] * sigma[3]), abs=0.15)


@pytest.mark.parametrize("pulsar", ["B1937+21", "J1713+0747"])
def test_its_weights_are_nearly_as_good_as_tuned_ones(pulsar):
    case = default_case(pulsar, observing={"epochs": 125})
    noise, random = noise_of(case), np.random.default_rng(8)
    arrivals = [total + noise.draw(125, random) for total in training_totals(case, 26)]
    covariances = np.array([np.cov(values, rowvar=False) for values in arrivals[6:]])
    ism = tune_ism_error(case.frequencies, [2], noise.errors, covariances)
    weights = t_inf_weights(
        case.frequencies, [2], noise.errors**2 + ism.variances(case.frequencies)
    )
    grid = [cells_of(values, True, case.frequencies / 1e9, noise.errors) for values in arrivals[:6]]
    tuned = np.mean([np.std(values @ weights) for values in arrivals[:6]])
    fits = [fit(each, "ism") for each in grid]
    assert 0.9 < np.mean([series.t_inf.std() for series in fits]) / tuned < 1.1
    assert 0.8 < np.mean([np.std(series.t_inf / series.errors) for series in fits]) < 1.25
    assert np.mean([fit(each).t_inf.std() for each in grid]) / tuned > 1.5
