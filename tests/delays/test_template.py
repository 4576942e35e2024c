from dataclasses import replace

import numpy as np
import pytest
from plain_image import EPSILON, plain_arrival
from support import default_case

from psrefract import PsrefractError
from psrefract.delays.engines import MOST_BROADENING, RESOLVED_BROADENING
from psrefract.delays.image import engine, potential
from psrefract.delays.screens.screen import Lens, Screen
from psrefract.delays.sightline import Track
from psrefract.delays.terms import TERMS
from psrefract.study.geometry import sight_line_of
from psrefract.study.medium import screen_of

#: The response R at u = 0.5, 2 and 6, by τ_d/σ. It is from the closed form in docs/model.md.
RESPONSES = {
    1e-4: [0.487, 0.368, 0.647],
    0.3: [0.521, 0.338, 0.669],
    1: [0.662, 0.324, 0.603],
    3: [0.834, 0.546, 0.417],
}
#: In τ_d: the splines' 4e-4, and as much for the rays of the engine's grid and of the plain one.
TOLERANCE = 1e-3


def case_at(ghz=1.4, pulsar="B1937+21", medium="kolmogorov", epochs=20, **shape):
    case = default_case(pulsar, medium, delays={"engine": "image"}, observing={"epochs": epochs})
    return case.changed(pulsar={"frequencies_ghz": [ghz]}, medium=shape)


def track_of(case):
    return sight_line_of(case).track(case.mjds)


def timed(screen, case, ratio, track=None, **options):
    """The delays, for a pulse with that τ_d/σ."""
    widths = np.array([case.channels[0].scattering_time / ratio]) if ratio else None
    view = track or track_of(case), case.scattering, case.frequencies
    return engine.compute_delays(screen, *view, pulse_widths=widths, **options)


def total(delays):
    return delays.total(include_bary=False)[:, 0]


@pytest.mark.parametrize("ratio", RESPONSES)
def test_the_response_to_one_weak_wave_with_fine_rays(ratio, monkeypatch):
    monkeypatch.setattr(potential, "SMOOTHING", 0.02)
    case, found = case_at(), []
    channel = case.channels[0]
    size = 0.005 * channel.angular_frequency * channel.scattering_time  # a delay of 0.005 τ_d
    for u in (0.5, 2, 6):
        q = np.sqrt(u) / channel.refractive_scale * np.array([[0.8, 0.6]])
        plus, minus = (
            total(timed(Screen(q, np.array([x + 0j])), case, ratio)) for x in (size, -size)
        )
        dispersion = -size * np.cos(track_of(case).positions @ q[0]) / channel.angular_frequency
        found.append((plus - minus) / 2 @ dispersion / (dispersion @ dispersion))
    np.testing.assert_allclose(found, RESPONSES[ratio], atol=0.005, rtol=0)


def assert_matches_a_plain_search(case, screen, ratio, reach, spacing, epochs=(0, 10)):
    channel, found = case.channels[0], total(timed(screen, case, ratio, refinement=3))
    unit = max(channel.scattering_time, 1 / channel.angular_frequency)
    for epoch in epochs:
        position, width = track_of(case).positions[epoch], channel.scattering_time / ratio
        expected = plain_arrival(screen, position, channel, reach, spacing, width)
        assert found[epoch] == pytest.approx(expected, abs=TOLERANCE * unit)


@pytest.mark.parametrize(
    ("ratio", "keys"),
    [
        (0.3, {}),
        (3, {}),
        (1, {"medium": "square_law", "axial_ratio": 2, "axis_angle_deg": 30}),
        (0.03, {"pulsar": "J1713+0747", "ghz": 10}),
    ],
    ids=["broad", "narrow", "elongated", "weak scattering"],
)
def test_turbulence_matches_a_plain_search(ratio, keys):
    case = case_at(**keys)
    assert_matches_a_plain_search(case, screen_of(case, 1), ratio, 14, 0.12)


def behind_a_void(case):
    """A lens that makes images hundreds of τ_d apart, beside the middle of the track."""
    channel = case.channels[0]
    size = 8 * channel.refractive_scale
    centre = track_of(case).positions[10] + size * np.array([0.5, 0.3])
    lens = Lens(5 * size**2 / channel.potential_per_phase, centre, size**2 * np.eye(2))
    return replace(screen_of(case, 0), lenses=(lens,))


def test_of_images_far_apart_the_template_finds_the_best_and_not_their_mean():
    case = case_at(waves_per_octave=12)
    screen = behind_a_void(case)
    assert abs(timed(screen, case, 1).template[10, 0]) > 10 * case.channels[0].scattering_time
    assert_matches_a_plain_search(case, screen, 1, 32, 0.07, epochs=[10])


def test_a_profile_that_wraps_round_is_done_again_or_refused(monkeypatch):
    case = case_at()
    whole = timed(screen := screen_of(case, 0), case, 1)
    monkeypatch.setattr(engine, "_USUAL_SPAN", 4)
    monkeypatch.setattr(engine, "_MOST_BINS", 500)
    tau = case.channels[0].scattering_time
    np.testing.assert_allclose(total(timed(screen, case, 1)), total(whole), atol=1e-4 * tau, rtol=0)
    monkeypatch.setattr(engine, "_MOST_BINS", 32)
    with pytest.raises(PsrefractError, match=r"At 1\.4 GHz .* too many pulse widths apart"):
        timed(screen, case, 1)


@pytest.mark.parametrize("ratio", [1e-2, 1e-5, 1e-9])
def test_a_broad_pulse_arrives_at_the_mean_delay(ratio):
    case = case_at()
    delays = timed(screen_of(case, 0), case, ratio)
    assert 0 < np.abs(delays.template).max() < TOLERANCE * case.channels[0].scattering_time


def test_a_flat_screen_gives_the_tail_that_the_template_has(monkeypatch):
    monkeypatch.setattr(potential, "SMOOTHING", EPSILON / 25)
    case, origin = case_at(), Track(np.zeros((1, 2)), np.zeros((1, 2)))
    channel = case.channels[0]
    flat = Screen(np.array([[1e3 / channel.refractive_scale, 0]]), np.ones(1) + 0j)
    found = total(timed(flat, case, 3, origin))
    assert found == pytest.approx(channel.scattering_time, rel=TOLERANCE)


def test_a_width_changes_no_other_term():
    case = case_at(epochs=1100)  # more than are searched at once
    broad, narrow = (timed(screen_of(case, 0), case, ratio) for ratio in (None, 3))
    assert broad.template is None
    for term in (*TERMS, "flux"):
        np.testing.assert_array_equal(getattr(narrow, term), getattr(broad, term))
    some, track = [1099, 3], track_of(case)
    alone = timed(screen_of(case, 0), case, 3, Track(track.positions[some], track.earth[some]))
    tau = case.channels[0].scattering_time
    np.testing.assert_allclose(alone.template, narrow.template[some], atol=1e-4 * tau, rtol=0)


def test_the_grid_resolves_a_pulse_up_to_the_stated_limit():
    case = case_at(epochs=100)
    screen, errors = screen_of(case, 0), []
    for ratio in (RESOLVED_BROADENING, MOST_BROADENING):
        coarse, fine = (timed(screen, case, ratio, refinement=n) for n in (1, 3))
        errors.append(np.std(total(coarse) - total(fine)) / np.std(total(fine) - fine.dm[:, 0]))
    assert errors[0] < 0.01 < errors[1]
    narrower = timed(screen, case, 1e4)
    np.testing.assert_allclose(narrower.template, coarse.template, rtol=1e-6)
