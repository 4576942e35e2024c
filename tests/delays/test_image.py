from dataclasses import replace

import numpy as np
import pytest
from plain_image import EPSILON, ROUNDINGS, plain_image
from support import default_case

from psrefract import PsrefractError
from psrefract.delays.image import engine as image
from psrefract.delays.image import potential, series
from psrefract.delays.paraboloid import engine as paraboloid
from psrefract.delays.scales import Ellipse, Scattering
from psrefract.delays.screens.screen import Screen
from psrefract.delays.sightline import Track
from psrefract.delays.terms import TERMS
from psrefract.study.geometry import sight_line_of
from psrefract.study.medium import screen_of
from psrefract.units import AU, GHZ, KPC, NS

both_pulsars = pytest.mark.parametrize("pulsar", ["B1937+21", "J1713+0747"])
both_media = pytest.mark.parametrize("medium", ["kolmogorov", "square_law"])


def image_case(pulsar="B1937+21", medium="kolmogorov", epochs=40, frequencies=(0.7, 1.4, 3.0)):
    case = default_case(pulsar, medium, delays={"engine": "image"}, observing={"epochs": epochs})
    return case.changed(pulsar={"frequencies_ghz": list(frequencies)})


def smooth_case(scale_au, dm_rms):
    keys = {"spectrum": "gaussian", "correlation_scale_au": scale_au, "dm_rms_pc_cm3": dm_rms}
    return image_case("J1713+0747", frequencies=[1.4]).changed(medium=keys)


def track_of(case):
    return sight_line_of(case).track(case.mjds)


def through(screen, case, engine=image, **options):
    return engine.compute_delays(
        screen, track_of(case), case.scattering, case.frequencies, **options
    )


def total(delays):
    return delays.total(include_bary=False)


@pytest.mark.parametrize("axial_ratio", [1, 3])
@pytest.mark.parametrize("u", [0.01, 0.2, 1.5, 6])
def test_the_response_to_one_weak_wave(u, axial_ratio):
    case, shape = image_case(frequencies=[1.4]), Ellipse(axial_ratio, 0.4)
    channel = case.channels[0]
    q = np.sqrt(u) / channel.refractive_scale * np.linalg.solve(shape.stretch, [0.8, 0.6])
    # Half the difference between a wave and its opposite has no constant and no second order.
    plus, minus = (
        through(Screen(q[None], np.array([size + 0j]), image_shape=shape), case) for size in (1, -1)
    )
    smoothed = np.exp(-u / 2) * np.cos(track_of(case).positions @ q)[:, None]
    v, cone = u * (1 - EPSILON**2), (1 - EPSILON**2) * shape.stretch @ shape.stretch
    v_squared = (q @ q) * np.sum((channel.refractive_scale**2 * cone @ q) ** 2)  # v², if round
    delay = -(1 - v + v_squared / 2) * smoothed / channel.angular_frequency
    flux = channel.fresnel_scale**2 * (q @ q) * smoothed
    assert np.abs((total(plus) - total(minus)) / 2 - delay).max() < 1e-3 * np.abs(delay).max()
    assert np.abs((plus.flux - minus.flux) / 2 - flux).max() < 1e-3 * np.abs(flux).max()


def test_a_prism_matches_an_exact_ray_trace():
    prism = Screen(np.array([[1e-16, 0.0]]), np.array([-1e8j]))
    earth = np.array([[AU, 0], [-AU, 0]])
    scattering = Scattering(KPC, 0.3, 1e8, GHZ, 11 / 3)
    delays = image.compute_delays(prism, Track(0.7 * earth, earth), scattering, np.array([GHZ]))
    spread = (1 - EPSILON**2) / (2 * np.pi * 1e8)  # a prism moves the image and keeps its shape
    without, including = ((delays.total(include_bary=b) - spread) / NS for b in (False, True))
    np.testing.assert_allclose(without.ravel(), [-159.28357, 174.04580], atol=2e-5, rtol=0)
    np.testing.assert_allclose(including, 7.38112, atol=2e-5, rtol=0)
    np.testing.assert_allclose(delays.diff, spread, rtol=1e-5)
    np.testing.assert_allclose(delays.dm_centre, 2 * delays.geo, rtol=1e-5)
    np.testing.assert_allclose(delays.dm_image / NS, 0, atol=1e-6)
    np.testing.assert_allclose(delays.flux, 1, rtol=1e-6)


@both_pulsars
@both_media
def test_the_mean_flux_is_one(pulsar, medium):
    case = image_case(pulsar, medium, epochs=500, frequencies=[1.4, 3.0])
    runs = [through(screen_of(case, realisation), case) for realisation in range(10)]
    flux = np.concatenate([delays.flux for delays in runs])
    np.testing.assert_allclose(flux.mean(axis=0), 1, atol=0.02)
    assert 0.1 < flux.std() < 1
    assert not any(delays.capped.any() for delays in runs)


