import re

import numpy as np
import pandas as pd
import pytest
from promises import broken_promises
from support import PULSAR, psrefract, tiny_study, write_study

from psrefract.workflow import hooks

RECEIVERS = {"uhf": (0.7, 1.0), "l_band": (1.1, 1.9), "s_band": (2.0, 3.1)}


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    """The results for a weakly scattered pulsar and three receivers, and what was printed."""
    folder = tmp_path_factory.mktemp("strategy")
    pulsar = PULSAR | {
        "distance_kpc": 1.1,
        "scintillation_bandwidth_mhz": 30,
        "frequencies_ghz": {"start": 0.7, "stop": 3.1, "count": 12},
    }
    settings = tiny_study(pulsars={"p": pulsar}, realisations=20, observing={"epochs": 130})
    settings["receivers"] = {
        name: {"lowest_ghz": low, "highest_ghz": high} for name, (low, high) in RECEIVERS.items()
    }
    done = psrefract("run", write_study(folder, settings), "summary", "strategy", cwd=folder)
    return folder / "results", done.stdout


@pytest.mark.slow
def test_the_advice_shares_all_the_time_among_the_receivers(planned):
    results, printed = planned
    shares = re.search(r"split the time (\d+)% to uhf, (\d+)% to l_band, (\d+)% to s_band", printed)
    assert sum(map(int, shares.groups())) == 100
    assert broken_promises("strategy", results) == []


@pytest.mark.slow
def test_the_strategy_table_agrees_with_the_summary_and_with_itself(planned):
    results = planned[0]
    strategy, keys = pd.read_csv(results / "strategy.csv"), ["model", "weighting"]
    whole = (
        strategy.query("choice == 'whole_band'")
        .merge(pd.read_csv(results / "summary.csv"), on=keys)
        .query("model != '1_term'")
    )
    assert len(whole) == 9
    np.testing.assert_allclose(whole["rms_ns_median_x"], whole["rms_ns_median_y"], rtol=0.15)
    assert whole.set_index(keys)["gain"]["2_term", "formal"] == pytest.approx(1)
    budget = np.hypot(whole["white_rms_ns"], whole["ism_rms_ns"])
    np.testing.assert_allclose(budget, whole["rms_ns_median_x"], rtol=0.15)
    # Nine of the 129 cosine coefficients lie below 1/yr.
    fits = whole.query("weighting in ('formal', 'ism')")
    assert set(fits["weighting"]) == {"formal", "ism"}
    np.testing.assert_allclose(
        fits["white_rms_slow_ns"] / fits["white_rms_ns"], np.sqrt(9 / 129), rtol=0.06
    )
    assert list(strategy.query("recommended")["choice"]) == ["best_split"]

    spectra = pd.read_csv(results / "strategy/noise_spectra.csv").query(
        "choice == 'whole_band' and model == '4_term' and weighting == 'formal'"
    )
    variance = np.trapezoid(spectra["spectrum_s2_per_hz"], spectra["frequency_hz"])
    assert 1e9 * np.sqrt(variance) == pytest.approx(
        budget[whole["model"] == "4_term"].iloc[0], rel=0.06
    )


def test_a_band_is_recommended_from_one_short_realisation_at_uneven_epochs(tmp_path):
    pulsar = PULSAR | {"frequencies_ghz": [0.8, 1.4], "mjds": [60000, 60003, 60011, 60040, 60042]}
    settings = tiny_study(
        pulsars={"p": pulsar}, models={"dm": [2]}, realisations=1, keep_rows=False
    )
    printed = psrefract("run", write_study(tmp_path, settings), "strategy", cwd=tmp_path).stdout
    assert re.match(r"p \(k\): observe .* GHz and use .*\(from one screen\), a gain of", printed)


def test_without_an_extra_its_files_are_left_out_and_the_user_is_told(monkeypatch):
    said = []
    monkeypatch.setattr(hooks.logger, "warning", said.append)
    assert hooks.if_installed("no_such_module", "sensitivity", ["a.csv"])(None) == []
    assert "pip install '.[sensitivity]'" in said[0]
