import numpy as np
import pandas as pd
import pytest
from plain_image import EPSILON, SINGLE_ROUNDING
from support import KOLMOGOROV, tiny_case, tiny_study

from psrefract import load_study, simulate
from psrefract.delays.image import engine as image
from psrefract.delays.paraboloid import engine as paraboloid
from psrefract.delays.scales import Ellipse
from psrefract.delays.screens.screen import Screen
from psrefract.delays.sightline import Track
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through
from psrefract.units import NS

both_engines = pytest.mark.parametrize("engine", ["paraboloid", "image"])


def settings(engine, axial_ratio, angle):
    medium = KOLMOGOROV | {"axial_ratio": axial_ratio, "axis_angle_deg": angle}
    return {"media": {"k": medium}, "delays": {"engine": engine}}


def run(engine, screen, track, case):
    arguments = screen, track, case.scattering, case.frequencies
    if engine == "image":
        return image.compute_delays(*arguments)
    return paraboloid.compute_delays(*arguments, max_gain=3)


@both_engines
def test_a_ratio_of_one_gives_the_isotropic_rows(engine):
    isotropic, round_, nearly = (
        simulate(load_study(tiny_study(**changes)), "P+1.a", "k", 0)
        for changes in (
            {"delays": {"engine": engine}},
            settings(engine, 1, 40),
            settings(engine, 1 + 1e-9, 0),
        )
    )
    pd.testing.assert_frame_equal(round_, isotropic, check_exact=True)
    assert 0 < (nearly["total_ns"] - isotropic["total_ns"]).abs().max() < 0.1


@pytest.mark.parametrize(("engine", "share"), [("paraboloid", 1), ("image", 1 - EPSILON**2)])
@pytest.mark.parametrize("axial_ratio", [1, 3, 10])
def test_the_scattering_time_is_unchanged(engine, share, axial_ratio):
    case = tiny_case(delays={"engine": engine})
    flat = Screen(np.array([[1e-12, 0]]), np.zeros(1, complex), (), Ellipse(axial_ratio, 1.0))
    delays = delays_through(case, flat)
    scattering_time = 159.155 * NS * (case.frequencies / 1.4e9) ** -4.4
    np.testing.assert_allclose(delays.total(include_bary=True) / scattering_time, share, rtol=1e-5)
    np.testing.assert_allclose(delays.flux, 1, rtol=1e-6)


def test_the_phase_changes_fastest_along_the_images_long_axis():
    case = tiny_case(**settings("image", 3, 30))
    # D(b) = Σ |a|² (1 − cos q·b) over a lag far above the finest wave and below the outer scale.
    lag, angles = 2 * case.scattering.reference.refractive_scale, np.radians([30, 120, 75])
    lags = lag * np.array([np.cos(angles), np.sin(angles)])
    screens = [screen_of(case, realisation) for realisation in range(100)]
    structure = np.mean(
        [np.abs(s.amplitudes) ** 2 @ (1 - np.cos(s.wavevectors @ lags)) for s in screens], axis=0
    )
    widths = np.sqrt([9 / 5, 1 / 5, 1])  # along, across and between, with a mean square of 1
    expected = (widths * lag / case.scattering.reference.coherence_scale) ** (5 / 3)
    # The outer scale takes the same share, of about a tenth, from each.
    np.testing.assert_allclose(structure / expected, 0.95, atol=0.06)
    assert structure[0] / structure[1] == pytest.approx(3 ** (5 / 3), rel=0.06)


@both_engines
def test_the_image_wanders_along_its_long_axis(engine):
    case = tiny_case(**settings(engine, 3, 30)).changed(pulsar={"frequencies_ghz": [1.4]})
    positions = 1e16 * np.random.default_rng(0).standard_normal((100, 2))
    along, across = (np.tile([np.cos(a), np.sin(a)], (100, 1)) for a in np.radians([30, 120]))
    wander = np.zeros(2)
    for realisation in range(4):
        screen = screen_of(case, realisation)
        # bary measures the image's offset in the direction of the Earth.
        wander += [
            run(engine, screen, Track(positions, d), case).bary.var() for d in (along, across)
        ]
    assert np.sqrt(wander[0] / wander[1]) == pytest.approx(3, rel=0.2)


@both_engines
def test_turning_the_screen_and_the_track_together_changes_nothing(engine):
    case = tiny_case(**settings(engine, 3, 10))
    screen, turn = screen_of(case, 0), Ellipse(2, 1.1).axes.T
    turned = Screen(
        screen.wavevectors @ turn, screen.amplitudes, (), Ellipse(3, np.radians(10) + 1.1)
    )
    positions, earth = 1e11 * np.random.default_rng(0).standard_normal((2, 20, 2))
    before = run(engine, screen, Track(positions, earth), case)
    after = run(engine, turned, Track(positions @ turn, earth @ turn), case)
    difference = after.total(include_bary=True) - before.total(include_bary=True)
    scattering_time = np.array([channel.scattering_time for channel in case.channels])
    delay_error, flux_error = {
        # The search stops within 0.001 ns and 1e-6 in curvature, which has a gain of up to 3 on
        # each of two axes. Either run may be that far out.
        "paraboloid": (2 * 1e-3 * NS, 2 * 6e-6),
        "image": (SINGLE_ROUNDING * scattering_time, SINGLE_ROUNDING),
    }[engine]
    np.testing.assert_array_less(np.abs(difference) / delay_error, 1)
    np.testing.assert_allclose(after.flux, before.flux, rtol=flux_error)
