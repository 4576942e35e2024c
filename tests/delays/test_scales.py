import numpy as np
import pytest
from scipy import constants
from support import default_case

from psrefract import units
from psrefract.delays.scales import Ellipse
from psrefract.study.geometry import speed_of
from psrefract.study.medium import spectrum_of


@pytest.mark.parametrize(
    ("pulsar", "expected"),
    [
        ("B1937+21", (9.5926e8, 1e6, 2.5637e7, 3.5892e10, 159.15e-9)),
        ("J1713+0747", (5.8462e8, 30e6, 8.5580e7, 3.9937e9, 5.3052e-9)),
    ],
)
def test_scales_at_the_reference_frequency(pulsar, expected):
    at = default_case(pulsar).scattering.at(1.4e9)
    found = (
        at.fresnel_scale,
        at.scintillation_bandwidth,
        at.coherence_scale,
        at.refractive_scale,
        at.scattering_time,
    )
    assert found == pytest.approx(expected, rel=5e-5, abs=0)


@pytest.mark.parametrize(
    ("medium", "amplitude", "gamma"),
    [("kolmogorov", 3.1923e-14, 4.4), ("square_law", 6.1613e-17, 4)],
)
def test_each_medium_has_its_amplitude_and_its_scaling(medium, amplitude, gamma):
    case = default_case(medium=medium)
    assert spectrum_of(case).amplitude == pytest.approx(amplitude, rel=5e-5, abs=0)
    assert case.scattering.at(2.8e9).scintillation_bandwidth == pytest.approx(1e6 * 2**gamma)


def test_the_square_law_amplitude_is_smooth_where_its_formula_changes():
    below, above = (
        spectrum_of(
            default_case(medium="square_law").changed(
                pulsar={"scintillation_bandwidth_mhz": 1.4 * factor}
            )
        ).amplitude
        for factor in (1 - 1e-7, 1 + 1e-7)
    )
    assert below == pytest.approx(above, rel=1e-5, abs=0)


def test_weak_scattering_smooths_at_the_fresnel_scale():
    channel = default_case("J1713+0747").scattering.at(6e9)
    assert channel.weak
    assert channel.refractive_scale == channel.fresnel_scale


def test_a_scintillation_time_sets_the_speed():
    assert speed_of(default_case().changed(pulsar={"scintillation_time_s": 300})) == pytest.approx(
        2.5637e7 / 300, rel=1e-4
    )


def test_an_ellipse_keeps_the_mean_square_width():
    stretch = Ellipse(3, np.radians(90)).stretch
    np.testing.assert_allclose(stretch @ stretch, np.diag([0.2, 1.8]), atol=1e-15)


def test_constants_match_scipy():
    radius = constants.physical_constants["classical electron radius"][0]
    ours = units.SPEED_OF_LIGHT, units.AU, units.PARSEC, units.YEAR, units.ELECTRON_RADIUS
    assert ours == pytest.approx(
        (constants.c, constants.au, constants.parsec, constants.Julian_year, radius),
        rel=1e-8,
        abs=0,
    )
    assert pytest.approx(4.148808e-3) == units.DISPERSION * units.PC_PER_CM3 / units.GHZ**2


def test_a_square_law_goes_on_weakening_in_weak_scattering():
    case = default_case(medium="square_law")
    strong, edge, weak = (
        spectrum_of(case.changed(pulsar={"scintillation_bandwidth_mhz": mhz})).amplitude
        for mhz in (1399.99, 1400, 14000)
    )
    assert (edge / strong, weak / edge) == pytest.approx((1, 0.1), rel=1e-4)