@both_pulsars
@both_media
def test_refining_the_grid_converges(pulsar, medium):
    case = image_case(pulsar, medium)
    screen = screen_of(case, 0)
    coarse, fine, finest = (through(screen, case, refinement=n) for n in (1, 2, 4))
    scattering_time = np.array([channel.scattering_time for channel in case.channels])
    for delays, limit in ((coarse, 1e-2), (fine, 1e-5)):
        assert 0 < np.abs((total(delays) - total(finest)) / scattering_time).max() < limit
        assert np.abs(delays.flux / finest.flux - 1).max() < limit


def assert_matches_a_plain_grid(case, screen, reach, spacing):
    delays = through(screen, case, refinement=2)
    for epoch in range(0, len(case.mjds), 10):
        for n, channel in enumerate(case.channels):
            position = track_of(case).positions[epoch]
            flux, offset, delay = plain_image(screen, position, channel, reach, spacing)
            geo = offset @ offset / (2 * channel.fresnel_scale**2 * channel.angular_frequency)
            tolerance = 1e-3 * max(channel.scattering_time, 1 / channel.angular_frequency)
            assert delays.flux[epoch, n] == pytest.approx(flux, rel=1e-4)
            assert total(delays)[epoch, n] == pytest.approx(delay, abs=tolerance)
            assert delays.geo[epoch, n] == pytest.approx(geo, abs=tolerance)


@pytest.mark.parametrize(
    ("medium", "axial_ratio", "spacing"),
    [("kolmogorov", 1, 0.2), ("square_law", 1, 0.15), ("square_law", 3, 0.1)],
)
def test_turbulence_matches_a_wide_plain_grid(medium, axial_ratio, spacing):
    case = image_case("J1713+0747", medium, epochs=20, frequencies=[0.2, 3.0])
    case = case.changed(medium={"axial_ratio": axial_ratio, "axis_angle_deg": 30})
    assert_matches_a_plain_grid(case, screen_of(case, 1), 24, spacing)


def test_a_very_thin_image_matches_a_wide_plain_grid():
    case = image_case(medium="square_law", epochs=20, frequencies=[1.4])
    case = case.changed(medium={"axial_ratio": 10, "axis_angle_deg": 70, "waves_per_octave": 24})
    assert_matches_a_plain_grid(case, screen_of(case, 0), 16, 0.04)


def test_weak_scattering_matches_a_wide_plain_grid():
    case = image_case("J1713+0747", epochs=20, frequencies=[10])
    assert case.channels[0].weak
    assert_matches_a_plain_grid(case, screen_of(case, 0), 16, 0.2)


def test_a_smooth_screen_that_makes_many_images_matches_a_wide_plain_grid():
    case = smooth_case(0.1, 1.2e-4).changed(medium={"waves_per_octave": 12})
    screen = screen_of(case, 0)
    assert through(screen, case).diff.max() > 10 * case.channels[0].scattering_time
    assert_matches_a_plain_grid(case, screen, 70, 0.14)


def test_the_engines_converge_as_the_screen_becomes_a_paraboloid_across_the_image():
    def mismatch(scale_au):
        case = smooth_case(scale_au, 1.2e-4 * scale_au**2)  # the same curvature at any scale
        case = case.changed(observing={"span_yr": 10 * scale_au, "epochs": 200})
        screen = screen_of(case, 0)
        integrated, fitted = through(screen, case), through(screen, case, paraboloid, max_gain=3)
        assert 0.01 < fitted.flux.std() < 0.1
        pairs = [(getattr(integrated, t), getattr(fitted, t)) for t in ("dm_centre", "geo", "flux")]
        return np.array([(found - expected).std() / expected.std() for found, expected in pairs])

    # What the paraboloid leaves out goes as (ℓ_r/ℓ_c)².
    coarse, fine = mismatch(0.5), mismatch(2.5)
    assert fine.max() < 1e-3
    np.testing.assert_allclose(coarse / fine, 25, rtol=0.3)


@both_media
def test_dm_is_the_paraboloid_engines(medium):
    case = image_case("J1713+0747", medium, frequencies=[0.2, 3.0])
    default = case.changed(delays={"engine": "paraboloid"})
    fitted = through(screen_of(default, 2), default, paraboloid, max_gain=3)
    assert np.abs(through(screen_of(case, 2), case).dm - fitted.dm).max() < 1e-4 * NS


