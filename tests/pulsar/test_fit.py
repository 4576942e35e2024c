"""What the fit finds in simulations whose truth is known."""

import erfa
import numpy as np
import pandas as pd
import pytest
import yaml
from fit_simulated import errors_of
from made_up_array import residuals
from made_up_pulsars import behind_a_screen, red_series, with_gusts, with_no_screen
from matplotlib import pyplot
from support import DATA

import psrefract
from psrefract.estimators.likelihood import optima
from psrefract.messages import printing_notes
from psrefract.pulsar.fit.study import study_text

BANDWIDTH, TIME = "scintillation_bandwidth_mhz", "scintillation_time_s"
WHERE = {"ecliptic_longitude_deg": 302, "ecliptic_latitude_deg": 42.3}


@pytest.fixture(scope="module")
def table():
    return behind_a_screen(0, 0.1, 120)


@pytest.fixture(scope="module")
def result(table):
    return psrefract.fit(table)


def t_inf(result, model):
    return result.t_inf.query("model == @model")["t_inf_ns"].to_numpy()


def words(result):
    return " ".join(repr(result).split())


def assert_same_screen(other, result):
    found, before = other.screen.iloc[0], result.screen.iloc[0]
    for name in (BANDWIDTH, TIME):
        assert before[f"{name}_low"] < found[name] < before[f"{name}_high"]


def test_a_screen_is_detected_and_measured(result):
    screen = result.screen.iloc[0]
    assert screen["detected"]
    assert 1 / 1.5 < screen[BANDWIDTH] / 0.1 < 1.5
    assert 1 / 1.5 < screen[TIME] / 120 < 1.5
    days = screen[TIME] * 1400 / screen[BANDWIDTH] / 86400
    assert screen["refractive_time_days"] == pytest.approx(days)
    assert "assume a Kolmogorov spectrum" in words(result)


def test_the_screen_corrects_better_than_the_standard_model_with_honest_errors(table, result):
    errors = errors_of(table, result)
    assert "screen" in result.recommended
    assert errors["recommended"] < 0.85 * errors["dm_chromatic"] < errors["2_term"]
    rows = result.t_inf.query("model == @result.recommended")
    assert 1 / 1.3 < (rows["t_inf_ns"] / rows["t_inf_error_ns"]).std() < 1.3


def test_the_flux_is_predicted_from_the_timing_and_takes_no_part_in_the_fit(table, result):
    assert result.screen["flux_correlation"].item() > 0.5
    assert result.screen["flux_sigma"].item() > 3
    shuffled = np.random.default_rng(0).permutation(table["flux_mjy"])
    other = psrefract.fit(table.assign(flux_mjy=shuffled))
    assert abs(other.screen["flux_sigma"].item()) < 3
    pd.testing.assert_frame_equal(other.t_inf, result.t_inf, atol=0)
    np.testing.assert_array_equal(other.t_inf["mjd"], result.t_inf["mjd"])


def test_a_gravitational_wave_background_comes_out_whole(table, result):
    mjds, epochs = np.unique(table["mjd"], return_inverse=True)
    wave = red_series(mjds, 13 / 3, np.random.default_rng(0))
    wave *= 1000 / np.std(wave - np.polyval(np.polyfit(mjds - 60000, wave, 2), mjds - 60000))
    other = psrefract.fit(table.assign(residual_us=table["residual_us"] + wave[epochs] / 1e3))
    assert_same_screen(other, result)
    # The wave is 1,000 ns after a spin fit. Only the refitted parameters move the correction.
    name = result.recommended
    error = result.t_inf.query("model == @name")["t_inf_error_ns"].median()
    assert np.std(t_inf(other, name) - t_inf(result, name) - wave) < 0.2 * error < 20


def test_outliers_and_a_bad_observation_do_not_steer_the_fit(table, result, capsys):
    spoilt, mjds = table.copy(), table["mjd"].unique()
    spoilt.loc[[100, 305, 512], "residual_us"] += [30, -20, 50]
    spoilt.loc[spoilt["mjd"] == mjds[20], "residual_us"] += np.linspace(40, -15, 9)
    with printing_notes():
        other = psrefract.fit(spoilt)
    assert f"{mjds[20]:.1f}" in capsys.readouterr().err
    assert_same_screen(other, result)
    name, kept = result.recommended, np.arange(len(mjds)) != 20
    assert 1 / 1.1 < t_inf(other, name)[kept].std() / t_inf(result, name)[kept].std() < 1.1


@pytest.mark.parametrize(("seed", "microseconds"), [(3, 200), (0, 5000), (3, 5000)])
def test_a_miscounted_pulse_spoils_no_other_epoch_or_its_error(seed, microseconds):
    clean = residuals(seed).assign(system="A")
    spoilt = clean.assign(residual_us=clean["residual_us"] + microseconds * (clean.index == 10))
    before, after = (psrefract.fit(each, **WHERE).t_inf for each in (clean.drop(10), spoilt))
    rows = before.eval("model == 'dm_chromatic' and mjd != 56060")
    errors = before["t_inf_error_ns"][rows]
    np.testing.assert_allclose(after["t_inf_error_ns"][rows], errors, rtol=0.25)
    assert np.std((after["t_inf_ns"] - before["t_inf_ns"])[rows] / errors) < 0.3


def test_two_back_ends_on_one_signal_are_no_screen():
    table = with_no_screen(1, epochs=40).assign(system="first")
    own = np.random.default_rng(0).normal(0, 0.2 * table["error_us"])
    twin = table.assign(system="second", residual_us=table["residual_us"] + own)
    one, both = psrefract.fit(table), psrefract.fit(pd.concat([table, twin]))
    assert not both.screen["detected"].item()
    first, second = (each.t_inf.query("model == 'dm_chromatic'") for each in (one, both))
    assert second["t_inf_ns"].std() == pytest.approx(first["t_inf_ns"].std(), rel=0.2)
    assert second["t_inf_error_ns"].mean() == pytest.approx(first["t_inf_error_ns"].mean(), rel=0.2)


