import os
import subprocess
import sys

import pytest
from support import KOLMOGOROV, PULSAR, ROOT, psrefract, tiny_study, write_study

from psrefract import PsrefractError, load_study


def pulsar(**keys):
    return {"pulsars": {"p": PULSAR | keys}}


def medium(**keys):
    return {"media": {"k": KOLMOGOROV | keys}}


FOUR_TERMS = {"models": {"4_term": [2, 4, 6.4]}}
MANY = {"start": 0.5, "stop": 3, "count": 500}
BOMB = "a0: &a0 [x, x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{n + 1}: &a{n + 1} [{', '.join([f'*a{n}'] * 9)}]\n" for n in range(12)
)

SETTINGS = [
    (medium(beta=4.5), "media.k.beta is 4.5", "from 3 to 4"),
    (medium(beta="steep"), "media.k.beta is 'steep'", "finite number"),
    (medium(beta="1/0"), "media.k.beta is '1/0'", "finite number"),
    (medium(beta=float("nan")), "media.k.beta", "nan", "finite"),
    (medium(outer_scale_au=float("inf")), "outer_scale_au", "inf", "finite"),
    (medium(outer_scale_au="1e999"), "outer_scale_au", "finite"),
    (medium(dm_rms_pc_cm3=1), "dm_rms_pc_cm3 does not apply to a power_law"),
    (medium(waves_per_octave=5000), "waves; the limit is 50,000"),
    (medium(lenses=[{"size_au": 1}]), "media.k.lenses[0].peak_dm_pc_cm3 is missing"),
    (pulsar(distance_kpc=-1), "pulsars.p.distance_kpc is -1"),
    (pulsar(distance_kpc=None), "pulsars.p.distance_kpc is missing or empty"),
    (pulsar(distance_kpc=True), "pulsars.p.distance_kpc is 'true'"),
    (pulsar(distance=1), "pulsars.p.distance is not a known key", "Did you mean distance_kpc?"),
    (pulsar(screen_fraction=1), "screen_fraction is 1"),
    (pulsar(scintillation_time_s=300), "has both"),
    (pulsar(effective_velocity_km_s=None), "needs one of"),
    (pulsar(frequencies_ghz=[430, 820, 1400, 2300]), "frequencies_ghz[0] is 430", "MHz", "0.43"),
    (pulsar(frequencies_ghz={"start": 700, "stop": 3100, "count": 9}), "MHz"),
    (pulsar(frequencies_ghz=[1, 2, 3, "1.0"]), "frequencies_ghz repeats 1"),
    (pulsar(frequencies_ghz=[1, 2, 3, 1 + 1e-12]), "frequencies_ghz repeats 1"),
    (pulsar(frequencies_ghz={"start": 1, "stop": 1, "count": 5}), "repeated"),
    (pulsar(frequencies_ghz={"start": 1, "stop": 2}), "frequencies_ghz.count is missing"),
    (pulsar(frequencies_ghz=MANY | {"count": 10**9}), "count is 1000000000", "to 512"),
    (
        pulsar(frequencies_ghz=[1, 2, 3]) | FOUR_TERMS,
        "models.4_term has 4 terms",
        "only 3 channels",
    ),
    (pulsar(frequencies_ghz=[1, 1.00001, 1.00002, 1.00003]) | FOUR_TERMS, "cannot tell apart"),
    (pulsar(omitted_models=["5_term"]), "omitted_models has '5_term'", "1_term, 2_term"),
    (pulsar(omitted_models=["4_term"]) | FOUR_TERMS, "leaves no model"),
    (pulsar(toa_errors_ns=[1, 2]), "one for each of the 5 channels"),
    (pulsar(mjds=[60000, 60001, 60000]), "mjds repeats 60000"),
    (pulsar(frequencies_ghz=MANY) | {"observing": {"epochs": 5000}}, "2,500,000 rows"),
    *(
        ({"pulsars": {name: PULSAR}}, "has the name", "letters, digits")
        for name in ("../up", "a b", "-a", "a@b", "$(x)", "{a}", "a\nb", "x" * 65)
    ),
    ({"pulsars": {"p": PULSAR, "P": PULSAR}}, "pulsars.P is repeated"),
    (
        {
            "pulsars": {f"p{n}": PULSAR for n in range(40)},
            "pulsar_defaults": {"mjds": list(range(60000, 64000))},
        },
        "the limit is 120,000",
    ),
    ({"pulsars": {}}, "needs at least 1"),
    ({"pulsars": None}, "pulsars is empty"),
    ({"models": {"m": [2, "4/2"]}}, "models.m repeats 2"),
    ({"models": {"m": [-2]}}, "models.m[0] is -2", "2 for dispersion"),
    ({"models": {"joint": [2]}}, "built-in"),
    ({"weightings": ["best"]}, "weightings[0] is 'best'", "one of formal, ism"),
    ({"realizations": 3}, "Did you mean realisations?"),
    ({"realisations": 2.5}, "realisations is 2.5", "whole number"),
    ({"realisations": 10**6, "realisations_per_job": 1}, "blocks; the limit"),
    ({"realisations": 10**5, "realisations_per_job": 10**5}, "rows in a job"),
    ({"observing": {"epochs": 10**12}}, "observing.epochs", "to 100000"),
    ({"delays": {"include_bary": "maybe"}}, "true or false"),
    ({"receivers": {"r": {"lowest_ghz": 2, "highest_ghz": 1}}}, "receivers.r.lowest_ghz is 2"),
]
TEXTS = [
    ("seed: 1\nseed: 2\n", "line 2", "'seed' is repeated"),
    ("observing:\n  epochs: 9\n  epochs: 9\n", "line 3", "'epochs' is repeated"),
    ("seed: 1\nSeed: 2\n", "seed is repeated"),
    ("seed: [1\n", "line 2", "not valid YAML"),
    ("- 1\n- 2\n", "the study is", "set of keys"),
    ("seed: 1\n---\nseed: 2\n", "2 YAML documents"),
    ("seed: &a [*a]\n", "no anchor"),
    ("seed: " + "[" * 50 + "]" * 50, "nested more than"),
    (BOMB, "aliases expanded"),
    ("#" * 5_000_000, "larger than the limit"),
    ("seed: 1\0\0\0", "not a text file"),
]


