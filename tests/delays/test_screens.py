import numpy as np
import pytest
from scipy.special import gamma, kv
from support import default_case

from psrefract.delays.field import COARSE, FINE, ROUGH, SINGLE, cos_sin
from psrefract.study.geometry import sight_line_of
from psrefract.study.medium import screen_of, spectrum_of
from psrefract.units import AU


def structure_function(spectrum, lags):
    """The closed form for a power law with an outer scale."""
    order, x = spectrum.beta / 2 - 1, lags / spectrum.outer_scale
    variance = np.pi * spectrum.amplitude * spectrum.outer_scale ** (2 * order) / order
    return 2 * variance * (1 - 2 * (x / 2) ** order * kv(order, x) / gamma(order))


@pytest.mark.parametrize("pulsar", ["B1937+21", "J1713+0747"])
@pytest.mark.parametrize(("beta", "outer_scale_au"), [(3, 1e4), (11 / 3, 1e4), (4, 100)])
def test_the_ensemble_structure_function_follows_theory(pulsar, beta, outer_scale_au):
    case = default_case(pulsar).changed(medium={"beta": beta, "outer_scale_au": outer_scale_au})
    length = np.ptp(sight_line_of(case).track(case.mjds).positions[:, 0])
    lags = np.geomspace(3 * case.scattering.reference.refractive_scale, length, 7)
    measured = np.zeros((2, len(lags)))
    for realisation in range(200):
        screen = screen_of(case, realisation)
        # The mean over a whole screen of (φ(x + b) − φ(x))², along x and along y.
        measured += (
            2
            * np.abs(screen.amplitudes) ** 2
            @ np.sin(screen.wavevectors.T[..., None] * lags / 2) ** 2
            / 200
        )
    np.testing.assert_allclose(measured / structure_function(spectrum_of(case), lags), 1, atol=0.05)


def test_the_phase_differs_by_one_radian_across_the_coherence_scale():
    case = default_case().changed(medium={"beta": 3.4})
    coherence = np.array([case.scattering.reference.coherence_scale])
    assert structure_function(spectrum_of(case), coherence) == pytest.approx(1, abs=2e-3)


def test_the_phase_at_a_point_has_the_variance_of_the_spectrum():
    case = default_case(medium="square_law")
    phases = [screen_of(case, realisation).amplitudes.real.sum() for realisation in range(1000)]
    variance = structure_function(spectrum_of(case), np.array([1e4 * AU]))[0] / 2
    assert 0.87 < np.var(phases) / variance < 1.13


def test_a_higher_channel_only_appends_waves():
    case = default_case()
    fewer, more = (screen_of(case.changed(pulsar={"frequencies_ghz": [top]}), 0) for top in (2, 3))
    count = len(fewer.amplitudes)
    assert len(more.amplitudes) > count
    np.testing.assert_array_equal(more.amplitudes[:count], fewer.amplitudes)
    np.testing.assert_array_equal(more.wavevectors[:count], fewer.wavevectors)


@pytest.mark.parametrize(
    ("series", "accuracy"), [(FINE, 1e-13), (COARSE, 2e-9), (SINGLE, 1e-6), (ROUGH, 2e-5)]
)
def test_the_kernels_cosine_and_sine(series, accuracy):
    turns = np.linspace(-2, 2, 1001)
    found = np.array([cos_sin.py_func(angle, series) for angle in turns])
    assert np.abs(found @ [1, 1j] - np.exp(2j * np.pi * turns)).max() < accuracy
