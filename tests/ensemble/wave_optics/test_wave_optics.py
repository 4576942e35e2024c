from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.signal import resample

from psrefract.delays.scales import Scattering
from psrefract.ensemble.wave_optics.propagation import Light, propagate
from psrefract.units import GHZ, KPC

CHANNEL = Scattering(KPC, 0.5, 1e8, GHZ, 11 / 3).reference
FRESNEL, OMEGA = CHANNEL.fresnel_scale, CHANNEL.angular_frequency


def lens(curvature, size, points=512, spacing=0.25):
    """A round Gaussian lens about the origin, with r_F²φ″ and σ/r_F as given, and its grid."""
    along = spacing * np.fft.fftfreq(points, 1 / points)
    phase = -curvature * size**2 * np.exp(-(along**2 + along[:, None] ** 2) / (2 * size**2))
    return phase, np.full(2, spacing * FRESNEL)


def rough_screen(shape=(96, 128)):
    qy, qx = np.meshgrid(*map(np.fft.fftfreq, shape), indexing="ij")
    noise = np.fft.fft2(np.random.default_rng(1).standard_normal(shape))
    phase = np.fft.ifft2(noise * np.exp(-200 * (qx**2 + qy**2))).real
    return 2 * phase / phase.std(), FRESNEL * np.array([0.2, 0.3])


@pytest.mark.parametrize("curvature", [-0.3, 0.5, 2])
def test_a_wide_lens_has_the_gain_and_delay_of_geometric_optics_on_its_axis(curvature):
    phase, spacings = lens(curvature, size=10, points=1024, spacing=0.15)
    light = propagate(phase, spacings, CHANNEL)
    assert light.flux[0, 0] == pytest.approx((1 + curvature) ** -2, rel=2e-3)
    assert light.delay[0, 0] == pytest.approx(-phase[0, 0] / OMEGA, rel=2e-3, abs=0)


@pytest.mark.parametrize("curvature", [-1.5, 3])
def test_a_small_lens_matches_the_fresnel_integral_on_its_axis(curvature):
    def field(ratio):
        """1 − i ∫ (e^(iφ) − 1) e^(it) dt, with t = r²/2r_F², at ``ratio`` times the frequency."""

        def integrand(t):
            phase = -curvature * 4 / ratio * np.exp(-t / (4 * ratio))
            return (np.exp(1j * phase) - 1) * np.exp(1j * t)

        return 1 - 1j * quad(integrand, 0, 120, complex_func=True, limit=500, epsabs=1e-12)[0]

    light = propagate(*lens(curvature, size=2), CHANNEL)
    delay = np.angle(field(1 + 1e-5) / field(1 - 1e-5)) / (2e-5 * OMEGA)
    assert light.flux[0, 0] == pytest.approx(abs(field(1)) ** 2, rel=1e-6)
    assert light.delay[0, 0] == pytest.approx(delay, rel=1e-5, abs=0)


def test_flux_is_conserved():
    light = propagate(*rough_screen(), CHANNEL)
    assert light.flux.mean() == pytest.approx(1, abs=1e-12)
    assert 0.5 < light.flux.std() < 2


def test_the_mean_delay_is_the_mean_square_bending_less_the_mean_phase():
    phase, spacings = rough_screen()
    qy, qx = np.meshgrid(
        *(
            2 * np.pi * np.fft.fftfreq(n, d)
            for n, d in zip(phase.shape, spacings[::-1], strict=True)
        ),
        indexing="ij",
    )
    bending = ((qx**2 + qy**2) * np.abs(np.fft.fft2(phase, norm="forward")) ** 2).sum()
    expected = (FRESNEL**2 * bending / 2 - phase.mean()) / OMEGA
    # The identity is exact on a grid that resolves e^(iφ), which has shorter waves than φ has.
    finer = resample(resample(phase, 3 * phase.shape[0]), 3 * phase.shape[1], axis=1)
    found = propagate(finer, spacings / 3, CHANNEL).moment.mean()
    assert found == pytest.approx(expected, rel=1e-12, abs=0)


def test_light_is_bent_towards_greater_phase():
    phase, spacings = lens(-1e-3, size=4)
    gain = propagate(phase, spacings, CHANNEL).flux - 1
    assert gain[0, 0] == pytest.approx(2e-3, rel=0.02)
    assert gain[0, 32] == pytest.approx(-2e-3 * np.exp(-2), rel=0.02)  # at 2σ


def test_single_precision_is_enough():
    phase, spacings = rough_screen()
    channel = replace(CHANNEL, fresnel_scale=3 * FRESNEL)
    double, single = (propagate(p, spacings, channel) for p in (phase, phase.astype(np.float32)))
    assert single.flux.dtype == np.float32
    for found, expected in zip(single, double, strict=True):
        assert np.abs(found - expected).max() < 1e-4 * expected.std()


def test_a_window_damps_a_ripple_as_a_gaussian_does_and_weights_by_flux():
    spacings, window = np.array([1.0, 2.0]), 5.0
    q = 2 * np.pi * np.array([3 / 120, 2 / 160])

    def ripple(shape):
        y, x = np.meshgrid(*(np.arange(n) / n for n in shape), indexing="ij")
        return np.cos(q[0] * 120 * x + q[1] * 160 * y)

    flux = 1 + ripple((80, 120)) / 2
    seen = Light(flux, 7 * flux).averaged(window, spacings, (13, 17))
    np.testing.assert_allclose(seen.flux, 1 + np.exp(-(q @ q) * 12.5) * ripple((13, 17)) / 2)
    np.testing.assert_allclose(seen.delay, 7)