def test_measured_scintillation_guides_the_fit(table, result):
    other = psrefract.fit(table, scintillation_bandwidth_mhz=0.25)
    assert "(0.25 MHz) guided the fit, and the timing agrees" in words(other)
    assert result.screen[BANDWIDTH].item() < other.screen[BANDWIDTH].item() < 0.25


def test_a_disagreement_with_it_is_reported_and_leaves_the_screen_alone(table, result):
    other = psrefract.fit(table, scintillation_bandwidth_mhz=30, scintillation_time_s=3000)
    assert "disagrees with the measured scintillation (30 MHz and 3000 s)" in words(other)
    assert_same_screen(other, result)
    # Its study has one screen, and the other's DM: that of a phase of (100 d/t₀)^(5/6) at 1.4 GHz.
    found = other.parameters.query("model == 'dm_screen'").set_index("parameter")["value"]
    seconds = found[f"second_{BANDWIDTH}"] * found["second_refractive_time_days"] * 86400 / 1400
    dm = (8.64e6 / seconds) ** (5 / 6) / (2 * np.pi * 1.4e9) / (4.149e-3 / 1.4**2)
    (pulsar,) = yaml.safe_load(study_text(other._analysis, "P"))["pulsars"].values()
    expected = np.hypot(dm, found["dm_rms_100_days_pc_cm3"])
    assert pulsar["extra_dm"]["rms_100_days_pc_cm3"] == pytest.approx(expected, rel=0.01)


def test_a_search_that_begins_on_stretches_finds_the_same_screen(table, result, monkeypatch):
    monkeypatch.setattr(optima, "LONG", 300)
    other = psrefract.fit(table)
    assert_same_screen(other, result)
    assert other.recommended == result.recommended


@pytest.mark.parametrize("seed", [0, 1])
def test_no_screen_is_detected_where_there_is_none(seed):
    result = psrefract.fit(with_no_screen(seed))
    assert not result.screen["detected"].item()
    assert "No scattering screen is detected" in words(result)
    assert "screen" not in result.recommended
    assert len(t_inf(result, "dm")) == 70  # the window joins receivers that are days apart


def test_a_process_that_is_slower_than_the_data_is_no_detection():
    """Here one mimics the shape in frequency of a strong, slow chromatic process."""
    result = psrefract.fit(with_no_screen(117))
    assert result.models["deviance"].min() < -20
    assert not result.screen[["detected", "decorrelation_detected"]].any(axis=None)
    assert "longer than the data does not count" in words(result)


def test_a_gusty_wind_near_the_ecliptic_does_no_more_harm_than_to_a_plain_fit():
    table = with_gusts(behind_a_screen(0, latitude_deg=3), np.random.default_rng(0))
    errors = errors_of(table, psrefract.fit(table))
    assert errors["recommended"] < 1.1 * errors["2_term"]


def gusts_of(result):
    return result.parameters.set_index(["model", "parameter"]).loc["dm", "wind_gusts_cm3"]["value"]


def test_a_steady_wind_at_conjunction_is_not_taken_for_gusts():
    """The wind is seen from the IAU's own orbit. A circle's misfit would be gusts of 1 cm⁻³."""
    mjds, mhz = np.meshgrid(56000 + 9.0 * np.arange(80), [330, 800, 1400], indexing="ij")
    earth = erfa.epv00(erfa.DJM0, mjds)[0]["p"] @ erfa.ecm06(erfa.DJ00, 0).T
    distances = np.linalg.norm(earth, axis=-1)
    angles = np.arccos(-earth @ erfa.s2c(*np.radians([20, 1.45])) / distances)
    dms = 8 * (np.pi - angles) / (distances * np.sin(angles)) / 206264.806
    delays = 4.148808e9 * dms / mhz**2 + np.random.default_rng(0).normal(0, 0.1, mjds.shape)
    columns = {"mjd": mjds, "frequency_mhz": mhz, "residual_us": delays}
    table = pd.DataFrame({name: each.ravel() for name, each in columns.items()}).assign(
        error_us=0.1
    )
    result = psrefract.fit(table, ecliptic_longitude_deg=20, ecliptic_latitude_deg=1.45)
    assert gusts_of(result) < 8 * 0.5 / 60 / 1.45  # what half an arcminute can do at conjunction


def test_nor_is_that_in_toas_from_a_telescope(observatories):
    result = psrefract.fit(
        tuple(DATA / f"enterprise/solar_conjunction/a.{e}" for e in ("par", "tim"))
    )
    assert gusts_of(result) < 0.1  # with a circle it is 1.5


def test_each_interval_holds_its_value_and_one_model_is_recommended(result):
    assert set(result.parameters["model"]) == set(result.models["model"])
    assert result.parameters.eval("low <= value <= high and low < high").all()
    rows = result.models.set_index("model")
    assert list(rows.index) == [
        "dm",
        "dm_chromatic",
        "dm_screen",
        "dm_chromatic_screen",
        "dm_chromatic_decorrelating",
    ]
    assert list(rows.index[rows["recommended"]]) == [rows["held_out_deviance"].idxmin()]
    assert set(result.t_inf["weighting"]) == {"likelihood"}


def test_the_plot_has_every_panel(result):
    figure = result.plot()
    titles = " ".join(axes.get_title("left") for axes in figure.axes)
    pyplot.close(figure)
    for part in (
        "Residuals less",
        "under each model",
        "DM under",
        "The screen",
        "Flux: corr",
        "Whitened",
        "Detectable",
    ):
        assert part in titles
