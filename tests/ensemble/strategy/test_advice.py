"""The advice, for delays whose best plan is known."""

import re

import numpy as np
import pandas as pd
import pytest
from support import PULSAR, tiny_case

from psrefract import PsrefractWarning
from psrefract.ensemble.strategy import survey
from psrefract.ensemble.strategy.figures import draw_strategy
from psrefract.ensemble.strategy.picking import NEARLY
from psrefract.ensemble.strategy.tables import write_strategy
from psrefract.units import NS

TWO_CHANNELS = PULSAR | {"frequencies_ghz": [1, 2], "toa_errors_ns": [30, 30]}
RECEIVERS = {
    "low": {"lowest_ghz": 0.9, "highest_ghz": 1.1},
    "high": {"lowest_ghz": 1.9, "highest_ghz": 2.1},
}
#: What a formal 2-term fit of those channels leaves, over what their mean leaves.
PRICE_OF_A_DM = np.hypot(1 / 3, 4 / 3) * np.sqrt(2)


@pytest.fixture
def advise(tmp_path, monkeypatch):
    """Gives the advice and the recommended row, for delays in ns or else for simulated ones."""

    def run(made_up, objective, pulsar=TWO_CHANNELS, **study):
        study = {"models": {"1_term": [], "2_term": [2]}, "weightings": ["formal"]} | study
        case = tiny_case(pulsars={"P+1.a": pulsar}, strategy={"objective": objective}, **study)
        if made_up is not None:
            monkeypatch.setattr(survey, "_measured", lambda *_: NS * made_up)
        scores, picks, table, text, choices = (
            tmp_path / name for name in ("s.parquet", "p.parquet", "t.csv", "a.txt", "c.csv")
        )
        survey.write_survey(case, 20, [], [], scores, picks)
        write_strategy([picks], [scores], table, text, choices)
        return text.read_text(), pd.read_csv(table).query("recommended").iloc[0]

    return run


def drifting_dm(realisations):
    sizes = 1e4 * np.random.default_rng(0).standard_normal((realisations, 1, 1))
    return sizes * np.linspace(-1, 1, 48)[:, None] * np.array([1, 1 / 4])


@pytest.mark.parametrize("objective", ["postfit_rms", "detectable_amplitude"])
def test_a_drift_that_the_timing_model_removes_is_not_worth_correcting(advise, objective):
    text, row = advise(drifting_dm(20), objective)
    assert (row["model"], row["lowest_ghz"], row["highest_ghz"]) == ("1_term", 1, 2)
    assert (row["baseline_gain"], row["gain"]) == pytest.approx((1, PRICE_OF_A_DM))
    assert row["postfit_rms_ns_median"] == pytest.approx(30 * np.sqrt(39 / 48 / 2))
    assert text.endswith(
        "a gain of 1.0 over no correction from 1 to 2 GHz.\n"
        "  That is little or no gain, so the usual way would serve as well.\n"
    )


def test_the_whole_rms_corrects_that_drift_but_says_what_that_costs(advise):
    text, row = advise(drifting_dm(20), "rms")
    assert (row["model"], row["baseline_model"], row["gain"]) == ("2_term", "2_term", 1)
    assert row["postfit_rms_ns_median"] / row["usual_postfit_rms_ns"] == pytest.approx(
        PRICE_OF_A_DM
    )
    assert "41 ns (much the same in 68% of 10 screens)" in text
    assert "After the timing fit, this plan leaves 37 ns, and the best usual way 19 ns." in text


def test_a_strongly_scattered_pulsar_is_planned_for_what_the_timing_fit_leaves(advise):
    """At a DM of 300 the delays are microseconds, but they change over years."""
    pulsar = PULSAR | {"scintillation_bandwidth_mhz": 7.38e-4, "effective_velocity_km_s": 50}
    pulsar["frequencies_ghz"] = [0.6, 0.9, 1.3, 1.7]
    study = {"weightings": ["formal", "ism"]}
    text, whole = advise(None, "rms", pulsar, **study)
    assert "set strategy: {objective: detectable_amplitude}" in text
    for objective in ("postfit_rms", "detectable_amplitude"):
        text, row = advise(None, objective, pulsar, **study)
        assert "set strategy" not in text
        assert row["rms_ns_median"] > whole["rms_ns_median"]
        for column in ("postfit_rms_ns_median", "detectable_amplitude"):
            assert row[column] < whole[column] / NEARLY


