"""The likelihood and its derivatives, against plain algebra."""

import numpy as np
import pytest
from made_up_pulsars import with_no_screen
from scipy import linalg, stats

from psrefract.estimators.likelihood.conditioned import Conditioned
from psrefract.estimators.likelihood.model import Model
from psrefract.estimators.likelihood.recipes import RECIPES, common_terms
from psrefract.estimators.likelihood.search import maximise
from psrefract.estimators.likelihood.solver import DenseProjectedSolver
from psrefract.estimators.likelihood.terms.decorrelating import Decorrelating
from psrefract.estimators.likelihood.terms.event import Event
from psrefract.estimators.likelihood.terms.power_law import FourierPowerLaw
from psrefract.estimators.likelihood.terms.term import Parameter
from psrefract.pulsar.fit.averaging import parts_of_bands, receiver_names, sample_of
from psrefract.toas.frames import residuals_of


@pytest.fixture(scope="module")
def problem():
    """Two receivers, and a model with every kind of term."""
    cells = parts_of_bands(residuals_of(with_no_screen(1, epochs=20)), 4)
    sample = sample_of(cells)[0]
    common = common_terms(sample, receiver_names(cells.residuals))
    free_index = FourierPowerLaw("chrom_gp", 500, Parameter("chrom_gp_idx", 2.5, 10, step=1))
    others = Decorrelating(), Event(1, 60200, 50, 60, -1), free_index
    model = Model([*common, *RECIPES["dm_chromatic_screen"].terms, *others])
    values = {each.name: 50 for each in model.parameters if each.name.endswith("_ns")} | {
        "efac": 1.2,
        "red_noise_log10_A": -13.5,
        "red_noise_gamma": 3,
        "wind_gusts_cm3": 2,
        "dm_rms_100_days_pc_cm3": 2e-4,
        "dm_index": 1.4,
        "chromatic_index": 5,
        "chromatic_time_days": 60,
        "chromatic_smoothness": 1.3,
        "scintillation_bandwidth_mhz": 1,
        "refractive_time_days": 20,
        "beta": 3.5,
        "decorrelating_index": 2.5,
        "decorrelating_time_days": 30,
        "decorrelating_width": 0.4,
        "event_1_decay_days": 60,
        "event_1_index": -1,
        "chrom_gp_log10_A": -14,
        "chrom_gp_gamma": 2,
        "chrom_gp_idx": 4.5,
    }
    return model, values, sample


def test_the_deviance_is_that_of_what_the_free_columns_cannot_fit(problem):
    model, values, sample = problem
    rest, covariance = linalg.null_space(sample.free.T), model.covariance(values, sample)
    normal = stats.multivariate_normal(cov=rest.T @ covariance[0] @ rest)
    expected = -2 * normal.logpdf(sample.values / sample.errors @ rest)
    expected -= rest.shape[1] * np.log(2 * np.pi)
    assert Conditioned(model, values, sample).deviance == pytest.approx(expected, abs=1e-6)


def test_the_gradient_is_the_deviances_slope_in_every_parameter(problem):
    model, values, sample = problem

    def deviance(step):
        return Conditioned(model, model.values(model.point(values) + step), sample).deviance

    steps = 1e-4 * np.eye(len(model.parameters))
    slopes = [(deviance(step) - deviance(-step)) / 2e-4 for step in steps]
    gradient = Conditioned(model, values, sample).derivatives()[0]
    np.testing.assert_allclose(gradient, slopes, rtol=1e-3, atol=1e-3)


def test_the_held_out_deviance_is_that_of_leaving_each_group_out():
    random, groups = np.random.default_rng(0), np.arange(30) // 3
    root, columns = random.normal(size=(30, 30)), random.normal(size=(30, 2))
    covariance, data = root @ root.T + np.eye(30), 5 * random.normal(size=30)

    def projected(rows):
        return DenseProjectedSolver(
            covariance[np.ix_(rows, rows)], linalg.orth(columns[rows]), data[rows]
        )

    def deviance(rows):  # under a flat prior on the columns' amounts
        return projected(rows).deviance + np.linalg.slogdet(columns[rows].T @ columns[rows])[1]

    expected = sum(deviance(groups >= 0) - deviance(groups != group) for group in range(10))
    assert projected(groups >= 0).held_out_deviance(groups) == pytest.approx(expected)


def test_a_search_of_the_whole_keeps_the_checks_of_the_point_where_it_ends(problem):
    model, values, sample = problem
    found = maximise(model, values, sample, steps=2)
    assert found.cost < maximise(model, values, sample, steps=0).cost
    expected = Conditioned(model, found.values, sample).checks()
    for kept, fresh in zip(found.checks, expected, strict=True):
        np.testing.assert_allclose(kept, fresh, rtol=1e-9, atol=1e-9)


def test_a_search_that_runs_out_of_steps_gives_the_deviance_of_its_last_point(problem):
    model, values, sample = problem
    found = maximise(model, values, [sample], steps=2)
    assert found.deviance == pytest.approx(Conditioned(model, found.values, sample).deviance)


def test_simultaneous_sub_bands_share_a_date():
    table = with_no_screen(1, epochs=20)
    seconds = table.assign(system=table.frequency_mhz.astype(str))
    seconds["mjd"] += 1e-8 * table.frequency_mhz
    sample = sample_of(parts_of_bands(residuals_of(seconds), 4))[0]
    assert len(sample.places.mjds) == table.mjd.nunique() < len(sample)
