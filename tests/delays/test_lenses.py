import warnings
from dataclasses import replace

import numpy as np
import pytest
from plain_image import plain_image
from scipy import constants
from scipy.optimize import brentq
from support import default_case

from psrefract import PsrefractError, PsrefractWarning, load_study
from psrefract.delays.screens.screen import Screen
from psrefract.study.geometry import lenses_of, sight_line_of
from psrefract.study.load import case_of
from psrefract.study.medium import screen_of
from psrefract.study.realisation import delays_through
from psrefract.units import AU, NS

both_engines = pytest.mark.parametrize("engine", ["paraboloid", "image"])
FLAT = Screen(np.array([[1e-12, 0.0]]), np.zeros(1, complex))
DATE = 60400
ELECTRON_RADIUS = constants.value("classical electron radius")


def lens_case(engine="image", days=(0,), frequencies=(1.4,), **lens):
    """J1713+0747 behind one lens, on those days from its closest approach."""
    defaults = {"mjd": DATE, "closest_approach_au": 0, "axial_ratio": 1, "axis_angle_deg": 0}
    return default_case("J1713+0747", delays={"engine": engine}).changed(
        pulsar={"frequencies_ghz": list(frequencies), "mjds": [DATE + day for day in days]},
        medium={"lenses": [defaults | lens]},
    )


def power(dm, size_au, frequency=1.4e9):
    """λ² r_e N s(1−s)D/(2πσ²): the curvature on a lens's axis, for J1713+0747."""
    column, lever = dm * constants.parsec * 1e6, 0.25 * 1300 * constants.parsec
    wavelength = constants.c / frequency
    return wavelength**2 * ELECTRON_RADIUS * column * lever / (2 * np.pi * (size_au * AU) ** 2)


def positions_of(case):
    return sight_line_of(case).track(case.mjds).positions


@both_engines
@pytest.mark.parametrize("dm", [0.1, -0.04])
@pytest.mark.parametrize("axial_ratio", [1, 4])
def test_the_gain_and_the_delay_on_axis(engine, dm, axial_ratio):
    case = lens_case(
        engine,
        frequencies=[1.4, 2.0],
        peak_dm_pc_cm3=dm,
        size_au=5,
        axial_ratio=axial_ratio,
        axis_angle_deg=35,
    )
    delays, across = delays_through(case, FLAT), power(dm, 5, case.frequencies)
    gain = 1 / ((1 + across) * (1 + across / axial_ratio**2))
    np.testing.assert_allclose(delays.flux[0], gain, rtol=1e-3)
    np.testing.assert_allclose(delays.dm[0], 4.148808e15 * dm / case.frequencies**2, rtol=1e-4)


@both_engines
def test_the_closest_approach_has_its_date_and_distance(engine):
    days = np.arange(-20, 21)
    case = lens_case(engine, days, peak_dm_pc_cm3=1e-4, size_au=1, closest_approach_au=0.3)
    dm = delays_through(case, FLAT).dm[:, 0]
    assert days[dm.argmax()] == 0
    assert dm.max() == pytest.approx(4.148808e15 * 1e-4 / 1.4e9**2 * np.exp(-0.045), rel=1e-3)
    before, now, after = positions_of(case)[19:22]
    (vx, vy), (x, y) = after - before, lenses_of(case)[0].centre - now
    assert vx * y - vy * x > 0  # on the left


def test_an_elongated_lens_lies_along_its_angle():
    case = lens_case(peak_dm_pc_cm3=1e-3, size_au=0.5, axial_ratio=6, axis_angle_deg=30)
    variances, axes = np.linalg.eigh(lenses_of(case)[0].covariance)
    np.testing.assert_allclose(np.sqrt(variances) / AU, [0.5, 3])
    assert axes[1, 1] / axes[0, 1] == pytest.approx(np.tan(np.pi / 6))


def test_three_images_have_the_flux_and_delay_of_three_rays():
    size, dm, miss = 10, 1.2, 3.0
    case = lens_case(peak_dm_pc_cm3=dm, size_au=size, closest_approach_au=miss * size)
    a, channel = power(dm, size), case.channels[0]

    def landing(r):
        return r * (1 + a * np.exp(-(r**2) / 2))

    rays = np.array(
        [brentq(lambda r: landing(r) - miss, *span) for span in [(0, 1.3), (1.3, 2.3), (2.3, 4)]]
    )
    bump = a * np.exp(-(rays**2) / 2)
    gains = 1 / np.abs((1 + bump) * (1 + bump * (1 - rays**2)))
    paths = ((rays - miss) ** 2 / 2 + bump) * (size * AU / channel.fresnel_scale) ** 2
    delays = delays_through(case, FLAT)
    assert delays.flux[0, 0] == pytest.approx(gains.sum(), rel=2e-3)
    expected = np.average(paths, weights=gains) / channel.angular_frequency
    assert delays.total(include_bary=False)[0, 0] == pytest.approx(expected, rel=2e-3)


