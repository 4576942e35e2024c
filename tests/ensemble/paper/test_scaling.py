"""Table 1, and the smooth screen that it rests on."""

import numpy as np
import pytest
from support import ROOT, default_case

import psrefract
from psrefract.ensemble.paper.scaling import LAWS, Scalings, exponents, smooth_variant, table_rows
from psrefract.ensemble.paper.trials import Simulation, measure
from psrefract.estimators.per_epoch.weights import t_inf_weights
from psrefract.study.load import cases_of
from psrefract.units import DISPERSION, PC_PER_CM3


def table(case, count):
    scalings = Scalings(case, measure(case, count, exponents))
    return {row["quantity"]: row for row in table_rows({"screen": scalings})}


@pytest.mark.parametrize("engine", ["paraboloid", "image"])
@pytest.mark.parametrize(("medium", "gamma"), [("kolmogorov", 4.4), ("square_law", 4)])
def test_a_smooth_screen_has_the_derived_radio_exponents(engine, medium, gamma):
    case = default_case(medium=medium, observing={"epochs": 40}, delays={"engine": engine})
    rows = table(smooth_variant(case), 3)
    # DM,I is τ_d times the curvature for the paraboloid, and times its square for the image.
    dm_image = -gamma - {"paraboloid": 2, "image": 4}[engine]
    expected = [-1, -2, -2, -gamma / 2, -2, -4, dm_image, -2, -4, -2 - gamma]
    assert [rows[name]["radio_derived"] for name in LAWS] == pytest.approx(expected)
    assert [rows[name]["radio_measured"] for name in LAWS] == pytest.approx(expected, abs=0.02)
    assert np.isnan(rows["dm"]["fluctuation_measured"])


def test_turbulence_has_the_derived_spectra_and_not_the_printed_ones():
    case = default_case().changed(pulsar={"frequencies_ghz": [3.0, 3.1]})
    rows = table(case, 20)
    for name, expected in {"dm": -8 / 3, "refraction_angle": -2 / 3, "curvature": 0}.items():
        assert rows[name]["fluctuation_derived"] == pytest.approx(expected)
        assert rows[name]["fluctuation_high_band_measured"] == pytest.approx(expected, abs=0.15)
    assert rows["dm"]["fluctuation_printed"] == pytest.approx(-11 / 3)
    assert rows["geo"]["fluctuation_printed_formula"] == "4-2beta"


def test_the_rows_that_no_engine_gives_are_the_same_under_each():
    lens = {"peak_dm_pc_cm3": 1e-5, "size_au": 5, "mjd": 60400}
    medium = {"beta": 3.6, "outer_scale_au": 1e4, "axial_ratio": 2, "axis_angle_deg": 30}
    study = {"observing": {"epochs": 12}, "media": {"k": medium | {"lenses": [lens]}}}
    paraboloid, image = (
        exponents(Simulation(default_case(medium="k", delays={"engine": engine}, **study), 0))
        for engine in ("paraboloid", "image")
    )
    # The image engine's screen has more of the short waves, which the smoothing takes away.
    assert paraboloid["radio"][:3] == pytest.approx(image["radio"][:3], abs=1e-4)


@pytest.fixture(scope="module")
def smooth_case():
    (case,) = cases_of(psrefract.load_study(ROOT / "config" / "smooth.yaml"))
    return case.changed(observing={"epochs": 20})


def test_a_smooth_medium_has_its_stated_rms_dm(smooth_case):
    case = smooth_case.changed(pulsar={"frequencies_ghz": [1.0]}, observing={"epochs": 3})
    delays = np.array([Simulation(case, n).delays.dm[0, 0] for n in range(400)])
    dm = delays * 1e9**2 / DISPERSION / PC_PER_CM3
    assert 0.89e-3 < np.sqrt(np.mean(dm**2)) < 1.11e-3  # three standard errors


def test_four_terms_take_a_smooth_medium_out_altogether(smooth_case):
    total, frequencies = Simulation(smooth_case, 0).total, smooth_case.frequencies
    two, four = (total @ t_inf_weights(frequencies, x, np.ones(12)) for x in ([2], [2, 4, 6.4]))
    assert four.std() < 0.02 * two.std()
    assert four.std() < 1e-4 * total[:, 0].std()
