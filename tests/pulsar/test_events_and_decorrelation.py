"""Made-up data that have no screen, but something that could pass for one. The true t_∞ is 0."""

from decimal import Decimal

import numpy as np
import pytest
import scipy.linalg
import yaml
from fit_simulated import true_over_stated
from in_process import command
from made_up_array import residuals, write_pair
from made_up_pulsars import with_band_noise, with_event, with_no_screen
from support import DATA
from threadpoolctl import threadpool_info, threadpool_limits

import psrefract
from psrefract.estimators.series.scatter import weighted_rms

WHERE = {"ecliptic_longitude_deg": 77, "ecliptic_latitude_deg": 52}


@pytest.fixture(scope="module")
def dip():
    return psrefract.fit(DATA / "fit/dip.csv", **WHERE)


def detections(result):
    return result.screen[["detected", "decorrelation_detected"]].iloc[0].tolist()


def test_a_dip_is_found_and_removed(dip):
    """It is −8 µs at MJD 56900, with a decay of 70 d and an index of −1."""
    (event,) = dip.events.to_dict("records")
    mjds = dip.t_inf["mjd"]
    assert mjds[mjds < 56900].max() < event["mjd"] < mjds[mjds > 56900].min()
    found = dip.parameters.query("model == @dip.recommended").set_index("parameter")
    for name, truth in (("decay_days", 70), ("index", -1)):
        low, high = found.loc[f"event_1_{name}", ["low", "high"]]
        assert event[name] == pytest.approx(truth, abs=1.5 * (high - low))
    at_its_start = event["amplitude_ns"] * np.exp((event["mjd"] - 56900) / 70)
    assert at_its_start == pytest.approx(-8000, rel=3 / np.sqrt(-event["deviance"]))
    assert event["removed"]
    assert detections(dip) == [False, False]
    assert 1 / 1.3 < true_over_stated(dip) < 1.3
    assert "is removed" in " ".join(repr(dip).split())


def test_the_search_for_events_can_be_turned_off(tmp_path):
    table = with_event(residuals(), 56200, 10, -2)
    table.to_csv(tmp_path / "a.csv")
    where = "--ecliptic-longitude-deg=77", "--ecliptic-latitude-deg=52"
    for flags, lines in (((), 2), (("--no-events",), 1)):
        command("fit", tmp_path / "a.csv", *where, *flags, "--out", tmp_path / "out")
        assert len((tmp_path / "out/events.csv").read_text().splitlines()) == lines


def assert_the_dip_is_handled_once(pair, folder):
    result = psrefract.fit(pair)
    assert result.events.empty
    assert detections(result) == [False, False]
    assert result.t_inf.query("model == @result.recommended")["t_inf_ns"].abs().max() < 300
    result.write(folder)
    after = psrefract.load_residuals((folder / "corrected.par", folder / "corrected.tim"))
    assert (
        weighted_rms(*(after[name].to_numpy() for name in ("residual_us", "error_us")))
        < 1.3 * after["error_us"].mean()
    )


def test_a_par_files_own_dip_is_part_of_its_timing_model(tmp_path):
    write_pair(tmp_path)
    par, tim = tmp_path / "a.par", tmp_path / "parts/toas.tim"
    par.write_text(
        par.read_text().replace("TRES 0.1", "TRES 2")
        + "EXPDIPEP_1 56200\nEXPDIPAMP_1 2e-5\nEXPDIPTAU_1 80\nEXPDIPIDX_1 1\n"
    )
    lines = [
        f"toa {row.frequency_mhz} {row.mjd + Decimal(row.residual_us) / 86400_000000:.18f} 0.1 @"
        for row in with_event(residuals(), 56200, -20, -1).itertuples()
    ]
    tim.write_text("\n".join(["FORMAT 1", *lines, ""]))
    assert_the_dip_is_handled_once((par, tim), tmp_path / "out")


