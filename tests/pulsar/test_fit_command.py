"""``psrefract fit`` as files, and what it refuses."""

import json
import pickle

import numpy as np
import pandas as pd
import pytest
import yaml
from in_process import command, refusal
from made_up_array import residuals, write_pair
from made_up_pulsars import with_gusts, with_no_screen
from promises import broken_promises

import psrefract

WHERE = {"ecliptic_longitude_deg": 302, "ecliptic_latitude_deg": 42.3}
#: Python's residuals pass through a frame's units, so its search takes the command's steps from
#: data that are rounded otherwise. This leaves the search half of the nine digits in a file.
SAME_SEARCH = 1e-4


def flags(**options):
    return [f"--{key.replace('_', '-')}={value}" for key, value in (WHERE | options).items()]


@pytest.fixture(scope="module")
def fitted(tmp_path_factory):
    """Two receivers and no screen, with a name that is not safe in YAML or in a figure."""
    folder, table = tmp_path_factory.mktemp("fit"), with_no_screen(1, epochs=40)
    table["system"] = np.where(table["frequency_mhz"] < 1000, "Rcvr: 800 #1", "L$\\band$")
    table.to_csv(path := folder / "a $\\b$: c.csv", index=False)
    return path, folder / "out", command("fit", path, *flags(), "--out", folder / "out").stdout


def test_it_writes_what_python_returns_and_prints_its_summary(fitted):
    path, out, printed = fitted
    assert broken_promises("fit", out) == []
    assert (out / "summary.txt").read_text() in printed
    result = psrefract.fit(path, **WHERE)
    for name in ("t_inf", "models", "parameters", "screen"):
        written = pd.read_csv(out / f"{name}.csv")
        pd.testing.assert_frame_equal(written, getattr(result, name), rtol=SAME_SEARCH, atol=0)
    mjds = pd.read_csv(out / "t_inf.csv")["mjd"]
    np.testing.assert_allclose(mjds, result.t_inf["mjd"], rtol=0, atol=1e-8)  # eight places
    noise = json.loads((out / "noise.json").read_text())
    # The command names a nameless pulsar after its file, and the function calls it "pulsar".
    assert all(key.startswith("pulsar_") for key in result.noise)
    named = {path.stem + key.removeprefix("pulsar"): value for key, value in result.noise.items()}
    assert noise == pytest.approx(named, rel=SAME_SEARCH, abs=0)
    assert f"{path.stem}_Rcvr: 800 #1_log10_ecorr" in noise


def test_a_fit_that_was_pickled_writes_the_commands_files(tmp_path):
    write_pair(tmp_path)
    pair = tmp_path / "a.par", tmp_path / "a.tim"
    command("fit", *pair, "--out", tmp_path / "command")
    pickle.loads(pickle.dumps(psrefract.fit(pair))).write(str(tmp_path / "python"))
    ours, theirs = (
        {path.name: path.read_bytes() for path in (tmp_path / name).iterdir()}
        for name in ("python", "command")
    )
    assert "corrected.tim" in ours
    assert ours == theirs


def test_a_refusal_in_python_names_the_file(tmp_path):
    residuals().head(8).to_csv(path := tmp_path / "two_epochs.csv")
    with pytest.raises(psrefract.PsrefractError, match=r"two_epochs\.csv: It has 2 epochs"):
        psrefract.fit(path)
    with pytest.raises(psrefract.PsrefractError, match=r"two_epochs\.csv: Joint mitigation needs"):
        psrefract.mitigate(path, study=psrefract.load_study(), pulsar="B1937+21")


def test_its_study_has_the_datas_epochs_and_receivers_and_says_what_it_assumed(fitted):
    out = fitted[1]
    settings = psrefract.load_study(out / "study.yaml").settings
    (pulsar,) = settings["pulsars"].values()
    mjds = pd.read_csv(out / "epochs.csv")["mjd"]
    np.testing.assert_allclose(pulsar["mjds"], mjds, rtol=0, atol=1e-3)  # three places
    channels = pd.read_csv(out / "channels.csv")["frequency_mhz"] / 1e3
    np.testing.assert_allclose(pulsar["frequencies_ghz"], channels, rtol=0.02)
    assert sorted(each["lowest_ghz"] < 1 for each in settings["receivers"].values()) == [0, 1]
    # The upper receiver's mean of six TOAs of about 100 ns, with a jitter of 50 ns.
    upper = np.array(pulsar["toa_errors_ns"])[channels > 1]
    error = np.hypot(np.sum(upper**-2) ** -0.5, settings["noise"]["jitter_ns"])
    assert error == pytest.approx(np.hypot(100 / 6**0.5, 50), rel=0.3)
    assert "No screen was detected, so this is assumed" in (out / "study.yaml").read_text()


def test_with_no_screen_its_study_takes_the_measured_scintillation(tmp_path):
    residuals().to_csv(tmp_path / "a.csv")
    given = {"scintillation_bandwidth_mhz": 40, "scintillation_time_s": 4000}
    command("fit", tmp_path / "a.csv", *flags(**given), "--out", tmp_path)
    pulsar = psrefract.load_study(tmp_path / "study.yaml").settings["pulsars"]["a"]
    assert {key: pulsar[key] for key in given} == given
    # Steps of 0.5 µs at 1 GHz every 30 days make 2.2e-4 pc/cm³ in 100 days.
    assert pulsar["extra_dm"]["rms_100_days_pc_cm3"] == pytest.approx(2.2e-4, rel=0.5)