@both_media
def test_single_precision_and_short_series_move_no_delay(medium, monkeypatch):
    case = image_case("J1713+0747", medium, epochs=200)
    screen = screen_of(case, 0)
    fast = through(screen, case)
    monkeypatch.setattr(potential, "_MOST_DEFLECTION", 0)  # as if images might lie far apart
    careful = through(screen, case)
    scattering_time = np.array([channel.scattering_time for channel in case.channels])
    assert 0 < np.abs((total(fast) - total(careful)) / scattering_time).max() < 1e-4
    np.testing.assert_allclose(fast.flux, careful.flux, rtol=1e-5)


def test_images_far_apart_are_weighed_to_a_small_share_of_the_scattering_time():
    # One long wave folds the rays over. In units of ℓ_r and τ_d, the image is a sum along x.
    case, q, curvature = image_case(epochs=20, frequencies=[1.4]), 0.005, 2.5
    channel = case.channels[0]
    scale, peak = channel.refractive_scale, curvature / q**2
    phase = peak * np.exp((q * EPSILON) ** 2 / 2) * (scale / channel.fresnel_scale) ** 2
    delays = through(Screen(np.array([[q / scale, 0]]), np.array([phase + 0j])), case)
    offset, cone = np.arange(-4 / q, 4 / q, 0.05), 1 - EPSILON**2
    angle = q * (track_of(case).positions[:, :1] / scale + offset)
    light = np.exp(-((offset - peak * q * np.sin(angle)) ** 2) / (2 * cone))
    expected = np.average(offset**2 / 2 - peak * np.cos(angle), axis=1, weights=light) + cone / 2
    assert delays.diff.max() > 1e4 * channel.scattering_time
    found = total(delays)[:, 0] / channel.scattering_time
    np.testing.assert_allclose(found, expected, atol=1e-3, rtol=0)


@pytest.mark.parametrize("level", [-2, 0, 2])
def test_a_tile_inherits_the_sum_of_its_long_waves(level):
    case = image_case(medium="square_law").changed(medium={"axial_ratio": 2})
    psi = potential.Potential.of(screen_of(case, 0).aligned(), case.channels[1])
    random, half = np.random.default_rng(0), psi.half_size * 2.0**level
    centres, places = (
        half * (2 * random.integers(-50, 50, (9, 2)) + 1),
        random.uniform(-1, 1, (5, 2)),
    )
    inherited = series.LongWaves(psi, 2).inherited(level, centres)
    found = inherited @ series.term_values(places.T, series.TERMS)[:, :, 0].reshape(-1, 5)
    long = slice(psi.count_long_waves(level + 1))
    angles = (centres[:, None] + half * places) @ psi.wavevectors[:, long]
    expected = np.cos(angles + 2 * np.pi * psi.waves.phase[long]) @ psi.amplitudes[long]
    assert expected.std() > 1
    np.testing.assert_allclose(found, expected, atol=1e-5, rtol=0)  # in units of τ_d


@pytest.mark.parametrize("precision", [np.float32, np.float64])
def test_an_epoch_does_not_depend_on_the_others(precision, monkeypatch):
    monkeypatch.setattr(potential, "_MOST_DEFLECTION", np.inf if precision is np.float32 else 0)
    case = image_case(epochs=1200, frequencies=[1.4])
    screen, track, some = screen_of(case, 0), track_of(case), [1199, 3, 300]
    few = Track(track.positions[some], track.earth[some])
    alone = image.compute_delays(screen, few, case.scattering, case.frequencies)
    together = through(screen, case)
    # The other epochs decide a tile's row in a matrix product, and a BLAS may round rows unalike.
    # Only the short waves, which add about τ_d, are ever summed in single precision.
    channel = case.channels[0]
    short_waves = np.finfo(precision).eps * channel.scattering_time
    long_waves = np.finfo(float).eps * np.abs(screen.amplitudes).sum() / channel.angular_frequency
    for term in TERMS:
        difference = getattr(alone, term) - getattr(together, term)[some]
        assert np.abs(difference).max() < ROUNDINGS * (short_waves + long_waves), term


def test_a_screen_that_scattering_smooths_away_is_flat():
    case = image_case(epochs=3, frequencies=[1.4])
    channel = case.channels[0]
    delays = through(Screen(np.array([[30 / channel.refractive_scale, 0]]), np.ones(1) + 0j), case)
    np.testing.assert_allclose(total(delays) / channel.scattering_time, 1 - EPSILON**2, rtol=1e-5)


def test_a_screen_that_is_not_finite_is_an_error_and_not_a_nan():
    case = image_case(epochs=3)
    screen = screen_of(case, 0)
    with pytest.raises(PsrefractError, match="not finite"):
        through(replace(screen, amplitudes=screen.amplitudes * np.nan), case)
