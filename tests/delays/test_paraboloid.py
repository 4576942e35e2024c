from dataclasses import replace

import direct_sum
import numpy as np
import pandas as pd
import pytest
from support import DATA, default_case

from psrefract import PsrefractError
from psrefract.delays.paraboloid import engine as paraboloid
from psrefract.delays.paraboloid import taylor
from psrefract.delays.scales import Ellipse, Scattering
from psrefract.delays.screens.screen import Lens, Screen
from psrefract.delays.sightline import Track
from psrefract.delays.terms import TERMS
from psrefract.study.geometry import sight_line_of
from psrefract.study.medium import screen_of
from psrefract.units import AU, GHZ, KPC, NS

both_finders = pytest.mark.parametrize("finder", [direct_sum, taylor], ids=["direct", "taylor"])


def through(screen, case, finder=taylor):
    track = sight_line_of(case).track(case.mjds)
    return paraboloid.compute_delays(
        screen,
        track,
        case.scattering,
        case.frequencies,
        max_gain=3,
        find_centres=finder.find_centres,
    )


@both_finders
def test_reference_delays(finder):
    qx, qy, real, imaginary = pd.read_csv(DATA / "modes.csv").to_numpy().T
    expected = pd.read_csv(DATA / "delays.csv")
    case = default_case(observing={"epochs": 12}).changed(
        pulsar={
            "screen_fraction": 0.3,
            "velocity_angle_deg": 25,
            "frequencies_ghz": [0.7, 1.5, 3.1],
        }
    )
    delays = through(Screen(np.column_stack([qx, qy]), real + 1j * imaginary), case, finder)
    np.testing.assert_allclose(case.mjds, expected["mjd"].unique(), rtol=0, atol=1e-9)
    for term in TERMS:
        found = getattr(delays, term).ravel() / NS
        np.testing.assert_allclose(found, expected[f"{term}_ns"], rtol=0, atol=1e-3, err_msg=term)
    np.testing.assert_allclose(delays.flux.ravel(), expected["flux"], rtol=1e-5)


@both_finders
def test_a_prism_matches_an_exact_ray_trace_only_without_bary(finder):
    # A wave far longer than the Earth's orbit, with a slope of 1e-8 rad/m where it crosses zero.
    prism = Screen(np.array([[1e-16, 0.0]]), np.array([-1e8j]))
    earth = np.array([[AU, 0], [-AU, 0]])
    scattering = Scattering(KPC, 0.3, 1e18, GHZ, 11 / 3)
    delays = paraboloid.compute_delays(
        prism,
        Track(0.7 * earth, earth),
        scattering,
        np.array([GHZ]),
        max_gain=3,
        find_centres=finder.find_centres,
    )
    without, including = (delays.total(include_bary=b).ravel() / NS for b in (False, True))
    np.testing.assert_allclose(without, [-159.28357, 174.04580], atol=2e-5, rtol=0)
    np.testing.assert_allclose(including, [7.38112, 7.38112], atol=2e-5, rtol=0)


@pytest.mark.parametrize("pulsar", ["B1937+21", "J1713+0747"])
@pytest.mark.parametrize("medium", ["kolmogorov", "square_law"])
@pytest.mark.parametrize("axial_ratio", [1, 3])
def test_the_series_matches_the_direct_sum(pulsar, medium, axial_ratio):
    case = default_case(pulsar, medium).changed(
        medium={"axial_ratio": axial_ratio, "axis_angle_deg": 30}
    )
    for realisation in range(3):
        screen = screen_of(case, realisation)
        fast, plain = through(screen, case), through(screen, case, direct_sum)
        for term in TERMS:
            assert np.abs(getattr(fast, term) - getattr(plain, term)).max() < 1e-3 * NS, term
        np.testing.assert_array_equal(fast.capped, plain.capped)