def refusal(path, words):
    with pytest.raises(PsrefractError) as caught:
        load_study(path)
    message = str(caught.value)
    assert all(word in message for word in (str(path), *words)), message
    assert len(message) < 500


@pytest.mark.parametrize("entry", SETTINGS, ids=[entry[1] for entry in SETTINGS])
def test_bad_settings_are_named(tmp_path, entry):
    refusal(write_study(tmp_path, tiny_study() | entry[0]), entry[1:])


@pytest.mark.parametrize("entry", TEXTS, ids=[entry[-1] for entry in TEXTS])
def test_bad_files_are_named(tmp_path, entry):
    (tmp_path / "study.yaml").write_text(entry[0])
    refusal(tmp_path / "study.yaml", entry[1:])


@pytest.mark.parametrize(
    ("words", "expected"),
    [
        (["check", "bad.yaml"], "bad.yaml: media.k.beta is 9"),
        (["run", "bad.yaml"], "bad.yaml: media.k.beta is 9"),
        (["run", "--cores", "1", "--configfile", "bad.yaml"], "bad.yaml: media.k.beta is 9"),
        (["run", "absent.yaml"], "absent.yaml: cannot be read"),
        (["run", "sumary"], "Did you mean summary?"),
        (["run", "--config", "seed=-1"], "seed is -1"),
        (["run", "--cores", "many"], "--cores many"),
        (["run", "--configfile", "bad.yaml", "summary"], "bad.yaml: media.k.beta is 9"),
        (["run", "--config", "seed=1", "bad.yaml"], "bad.yaml: media.k.beta is 9"),
        (["run", "results/study.yaml"], "Copy it, and run the copy"),
        (["run", "--no-such-option"], "--no-such-option"),
    ],
)
def test_a_command_refuses_in_a_line_and_writes_nothing(tmp_path, words, expected):
    write_study(tmp_path, medium(beta=9), "bad.yaml")
    done = psrefract(*words, cwd=tmp_path, status=1)
    assert expected in done.stderr
    assert done.stderr.count("\n") == 1
    assert os.listdir(tmp_path) == ["bad.yaml"]  # noqa: PTH208


def test_snakemake_itself_refuses_a_repeated_key(tmp_path):
    (tmp_path / "study.yaml").write_text("seed: 1\nseed: 2\n")
    words = ["--snakefile", ROOT / "Snakefile", "--cores", "1", "--configfile", "study.yaml"]
    done = subprocess.run(
        [sys.executable, "-m", "snakemake", *words], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.returncode == 1
    assert "'seed' is repeated" in done.stderr
    assert "Traceback" not in done.stderr
    assert not (tmp_path / "results").exists()
