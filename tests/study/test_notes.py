"""A pulsar known only by its DM, and what a reader of the results is told."""

import numpy as np
import pandas as pd
import pytest
from in_process import command
from support import PULSAR, psrefract, tiny_case, tiny_study, write_study

from psrefract import PsrefractError, load_study, simulate
from psrefract.study.intervals import too_few_for_intervals
from psrefract.study.notes import notes_on


def known_by(dm, name="P+1.a", **keys):
    return {name: PULSAR | {"scintillation_bandwidth_mhz": None, "dm_pc_cm3": dm} | keys}


def bandwidth(**changes):
    return tiny_case(**changes).scattering.at(1.4e9).scintillation_bandwidth / 1e6


@pytest.mark.parametrize(("dm", "mhz"), [(15, 56.6), (70, 0.477), (300, 7.38e-4)])
@pytest.mark.parametrize("reference_ghz", [1.4, 0.8])
def test_a_dm_gives_the_bandwidth_of_cordes_ocker_and_chatterjee(dm, mhz, reference_ghz):
    pulsars = known_by(dm, reference_frequency_ghz=reference_ghz, frequencies_ghz=[0.6, 0.8, 1, 2])
    assert float(f"{bandwidth(pulsars=pulsars):.3g}") == mhz


def test_a_guess_gives_the_rows_of_that_bandwidth_and_a_measured_one_beats_it():
    guess = tiny_case(pulsars=known_by(70)).pulsar["scintillation_bandwidth_mhz"]
    guessed, measured = (
        simulate(load_study(tiny_study(pulsars=pulsars)), "P+1.a", "k", 0)
        for pulsars in (known_by(70), known_by(300, scintillation_bandwidth_mhz=guess))
    )
    pd.testing.assert_frame_equal(guessed, measured, check_exact=True)


def test_check_calls_it_a_guess_and_prints_a_study_in_which_it_still_is(tmp_path):
    printed = command("check", write_study(tmp_path, tiny_study(pulsars=known_by(70)))).stdout
    assert "is a guess from its DM, good to a factor of six: 0.477 MHz at 1.4 GHz" in printed
    (copy := tmp_path / "copy.yaml").write_text(printed)
    assert command("check", copy).stdout == printed
    copy.write_text(printed.replace("dm_pc_cm3: 70", "dm_pc_cm3: 300"))
    assert "0.000738 MHz" in command("check", copy).stdout


@pytest.mark.parametrize(
    ("dm", "words"),
    [(None, "bandwidth_mhz is missing .* Or give dm_pc_cm3"), (2000, "is 2000, .* 1.45e-07 MHz")],
)
def test_a_pulsar_needs_a_bandwidth_or_a_dm_that_gives_a_usable_one(dm, words):
    with pytest.raises(PsrefractError, match=words):
        load_study(tiny_study(pulsars=known_by(dm)))


def test_a_sound_study_has_only_its_engine_named():
    pulsars = known_by(70, scintillation_bandwidth_mhz=1)
    study = load_study(tiny_study(pulsars=pulsars, realisations=20, delays={"engine": "image"}))
    assert notes_on(study.settings) == ["The delays come from the image engine."]


@pytest.mark.parametrize("count", [2, 3, 10, 19])
def test_the_share_that_a_small_ensembles_interval_holds_is_as_stated(count):
    draws = np.random.default_rng(0).uniform(size=(count + 1, 100_000))
    low, high = np.percentile(draws[1:], [16, 84], axis=0)
    stated = float(too_few_for_intervals(count).partition("about ")[2].partition("%")[0])
    held = 100 * np.mean((low < draws[0]) & (draws[0] < high))
    assert stated == pytest.approx(held, abs=1)  # its rounding, and three standard errors


@pytest.mark.slow
def test_the_record_the_report_and_a_caption_carry_the_notes(tmp_path):
    study = tiny_study(pulsars=known_by(70, "odd_"), joint={"enabled": False})
    run = "run", write_study(tmp_path, study), "figures"
    printed = psrefract(*run, "--cores", 1, cwd=tmp_path).stderr
    psrefract(*run, "--report", "report.html", cwd=tmp_path)
    too_small = "With 4 realisations, the ensemble is too small for its intervals"
    written = [
        (tmp_path / name).read_text("utf-8") for name in ("report.html", "results/study.yaml")
    ]
    for text in [printed, *written]:
        assert "from the paraboloid engine. It is the paper" in text
        assert "The image engine is more accurate" in text
        assert "odd_ is a guess from its DM, good to a factor of six" in text
        assert too_small in text
    assert too_small in (tmp_path / "results/figures/rms.txt").read_text("utf-8")
    assert "a guess from the DM" in (tmp_path / "results/figures/odd_@k@delays.txt").read_text(
        "utf-8"
    )


@pytest.mark.parametrize(
    "words",
    [["inject", "--pulsar", "odd_", "--out", "."], ["run", "delays"]],
    ids=["inject", "run"],
)
def test_delays_that_are_handed_over_name_their_engine_and_their_guess(tmp_path, words):
    study = write_study(tmp_path, tiny_study(pulsars=known_by(70, "odd_")))
    printed = psrefract(words[0], study, *words[1:], cwd=tmp_path).stderr
    assert "from the paraboloid engine. It is the paper" in printed
    assert "odd_ is a guess from its DM" in printed
    assert "too small for its intervals" not in printed