def test_each_centre_is_a_minimum_by_numpys_own_sum():
    case = default_case("J1713+0747", "square_law", observing={"epochs": 100})
    screen, positions = screen_of(case, 0), sight_line_of(case).track(case.mjds).positions
    centres = taylor.find_centres(screen, positions, case.channels)
    q = screen.wavevectors
    for n, channel in enumerate(case.channels):
        offset, scale = centres.offset[:, n], channel.refractive_scale
        sizes = channel.fresnel_scale**2 * channel.phase_factor * screen.amplitudes
        waves = sizes * np.exp(1j * (positions + offset) @ q.T - (q**2).sum(axis=1) * scale**2 / 2)
        assert np.abs(offset - waves.imag @ q).max() < 1e-5 * scale
        hessians = np.eye(2) - np.einsum("ek,ki,kj->eij", waves.real, q, q)
        assert np.linalg.eigvalsh(hessians).min() > 0
        assert ((offset**2).sum(axis=1) / 2 + centres.change[:, n]).max() <= 0


def test_the_gain_is_capped_on_a_few_rows_of_a_square_law():
    case = default_case("J1713+0747", "square_law")
    runs = [through(screen_of(case, realisation), case) for realisation in range(8)]
    assert 0.004 < np.mean([delays.capped for delays in runs]) < 0.02
    assert 3 < max(delays.flux.max() for delays in runs) <= 9


@pytest.mark.parametrize("u", [0.2, 1.5])
def test_the_response_to_one_weak_wave(u):
    case = default_case(observing={"epochs": 40}).changed(pulsar={"frequencies_ghz": [1.4]})
    channel = case.channels[0]
    q = np.array([[np.sqrt(u) / channel.refractive_scale, 0]])
    total = through(Screen(q, np.array([1e-3 + 0j])), case).total(include_bary=False).ravel()
    phase = 1e-3 * np.cos(sight_line_of(case).track(case.mjds).positions @ q[0])
    expected = -(1 - 1.5 * u) * np.exp(-u / 2) * phase / channel.angular_frequency
    assert np.abs(total - channel.scattering_time - expected).max() < 1e-3 * np.abs(expected).max()


def test_an_elongated_image_has_the_delays_of_its_moments():
    case = default_case(observing={"epochs": 40}).changed(pulsar={"frequencies_ghz": [1.4]})
    channel, shape = case.channels[0], Ellipse(3, 0.4)
    q = np.array([[0.3, 0.5]]) / channel.refractive_scale
    delays = through(Screen(q, np.array([1e-2 + 0j]), image_shape=shape), case)
    u = channel.refractive_scale**2 * np.sum((q @ shape.stretch) ** 2)
    # To first order the image loses u φ/ω of path, and averages the phase with −u φ/2.
    np.testing.assert_allclose(
        delays.diff - channel.scattering_time, -u * delays.dm, atol=1e-16, rtol=1e-3
    )
    np.testing.assert_allclose(delays.dm_image, -u / 2 * delays.dm, atol=1e-16, rtol=1e-3)


def test_the_search_leaves_a_summit_with_no_slope():
    scattering = Scattering(KPC, 0.5, 3e7, GHZ, 11 / 3)
    size = 100 * scattering.reference.refractive_scale
    void = Lens(
        3 * size**2 / scattering.reference.fresnel_scale**2, np.zeros(2), size**2 * np.eye(2)
    )
    flat = Screen(np.array([[1e-12, 0.0]]), np.zeros(1, complex), (void,))
    centres = taylor.find_centres(flat, np.zeros((1, 2)), [scattering.reference])
    assert np.hypot(*centres.offset[0, 0]) / size == pytest.approx(np.sqrt(2 * np.log(3)), rel=1e-3)


def test_a_search_that_fails_is_an_error_and_not_a_nan():
    case = default_case(observing={"epochs": 3})
    screen = screen_of(case, 0)
    with pytest.raises(PsrefractError, match="did not converge"):
        through(replace(screen, amplitudes=screen.amplitudes * np.nan), case, direct_sum)