def test_its_study_has_the_solar_wind_that_the_data_show(tmp_path):
    table = with_no_screen(0)
    table.attrs["ecliptic_latitude_deg"] = 3
    with_gusts(table, np.random.default_rng(0)).to_csv(tmp_path / "a.csv")
    command("fit", tmp_path / "a.csv", *flags(ecliptic_latitude_deg=3), "--out", tmp_path)
    delays = psrefract.load_study(tmp_path / "study.yaml").settings["delays"]
    assert delays["solar_wind_density_cm3"] == pytest.approx(5, rel=0.3)


def too_many():
    rows = pd.MultiIndex.from_product([range(50000, 52100), [700, 1000, 1400, 2400]])
    table = rows.to_frame(index=False, name=["mjd", "frequency_mhz"])
    return table.assign(residual_us=0.0, error_us=1.0)


@pytest.mark.parametrize(
    ("make", "options", "words"),
    [
        (lambda: residuals().head(20), {}, "It has 5 epochs, and a fit needs at least 10"),
        (lambda: residuals().query("frequency_mhz == 1400"), {}, "band is too narrow"),
        (lambda: residuals().query("frequency_mhz > 1000").head(24), {}, "too little data"),
        (too_many, {"window_days": 0.5}, "have 8,400 cells, and a fit's limits are"),
        (residuals, {"ecliptic_latitude_deg": 100}, "--ecliptic-latitude-deg is 100"),
        (residuals, {"scintillation_time_s": -1}, "--scintillation-time-s is -1"),
    ],
)
def test_what_cannot_be_fitted_gets_a_message_and_no_number(tmp_path, make, options, words):
    make().to_csv(tmp_path / "a.csv")
    assert words in refusal("fit", tmp_path / "a.csv", *flags(**options), "--out", tmp_path / "out")
    assert list(tmp_path.glob("out/*")) == []


def test_it_does_not_overwrite_its_data(tmp_path):
    residuals().to_csv(path := tmp_path / "epochs.csv")
    before = path.read_text()
    assert "epochs.csv" in refusal("fit", path, *flags(), "--out", tmp_path)
    assert path.read_text() == before


def test_with_no_position_it_warns_that_the_solar_wind_is_left_out():
    with pytest.warns(psrefract.PsrefractWarning, match="solar wind is left out"):
        result = psrefract.fit(residuals())
    assert "wind_gusts_cm3" not in set(result.parameters["parameter"])


def lone_system():
    extra = pd.DataFrame([[56100, 1500, 30, 0.1, "once"]], columns=[*residuals(), "system"])
    return pd.concat([residuals().assign(system="usual"), extra])


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: residuals().eval("residual_us = residual_us / 1e6"), "far less than their errors"),
        (lone_system, "interpolated, not measured, at 1 epoch .* MJD 56100.0"),
    ],
)
def test_a_doubtful_result_is_warned_of(make, words):
    with pytest.warns(psrefract.PsrefractWarning, match=words):
        psrefract.fit(make(), **WHERE)


def test_a_plans_receivers_are_distinct_bands_and_none_is_dropped_in_silence(tmp_path):
    """Seven bands on days of their own, of which one changes its back end."""
    random, rows = np.random.default_rng(0), []
    for epoch, band, part in np.ndindex(14, 7, 2):
        system = ["old", "new"][epoch > 6] if band == 3 else f"r{' /'[band % 2]}{band // 2}"
        mhz = 400 * 1.4**band * (1 + 0.06 * part + 0.05 * (system == "new"))
        rows.append((56000 + 30 * epoch + 0.05 * band, mhz, random.normal(0, 0.1), 0.1, system))
    pd.DataFrame(rows, columns=[*residuals(), "system"]).to_csv(tmp_path / "a.csv")
    said = command("fit", tmp_path / "a.csv", *flags(), "--out", tmp_path).stderr
    settings = yaml.safe_load((tmp_path / "study.yaml").read_text())
    edges = np.ravel(sorted(list(each.values()) for each in settings["receivers"].values()))
    assert len(edges) == 10
    assert (np.diff(edges) > 0).all()
    assert said.count("is a comment in study.yaml") == 2
    assert list(settings["media"]) == ["assumed"]


def test_a_frame_that_has_lost_its_attrs_is_still_refitted(tmp_path):
    write_pair(tmp_path)
    par = tmp_path / "a.par"
    par.write_text(par.read_text().replace("F1 0", "F1 2e-17 1").replace("TRES 0.1", "TRES 99"))
    frame = psrefract.load_residuals((par, tmp_path / "a.tim"))
    assert frame["residual_us"].std() > 10
    frame.attrs.clear()
    # t_∞ is no quieter than the mean of four TOAs of 100 ns, less the scatter of 16 epochs.
    assert 25 < psrefract.fit(frame.assign(design_id=7), **WHERE).t_inf["t_inf_ns"].std() < 200


def test_mitigate_in_python_names_a_window_that_would_join_the_receivers():
    with pytest.warns(psrefract.PsrefractWarning, match="window_days=3.5 would join them"):
        psrefract.mitigate(with_no_screen(1))