def test_a_channel_that_scattering_has_smeared_is_advised_only_with_a_warning(advise):
    """τ_d is 752 µs at 0.54 GHz, where a broad pulse would be timed best."""
    pulsar = PULSAR | {"scintillation_bandwidth_mhz": 0.014, "frequencies_ghz": [0.54, 1.4]}
    study = {"models": {"1_term": []}, "delays": {"engine": "image"}}
    text, row = advise(np.zeros((20, 48, 2)), "rms", pulsar, **study)
    assert (row["lowest_ghz"], row["highest_ghz"]) == (0.54, 0.54)
    assert "Do not trust this plan" in text
    with pytest.warns(PsrefractWarning, match="does not resolve the pulse"):
        text, row = advise(np.zeros((20, 48, 2)), "rms", pulsar | {"pulse_width_us": 100}, **study)
    assert row["highest_ghz"] == 1.4
    assert "Do not trust" not in text
    # The warning is about the plan, so there is none if that leaves the channel out.
    text, row = advise(np.zeros((20, 48, 2)), "rms", pulsar | {"toa_errors_ns": [900, 90]}, **study)
    assert (row["lowest_ghz"], "Do not trust" in text) == (1.4, False)


def test_a_gain_is_over_one_receiver_if_that_beats_sharing_the_time(advise):
    # Noise in the lower channel alone, which makes a 2-term fit a poor thing to compare with.
    delays = np.random.default_rng(0).standard_normal((20, 48, 2)) * [1000, 0]
    text, row = advise(delays, "postfit_rms", receivers=RECEIVERS)
    assert "split the time 0% to low, 100% to high," in text
    assert "a gain of 1.0 over no correction with high alone." in text
    assert row["gain"] == pytest.approx(np.hypot(1000 / 3, 30 * PRICE_OF_A_DM) / 30, rel=0.1)


def test_a_band_that_is_only_nearly_the_best_is_named_as_such(advise):
    """The lower channel would lower the error by 1 − 1/√(1 + 1/3²), which is 5%."""
    pulsar = TWO_CHANNELS | {"toa_errors_ns": [90, 30]}
    text, row = advise(np.zeros((20, 48, 2)), "rms", pulsar)
    assert (row["lowest_ghz"], row["baseline_gain"]) == pytest.approx((2, 0.9**0.5))
    assert "the narrowest band within 10% of the best, which is from 1 to 2 GHz.\n" in text
    assert "the usual way would serve better" in text


def test_the_baseline_need_not_be_among_the_studys_models(advise):
    text, row = advise(np.zeros((20, 48, 2)), "rms", models={"dm": [2]})
    assert row["baseline_gain"] == pytest.approx(1 / PRICE_OF_A_DM)
    assert "a gain of 0.5 over no correction from 1 to 2 GHz" in text
    assert "the usual way would serve better" in text


@pytest.mark.parametrize("objective", ["rms", "detectable_amplitude"])
@pytest.mark.parametrize(
    ("realisations", "screens"), [(3, "one screen"), (4, "2 screens"), (19, "9 screens")]
)
def test_a_small_ensemble_gives_no_interval(advise, objective, realisations, screens):
    text, row = advise(drifting_dm(realisations), objective)
    assert f" (from {screens}), a gain" in text
    assert "too small for an interval or a sure ranking. Use at least 20 realisations" in text
    assert np.isnan(row["rival_gain"])


@pytest.mark.parametrize(("poorer", "doubted"), [(1, True), (10, False)])
def test_a_ranking_is_doubted_only_if_another_plan_may_be_much_better(advise, poorer, doubted):
    # Each channel's noise differs widely from screen to screen, and the first may be the poorer.
    random = np.random.default_rng(0)
    levels = 1000 * np.exp(random.standard_normal((20, 1, 2))) * [poorer, 1]
    text, row = advise(levels * random.standard_normal((20, 48, 2)), "rms", models={"1_term": []})
    assert re.search(r"\(\d+ to \d+ ns in 68% of 10 screens\)", text)
    assert ("too small for a sure ranking" in text, row["rival_gain"] > 1.1) == (doubted, doubted)


def test_the_figure_of_an_amplitude_has_no_nanoseconds_for_it(advise, tmp_path):
    _, row = advise(drifting_dm(20), "detectable_amplitude", receivers=RECEIVERS)
    figure = draw_strategy(tmp_path / "s.parquet", tmp_path / "p.parquet", [tmp_path / "f.csv"])
    drawn = pd.read_csv(tmp_path / "f.csv")
    least = drawn.query("panel == 'split'")["detectable_amplitude"].min()
    assert least / row["detectable_amplitude"] == pytest.approx(1)
    assert drawn["median_ns"].isna().all()
    assert "signal-to-noise ratio of 1" in figure.caption
    assert "models the error as stationary noise" in figure.caption


@pytest.mark.parametrize(
    ("weightings", "words"), [(["formal", "ism"], "formal weights"), (["ism"], "any weights")]
)
def test_an_exact_fit_is_given_no_ism_error(advise, tmp_path, weightings, words):
    study = {"weightings": weightings, "joint": {"enabled": False}}
    text, _ = advise(drifting_dm(20), "rms", **study)
    assert f"use the 2_term model with {words}, for" in text
    tuned = pd.read_csv(tmp_path / "c.csv").query("weighting == 'ism'")
    exact = (tuned["model"] == "2_term") | (tuned["lowest_ghz"] == tuned["highest_ghz"])
    assert list(tuned["ism_error_ns"].isna()) == list(exact)
    assert 0 < exact.sum() < len(exact)
