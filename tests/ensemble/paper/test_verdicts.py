"""Intervals, and the rule that turns them into verdicts."""

import numpy as np
import pytest

from psrefract.ensemble.paper.bootstrap import _draws, interval, median, scatter
from psrefract.ensemble.paper.verdicts import Check, Range, above, below, verdict


def check(low, high, required):
    """A check whose draws are spread evenly between two values."""
    return Check("", "", np.append((low + high) / 2, np.linspace(low, high, 1000)), required)


PASSES, FAILS, UNDECIDED = check(2, 3, above(1)), check(2, 3, below(1)), check(0, 3, above(1))
REPORTED, UNKNOWN = check(2, 3, None), check(np.nan, np.nan, above(1))


@pytest.mark.parametrize(
    ("low", "high", "outcome"),
    [
        (-0.39, -0.21, "passes"),
        (-0.3, -0.1, "undecided"),
        (-0.9, 0.5, "undecided"),
        (-0.19, 0.1, "fails"),
        (-0.6, -0.41, "fails"),
        (-0.2, -0.2, "fails"),
        (np.inf, np.inf, "not measurable"),
    ],
)
def test_a_check_is_decided_by_its_whole_interval(low, high, outcome):
    with np.errstate(invalid="ignore"):
        assert check(low, high, Range(-0.4, -0.2)).outcome == outcome


@pytest.mark.parametrize(
    ("checks", "expected"),
    [
        ([PASSES, PASSES, REPORTED], "holds"),
        ([PASSES, FAILS], "partly"),
        ([PASSES, UNDECIDED], "partly"),
        ([PASSES, UNKNOWN], "partly"),
        ([UNDECIDED, UNDECIDED, REPORTED], "undecided"),
        ([UNDECIDED, UNKNOWN], "undecided"),
        ([FAILS, UNDECIDED, REPORTED], "does not hold"),
        ([UNKNOWN, REPORTED], "not measurable"),
    ],
)
def test_the_verdict_follows_from_the_checks(checks, expected):
    assert verdict(checks) == expected


def test_an_interval_holds_the_true_median_19_times_in_20():
    ensembles = np.random.default_rng(0).exponential(size=(400, 50))
    intervals = [interval(median(ensemble)) for ensemble in ensembles]
    assert [each.value for each in intervals] == list(np.median(ensembles, axis=1))
    assert 0.91 < np.mean([each.low < np.log(2) < each.high for each in intervals]) < 0.98


@pytest.mark.parametrize("count", [1, 2, 7, 8])
def test_each_draws_median_is_numpys_and_a_missing_value_spoils_it(count):
    values = np.random.default_rng(0).normal(size=(count, 3))
    values[0, 1], values[-1, 2] = np.nan, np.inf
    np.testing.assert_array_equal(median(values), np.median(values[_draws(count)], axis=1))


def test_the_scatter_has_the_standard_error_of_a_normal_sample():
    value, low, high = interval(scatter(np.random.default_rng(0).normal(5, 2, 800)))
    assert value == pytest.approx(2, rel=0.08)
    assert high - low == pytest.approx(2 * 1.96 * 2 / np.sqrt(2 * 800), rel=0.2)


def test_two_statistics_of_the_same_realisations_stay_paired():
    values = np.random.default_rng(0).lognormal(size=31)
    assert interval(median(3 * values) / median(values)) == pytest.approx((3, 3, 3))