def assert_matches_a_plain_grid(case, screen, reach, spacing):
    delays, channel = delays_through(case, screen), case.channels[0]
    whole = replace(screen, lenses=lenses_of(case))
    for epoch, position in enumerate(positions_of(case)):
        flux, _, delay = plain_image(whole, position, channel, reach, spacing)
        assert delays.flux[epoch, 0] == pytest.approx(flux, rel=1e-3)
        # Images microseconds apart turn a small error in their fluxes into one in the mean delay.
        tolerance = 1e-3 * delays.diff[epoch, 0] + 1e-2 * channel.scattering_time
        assert delays.total(include_bary=False)[epoch, 0] == pytest.approx(delay, abs=tolerance)
    return delays


@pytest.mark.parametrize("turbulent", [False, True], ids=["alone", "turbulent"])
def test_every_image_of_a_strong_lens_is_found(turbulent):
    # The sight line starts on the lens's axis, and then crosses both its caustics.
    case = lens_case(days=[0, *range(72, 92, 3)], peak_dm_pc_cm3=3e-3, size_au=0.5)
    case = case.changed(medium={"waves_per_octave": 8})
    screen = screen_of(case, 0) if turbulent else FLAT
    delays = assert_matches_a_plain_grid(case, screen, 60, 0.15)
    one_image = delays_through(case.changed(delays={"engine": "paraboloid"}), screen)
    assert (delays.flux / one_image.flux).max() > 2  # the other images outshine the first


def test_a_pair_of_images_far_from_the_first_is_found():
    case = lens_case(peak_dm_pc_cm3=3e-3, size_au=0.5, closest_approach_au=1.412)
    delays = assert_matches_a_plain_grid(case, FLAT, 60, 0.15)
    one_image = delays_through(case.changed(delays={"engine": "paraboloid"}), FLAT)
    assert 10 < delays.flux[0, 0] / one_image.flux[0, 0] < 25


@pytest.mark.parametrize(
    ("lens", "reach", "spacing"),
    [
        pytest.param({"peak_dm_pc_cm3": -1e-3, "size_au": 0.2}, 40, 0.1, id="ring"),
        pytest.param({"peak_dm_pc_cm3": 3e-6, "size_au": 0.005}, 10, 0.03, id="tiny"),
        pytest.param(
            {"peak_dm_pc_cm3": 3e-4, "size_au": 0.1, "axial_ratio": 20, "axis_angle_deg": 50},
            30,
            0.07,
            id="filament",
        ),
    ],
)
def test_other_lenses_match_a_wide_plain_grid(lens, reach, spacing):
    assert_matches_a_plain_grid(lens_case(days=[0, 2, 30], **lens), FLAT, reach, spacing)


def test_two_lenses_under_an_elongated_image_match_a_wide_plain_grid():
    case = lens_case(days=[0, 10, 25], peak_dm_pc_cm3=2e-4, size_au=0.1, axial_ratio=2)
    first = case.medium["lenses"][0]
    second = first | {"mjd": DATE + 15, "peak_dm_pc_cm3": -1e-4, "axis_angle_deg": 100}
    keys = {"axial_ratio": 3, "axis_angle_deg": 60, "waves_per_octave": 8}
    case = case.changed(medium=keys | {"lenses": [first, second]})
    assert_matches_a_plain_grid(case, screen_of(case, 0), 25, 0.05)


@both_engines
def test_a_distant_lens_changes_nothing(engine):
    case = lens_case(engine, range(20), peak_dm_pc_cm3=3e-3, size_au=0.5, closest_approach_au=50)
    screen, bare = screen_of(case, 0), case.changed(medium={"lenses": []})
    totals = [delays_through(c, screen).total(include_bary=False) for c in (case, bare)]
    assert np.abs(totals[0] - totals[1]).max() < 0.01 * NS


def warnings_about(engine, dm):
    lens = {"peak_dm_pc_cm3": dm, "size_au": 2, "mjd": DATE}
    pulsar = load_study().settings["pulsars"]["J1713+0747"] | {"frequencies_ghz": [1.4, 2, 3]}
    study = {
        "pulsars": {"P": pulsar},
        "media": {"k": {"beta": 3.5, "outer_scale_au": 1e4, "lenses": [lens]}},
        "models": {"2_term": [2]},
        "delays": {"engine": engine},
    }
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", PsrefractWarning)
        assert len(lenses_of(case_of(load_study(study), "P", "k"))) == 1
    return [str(warning.message) for warning in caught]


# Rays cross once a void's power passes 1, or a cloud's passes e^(3/2)/2.
@pytest.mark.parametrize("critical", [-1, np.exp(1.5) / 2])
def test_the_paraboloid_engine_warns_once_a_lens_makes_several_images(critical):
    dm = float(critical / power(1, 2))
    assert warnings_about("paraboloid", 0.98 * dm) == []
    assert warnings_about("image", 1.02 * dm) == []
    [message] = warnings_about("paraboloid", 1.02 * dm)
    assert "several images" in message
    assert "engine: image" in message


def test_a_lens_too_sharp_to_integrate_is_refused():
    lens = {"peak_dm_pc_cm3": 1, "size_au": 0.001, "axial_ratio": 100, "axis_angle_deg": 45}
    case = lens_case(days=range(200), frequencies=[3], **lens)
    with pytest.raises(PsrefractError, match=r"At 3 GHz .* too thin to integrate"):
        delays_through(case, FLAT)