def test_so_is_one_in_toas_from_a_telescope(tmp_path, observatories):
    folder = DATA / "fit/modelled_dip"
    assert_the_dip_is_handled_once((folder / "a.par", folder / "a.tim"), tmp_path)


def test_an_achromatic_event_is_named_and_passes_whole():
    plain = with_no_screen(1)
    before, after = (psrefract.fit(each) for each in (plain, with_event(plain, 60900, 5, 0)))
    assert before.events.empty
    assert after.events[["index", "removed"]].to_numpy().tolist() == [[0, False]]
    assert "may be a gravitational wave" in " ".join(repr(after).split())
    assert detections(after) == [False, False]
    old, new = (each.t_inf.query("model == 'dm_chromatic'") for each in (before, after))
    added = with_event(old.assign(residual_us=0, frequency_mhz=1400), 60900, 5000, 0)["residual_us"]
    assert ((new["t_inf_ns"] - old["t_inf_ns"] - added) / new["t_inf_error_ns"]).std() < 0.5


def test_plain_decorrelation_is_measured_and_is_no_screen():
    result = psrefract.fit(DATA / "fit/decorrelating.csv", **WHERE)
    assert detections(result) == [False, True]
    assert result.recommended == "dm_chromatic_decorrelating"
    found = result.parameters.query("model == @result.recommended").set_index("parameter")
    for name, truth in {"rms_ns": 500, "index": 2.5, "time_days": 40, "width": 0.4}.items():
        value, low, high = found.loc[f"decorrelating_{name}", ["value", "low", "high"]]
        assert value == pytest.approx(truth, abs=1.5 * (high - low))  # three standard errors
    assert result.events.empty
    assert result.models["converged"].all()
    assert 1 / 1.3 < true_over_stated(result) < 1.3
    chances = result.goodness.set_index("by")["chance"]
    assert set(chances.index) == {"all", "band", "time"}
    assert chances.between(1e-4, 1 - 1e-4).all()


@pytest.mark.parametrize("seed", [100, 101])
def test_noise_in_one_band_is_no_screen_and_leaves_the_errors_honest(seed):
    result = psrefract.fit(with_band_noise(seed))
    assert detections(result) == [False, True]
    assert 1 / 1.3 < true_over_stated(result) < 1.3


def test_a_year_that_the_model_does_not_describe_is_named():
    table = with_no_screen(0)
    noisy = table["mjd"].between(table["mjd"].min() + 366, table["mjd"].min() + 730)
    table["residual_us"] += noisy * np.random.default_rng(0).normal(0, 0.2, len(table))
    assert "They are too large in year 2." in " ".join(repr(psrefract.fit(table)).split())


@pytest.mark.filterwarnings("ignore:The pulsar's position")
def test_with_no_position_the_study_has_no_wind(tmp_path):
    psrefract.fit(residuals()).write(tmp_path)
    study = yaml.safe_load((tmp_path / "study.yaml").read_text())
    assert study["delays"]["solar_wind_density_cm3"] == 0


@pytest.mark.filterwarnings("ignore:The residuals scatter far less")
def test_a_parameter_on_a_bound_is_flagged():
    result = psrefract.fit(residuals().assign(error_us=1.0), **WHERE)  # ten times too large
    found = result.parameters.query("model == 'dm'").set_index("parameter")
    assert found.loc["efac", ["value", "on_bound"]].tolist() == [pytest.approx(0.3), True]
    assert not found["on_bound"].all()


def test_a_fit_takes_one_thread_and_gives_the_others_back(monkeypatch):
    def threads():
        return {each["num_threads"] for each in threadpool_info() if each["user_api"] == "blas"}

    during, solve = set(), scipy.linalg.solve_triangular
    monkeypatch.setattr(
        scipy.linalg,
        "solve_triangular",
        lambda *a, **k: during.update(during or threads()) or solve(*a, **k),
    )
    with threadpool_limits(3, user_api="blas"):
        psrefract.fit(residuals(), **WHERE)
        assert (during, threads()) == ({1}, {3})
