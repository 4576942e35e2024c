import pandas as pd
import pytest
import yaml
from support import KOLMOGOROV, PULSAR, ROOT, psrefract, tiny_study, write_study

from psrefract import PsrefractError, PsrefractWarning, load_study, simulate
from psrefract.study.load import case_of


def from_text(tmp_path, text):
    (tmp_path / "study.yaml").write_text(text)
    return load_study(tmp_path / "study.yaml")


def test_own_pulsars_media_and_models_replace_the_defaults_and_the_rest_merges():
    settings = load_study(tiny_study(models={"dm": [2]})).settings
    assert [list(settings[key]) for key in ("pulsars", "media", "models")] == [
        ["P+1.a"],
        ["k"],
        ["dm"],
    ]
    assert (settings["observing"]["epochs"], settings["observing"]["span_yr"]) == (48, 5)
    assert settings["pulsars"]["P+1.a"]["screen_fraction"] == 0.5


@pytest.mark.parametrize(
    ("given", "expected"),
    [
        ({}, True),
        (tiny_study(), False),
        (tiny_study(delays={"max_gain": 4}), False),
        (tiny_study(delays={"include_bary": True}), True),
    ],
)
def test_bary_is_left_out_for_a_users_own_pulsars(given, expected):
    assert load_study(given).settings["delays"]["include_bary"] is expected


def test_numbers_and_names_mean_what_they_say(tmp_path):
    text = """
        SEED: 010
        realisations: 1e2
        observing:
        media:
          no: &a {beta: 11/3, Outer_Scale_AU: 1e4}
          007: {<<: *a, beta: 3}
    """
    study = from_text(tmp_path, text)
    assert (study.settings["seed"], study.settings["realisations"]) == (10, 100)
    assert {
        name: (m["beta"], m["outer_scale_au"]) for name, m in study.settings["media"].items()
    } == {"no": (11 / 3, 1e4), "007": (3, 1e4)}


def test_an_empty_file_and_the_default_file_are_the_default_study(tmp_path):
    assert load_study(ROOT / "config/config.yaml") == load_study()
    with pytest.warns(PsrefractWarning, match="sets nothing"):
        assert from_text(tmp_path, "# nothing\n") == load_study()


def test_loading_one_study_leaves_no_mark_on_the_next():
    load_study(tiny_study()).settings["noise"]["jitter_ns"] = 99
    assert load_study().settings["noise"]["jitter_ns"] == 0


def test_channels_are_sorted_with_their_errors():
    pulsar = PULSAR | {"frequencies_ghz": [3, 1, 2, 0.5], "toa_errors_ns": [30, 10, 20, 5]}
    rows = simulate(load_study(tiny_study(pulsars={"p": pulsar})), "p", "k", 0).head(4)
    assert list(rows["frequency_ghz"]) == [0.5, 1, 2, 3]
    assert list(rows["toa_error_ns"]) == pytest.approx([5, 10, 20, 30])


def test_check_prints_a_study_that_loads_as_itself(tmp_path):
    media = {"1e3": KOLMOGOROV | {"lenses": [{"peak_dm_pc_cm3": 1e-5, "size_au": 1, "mjd": 60100}]}}
    path = write_study(tmp_path, tiny_study(media=media))
    printed = psrefract("check", path, cwd=tmp_path).stdout
    assert yaml.safe_load(printed) == load_study(path).settings
    assert load_study(path) == from_text(tmp_path, printed)
    assert "3.36 us" in printed  # τ_d at the lowest channel: 159.15 ns × 2^4.4


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"pulsars": {"p": PULSAR | {"scintillation_bandwidth_mhz": 900}}}, "weak scattering"),
        ({"pulsars": {"p": PULSAR | {"effective_velocity_km_s": 3}}}, "Earth's share of 15 km/s"),
        ({"media": {"a": KOLMOGOROV | {"beta": 3.95}}}, "nears 4"),
        ({"media": {"a": KOLMOGOROV | {"outer_scale_au": 0.5}}}, "not well above"),
        ({"receivers": {"uhf": {"lowest_ghz": 0.3, "highest_ghz": 0.5}}}, "uhf covers no channel"),
        ({"realisations": 1}, "tuned on the data"),
    ],
)
def test_a_strained_model_warns_once(changes, words):
    with pytest.warns(PsrefractWarning, match=words) as caught:
        load_study(tiny_study(media={"a": KOLMOGOROV, "b": KOLMOGOROV}) | changes)
    assert len(caught) == 1


def test_a_realisation_depends_on_its_seed_names_and_number_alone():
    def rows(pulsar="P+1.a", medium="k", realisation=2, **changes):
        return simulate(load_study(tiny_study(**changes)), pulsar, medium, realisation)

    larger = {
        "pulsars": {"q": PULSAR, "P+1.a": PULSAR},
        "media": {"j": KOLMOGOROV, "k": KOLMOGOROV},
    }
    pd.testing.assert_frame_equal(rows(), rows(realisations=90, **larger), check_exact=True)
    for other in (
        rows(seed=1),
        rows(realisation=3),
        rows("q", **larger),
        rows(medium="j", **larger),
    ):
        assert not (other[["dm_ns", "noise_ns"]] == rows()[["dm_ns", "noise_ns"]]).any(axis=None)
    assert rows(observing={"epochs": 48, "toa_error_ns": 5})["total_ns"].equals(rows()["total_ns"])


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("X", "k", 0), "no pulsar 'X'. It has P"),
        (("P+1.a", "X", 0), "no medium"),
        (("P+1.a", "k", -1), "whole number"),
        (("P+1.a", "k", 0.5), "whole number"),
    ],
)
def test_simulate_names_a_bad_argument(arguments, words):
    with pytest.raises(PsrefractError, match=words):
        simulate(load_study(tiny_study()), *arguments)


@pytest.mark.parametrize("column", ["screen_frac", "reference_frequency", "velocity_angle_radians"])
def test_a_column_that_looks_like_a_key_is_not_ignored_silently(tmp_path, column):
    (tmp_path / "array.csv").write_text(f"name,{column},source\np,0.9,mine\n")
    with pytest.warns(PsrefractWarning, match=f"{column} is ignored. Did you mean") as caught:
        load_study(tiny_study(pulsars=tmp_path / "array.csv", pulsar_defaults=PULSAR))
    assert len(caught) == 1


@pytest.mark.parametrize(
    ("channels", "kept"),
    [([1.4], 1), ([0.8, 1.4], 2), ([0.8, 1.4, 2.3], 3), ([1, 1.00001, 1.00002, 1.00003], 3)],
)
@pytest.mark.parametrize("others", [{}, {"wide": PULSAR}], ids=["alone", "in an array"])
def test_default_models_that_a_pulsar_cannot_fit_are_left_out_with_a_word(channels, kept, others):
    pulsars = {"few": PULSAR | {"frequencies_ghz": channels}} | others
    with pytest.warns(PsrefractWarning, match="default model .* is left out for few") as said:
        study = load_study(tiny_study(pulsars=pulsars))
    models = ["1_term", "2_term", "3_term", "4_term"]
    assert len(said) == 4 - kept
    assert list(case_of(study, "few", "k").settings["models"]) == models[:kept]
    assert list(study.settings["models"]) == (models if others else models[:kept])
    assert load_study(study.settings) == study
