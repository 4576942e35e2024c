import numpy as np
import pytest
from scipy import fft, signal

from psrefract.estimators.series.burg import burg_spectra
from psrefract.estimators.series.statistics import Sampling
from psrefract.estimators.series.uneven import UnevenModes

EVEN = 60000 + 3.6525 * np.arange(500)


def uneven_epochs():
    """Irregular visits over five years, with a gap of four months."""
    mjds = np.sort(np.random.default_rng(0).uniform(60000, 61826, 320))
    return mjds[(mjds < 60700) | (mjds > 60820)]


def power_law(years, index, count):
    """Series with the one-sided spectrum f^index, down to a tenth of 1/T."""
    frequencies = np.arange(1, 2000) / 50
    normal = np.random.default_rng(1).standard_normal((count, len(frequencies), 2)) @ [1, 1j]
    return (
        normal
        * np.sqrt(frequencies**index / 50)
        @ np.exp(2j * np.pi * np.outer(frequencies, years))
    ).real


def test_burg_recovers_an_autoregressive_spectrum():
    coefficients, spacing = [1, -1.2, 0.7], 0.01
    series = signal.lfilter([1], coefficients, np.random.default_rng(0).standard_normal((50, 4200)))
    frequencies = np.linspace(0.2, 50, 100)
    expected = 2 * spacing * np.abs(signal.freqz([1], coefficients, frequencies, fs=100)[1]) ** 2
    found = burg_spectra(series[:, 200:], spacing, frequencies, 20).mean(axis=0)
    np.testing.assert_allclose(found, expected, rtol=0.06)


def test_a_burg_spectrum_integrates_to_the_variance():
    series = 7 + signal.lfilter([1], [1, -0.9], np.random.default_rng(0).standard_normal((3, 500)))
    frequencies = np.linspace(0, 50, 20001)
    integrals = np.trapezoid(burg_spectra(series, 0.01, frequencies, 20), frequencies)
    np.testing.assert_allclose(integrals, series.var(axis=1), rtol=1e-6)


def test_a_series_too_smooth_for_the_recursion_stays_finite_and_red():
    sampling = Sampling(EVEN, 20)
    described = sampling.describe(np.array([1e6 + np.sin(sampling.years), sampling.years**2]))
    assert np.isfinite(described["spectrum_ns2_yr"]).all(axis=1).tolist() == [True, True]
    assert described["spectral_index_high"].max() < -3


def test_a_constant_has_no_slope_and_no_correlation_time():
    described = Sampling(EVEN, 20).describe(np.zeros((1, 500)))
    assert described["rms_ns"] == 0
    assert np.isnan([described["spectral_index"], described["correlation_time_days"]]).all()


def test_a_band_that_the_campaign_does_not_reach_has_no_slope():
    described = Sampling(EVEN[:40], 20).describe(np.random.default_rng(0).standard_normal((1, 40)))
    assert np.isnan(described["spectral_index"])
    assert np.isfinite(described["spectral_index_high"])


@pytest.mark.parametrize("memory", [0, 0.9, 0.97])
def test_both_spectral_indices_of_an_autoregressive_process(memory):
    series = signal.lfilter(
        [1], [1, -memory], np.random.default_rng(0).standard_normal((100, 5300))
    )
    described = Sampling(60000 + 3.6525 * np.arange(5000), 20).describe(series[:, 300:])
    for name, edges in (("spectral_index", (0.02, 2)), ("spectral_index_high", (2, 50))):
        band = np.geomspace(*edges, 50)
        response = np.abs(signal.freqz([1], [1, -memory], band, fs=100)[1])
        expected = np.polyfit(np.log(band), 2 * np.log(response), 1)[0]
        assert np.median(described[name]) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize("index", [0, -2, -8 / 3])
def test_the_spectral_index_of_a_power_law_at_uneven_epochs(index):
    sampling = Sampling(uneven_epochs(), 20)
    described = sampling.describe(power_law(sampling.years, index, 200))
    assert np.median(described["spectral_index"]) == pytest.approx(index, abs=0.4)


def test_uneven_spectra_have_the_right_level_where_lomb_scargle_leaks():
    sampling = Sampling(uneven_epochs(), 20)
    series, frequencies = power_law(sampling.years, -8 / 3, 200), np.array([0.7, 1.5, 3.0, 6.0])
    ratio = sampling.spectra(series, frequencies).mean(axis=0) / frequencies ** (-8 / 3)
    assert (ratio > 0.7).all()
    assert (ratio < 2).all()
    leaky = np.mean(
        [
            signal.lombscargle(sampling.years, row - row.mean(), 2 * np.pi * frequencies)
            for row in series
        ],
        axis=0,
    )
    assert 2 * sampling.spacing * leaky[-1] / frequencies[-1] ** (-8 / 3) > 10


def test_at_even_epochs_the_string_modes_are_the_cosine_transform():
    series = np.random.default_rng(0).standard_normal((1, 64))
    modes = UnevenModes(0.1 * np.arange(64))
    expected = 2 * 0.1 * np.mean(fft.dct(series[0], norm="ortho")[1:4] ** 2)
    assert modes.spectra(series, modes.frequencies[:1])[0, 0] == pytest.approx(expected)


def test_the_timing_model_takes_its_own_terms_and_nine_degrees_of_freedom():
    sampling = Sampling(EVEN, 20)
    t, turn = sampling.years, 2 * np.pi * sampling.years
    absorbed = 1e6 + t**2 + (2 + t) * np.sin(turn + 1) + np.cos(2 * turn + 2)
    assert np.abs(sampling.postfit(absorbed[None])).max() < 1e-8
    assert np.trace(sampling.postfit(np.eye(500))) == pytest.approx(491)


def test_the_correlation_time_of_an_exponential_process():
    noise = np.random.default_rng(0).standard_normal((20, 20_200))
    series = signal.lfilter([1], [1, -np.exp(-1 / 10)], noise)[:, 200:]
    described = Sampling(60000 + np.arange(20_000.0), 20).describe(series)
    assert described["correlation_time_days"].mean() == pytest.approx(10, rel=0.04)


def empty(mjds):
    """The statistics that are empty for some random walks. None may be empty for only some."""
    walks = np.random.default_rng(0).standard_normal((20, len(mjds))).cumsum(axis=1)
    missing = {name: np.isnan(v) for name, v in Sampling(mjds, 20).describe(walks).items()}
    assert all(each.all() or not each.any() for each in missing.values())
    return {name for name, each in missing.items() if each.all()}


@pytest.mark.parametrize("wobble", [0, 20], ids=["even", "uneven"])
@pytest.mark.parametrize("count", [3, 4, 5, 9, 10])
def test_what_too_few_epochs_cannot_give_is_empty(count, wobble):
    expected = {"spectral_index_high"}  # the epochs are too far apart for its band
    if count <= 9:
        expected |= {"postfit_rms_ns"}
    if count <= 4:
        expected |= {"spectral_index", "correlation_time_days"}
    if count == 5 and wobble:  # the same three of its four modes are nearest the whole band
        expected |= {"spectral_index"}
    assert empty(60000 + 130 * np.arange(count) + wobble * np.sin(np.arange(count))) == expected


@pytest.mark.parametrize(("count", "reached"), [(3, False), (4, False), (5, True)])
def test_five_epochs_are_the_fewest_that_can_stay_correlated_for_one_step(count, reached):
    centre, step = np.eye(count) - 1 / count, (np.eye(count, k=1) + np.eye(count, k=-1)) / 2
    assert (np.linalg.eigvalsh(centre @ step @ centre).max() > 1 / np.e) == reached
    assert ("correlation_time_days" not in empty(EVEN[:count])) == reached


@pytest.mark.parametrize(
    ("count", "years", "missing"),
    [
        (50, 0.99, {"spectral_index"}),
        (50, 1, set()),
        (21, 5, {"spectral_index_high"}),
        (22, 5, set()),
    ],
)
def test_a_slope_needs_a_band_with_two_independent_frequencies(count, years, missing):
    assert empty(60000 + 365.25 * years / count * np.arange(count)) == missing


def test_a_band_that_one_average_of_modes_fills_has_no_slope():
    mjds = 60000 + 365.25 * 2 / 10.1 * (np.arange(10) + 0.1 * np.sin(np.arange(10)))
    sampling = Sampling(mjds, 20)
    assert sampling.nyquist - 2 > sampling.lowest
    assert empty(mjds) == {"spectral_index_high"}
