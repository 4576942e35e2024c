"""The study key, and what is worked out from a pulsar's files before its job."""

import os
import re
from dataclasses import fields
from types import SimpleNamespace

import pytest
import yaml
from in_process import command, refusal
from made_up_array import EPOCHS, MEGAHERTZ, write_pair, write_residuals
from support import PULSAR, ROOT, write_study

from psrefract import PsrefractError, load_study, simulate
from psrefract.cli.main import build_parser
from psrefract.ensemble.array.data import digest, files_of, size_of
from psrefract.messages import printing_notes
from psrefract.pulsar.fit.averaging import parts_of_bands
from psrefract.pulsar.fit.limits import MOST_CELLS
from psrefract.pulsar.fit.options import FitOptions
from psrefract.study.observations import FILE_KEYS
from psrefract.study.schema import study_schema
from psrefract.toas.load import load_data
from psrefract.workflow.plan import Plan
from psrefract.workflow.resources import request_for_fit

KEYS = study_schema()["properties"]["observations"]["additionalProperties"]["properties"]
TABLE = {"residuals": "a.csv"}


def observations(folder, given):
    return load_study(write_study(folder, {"observations": given})).settings["observations"]


def test_an_entry_takes_every_option_of_the_command():
    options = vars(build_parser().parse_args(["fit", "a.csv", "--out", "out"]))
    assert options.keys() - {"command", "first", "tim", "out"} == KEYS.keys() - set(FILE_KEYS)


@pytest.mark.parametrize("end", ["minimum", "maximum"])
def test_what_the_study_allows_the_fit_allows(end):
    numbers = {option.name: KEYS[option.name][end] for option in fields(FitOptions)[:-1]}
    assert vars(FitOptions(**numbers)) == numbers | {"events": True}


def test_a_mapping_and_the_manuals_table_have_paths_from_the_study(tmp_path):
    manual = (ROOT / "docs/study.md").read_text(encoding="utf-8")
    table = re.search(r"(?s)```csv\n(.*?)```", manual)[1]
    mapping = {"J1600-3053": {"par": "J1600.par", "tim": "J1600.tim"}}
    (tmp_path / "array.csv").write_text(table)
    pair = {"par": str(tmp_path / "J1600.par"), "tim": str(tmp_path / "J1600.tim")}
    assert observations(tmp_path, mapping)["J1600-3053"] == pair
    assert observations(tmp_path, "array.csv") == {
        "J1600-3053": pair,
        "J1903+0327": {"residuals": str(tmp_path / "J1903.feather"), "window_days": 6.5},
    }


def test_a_path_in_a_table_may_start_from_either_folder_but_not_from_both(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/array.csv").write_text("name,residuals\nA,a.csv\nB,data/b.csv\n")
    for name in "ab":
        (tmp_path / f"data/{name}.csv").touch()
    found = observations(tmp_path, "data/array.csv")
    assert [found[name]["residuals"] for name in "AB"] == [f"{tmp_path}/data/{n}.csv" for n in "ab"]
    (tmp_path / "a.csv").touch()
    with pytest.raises(PsrefractError, match=r"line 2: observations\.A\.residuals may be"):
        observations(tmp_path, "data/array.csv")


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"A": {}}, "observations.A has no file. It needs either residuals, or par and tim."),
        ({"A": {"par": "a.par"}}, "observations.A has par. It needs"),
        ({"A": TABLE | {"par": "a", "tim": "b"}}, "has residuals and par and tim"),
        ({"A": "a.csv"}, "observations.A is 'a.csv'. It must be a set of keys"),
        ({"A": TABLE | {"window": 3}}, "Did you mean window_days?"),
        ({"A": TABLE | {"window_days": -1}}, "observations.A.window_days is -1"),
        ({"A": TABLE | {"dialect": "pint"}}, "dialect applies to par and tim"),
        ({"A": TABLE | {"ecliptic_latitude_deg": 3}}, "needs both ecliptic_longitude_deg and"),
        ({"../A": TABLE}, "observations has the name '../A'"),
        ({"A": TABLE, "a": TABLE}, "observations.a is repeated"),
    ],
)
def test_a_bad_entry_is_refused(tmp_path, given, words):
    assert words in refusal("check", write_study(tmp_path, {"observations": given}))


def test_observations_bring_none_of_the_papers_pulsars(tmp_path):
    path = write_study(tmp_path, {"observations": {"A": TABLE}})
    study = load_study(path)
    assert (study.pulsars, repr(study)) == ((), "<Study of the observations of A>")
    assert study.settings["models"] == load_study().settings["models"]
    assert load_study(yaml.safe_load(command("check", path).stdout)) == study
    with pytest.raises(PsrefractError, match="The study has no pulsars"):
        simulate(study, "A", "kolmogorov", 0)
    assert load_study({"observations": {"A": TABLE}, "pulsars": {"P": PULSAR}}).pulsars == ("P",)


def test_the_digest_follows_the_contents_of_every_include(tmp_path):
    write_pair(tmp_path)
    pair = {"par": str(tmp_path / "a.par"), "tim": str(tmp_path / "a.tim")}
    before = digest(pair)
    os.utime(tmp_path / "parts/toas.tim", (0, 0))
    assert digest(pair) == before
    write_pair(tmp_path, seed=1)
    assert digest(pair) != before


def test_a_clock_folder_starts_from_the_study_and_counts_in_the_digest(tmp_path):
    write_pair(tmp_path)
    entry = observations(tmp_path, {"A": {"par": "a.par", "tim": "a.tim", "clock_dir": "own"}})["A"]
    assert entry["clock_dir"] == str(tmp_path / "own")
    digests = [digest(entry)]
    (tmp_path / "own").mkdir()
    for text in "12":
        (tmp_path / "own/pks2gps.clk").write_text(text)
        digests.append(digest(entry))
    (tmp_path / "own/pks2gps.clk").rename(tmp_path / "own/gbt2gps.clk")
    assert len({*digests, digest(entry)}) == 4


def test_includes_may_be_many_missing_or_circular(tmp_path):
    parts = [tmp_path / f"{n}.tim" for n in range(70)]
    for part in parts:
        part.write_text("INCLUDE a.tim\n")
    names = ["lost.tim", *(part.name for part in parts)]
    (tmp_path / "a.tim").write_text("".join(f"include {name}\n" for name in names))
    pair = {"par": tmp_path / "a.par", "tim": tmp_path / "a.tim"}
    assert files_of(pair) == [*pair.values(), *parts]


def test_a_size_is_the_same_from_a_table_and_from_a_tim_file(tmp_path):
    write_pair(tmp_path)
    count = EPOCHS * len(MEGAHERTZ)
    assert size_of({"residuals": write_residuals(tmp_path / "a.csv")}) == (count, count)
    assert size_of({"par": tmp_path / "a.par", "tim": tmp_path / "a.tim"}) == (count, count)
    assert size_of({"residuals": tmp_path / "lost.csv"}) == (0, 0)


def test_sizing_a_file_says_nothing_of_it(real_data, capsys):
    with printing_notes():
        assert size_of({"residuals": real_data / "feather/ng15_J1903+0327.feather"})[0] > 1000
    assert capsys.readouterr().err == ""


def test_real_pulsars_cells_are_not_undercounted(real_data):
    paths = sorted(real_data.glob("residuals/*.csv"))
    assert paths
    for path in paths:
        cells = parts_of_bands(load_data(path).residuals, 0.5).filled.sum()
        assert 1 <= size_of({"residuals": path})[1] / cells < 2.5


def test_a_job_asks_for_the_memory_of_its_cells_up_to_the_limit(tmp_path):
    for name, count in (("small", 100), ("huge", 2 * MOST_CELLS)):
        rows = "".join(f"{50000 + n},1400,0,1\n" for n in range(count))
        (tmp_path / name).write_text(f"mjd,frequency_mhz,residual_us,error_us\n{rows}")
    given = {name: {"residuals": tmp_path / name} for name in ("small", "huge")}
    memory = request_for_fit(Plan(load_study({"observations": given})))["mem_mb"]
    small, huge = (memory(SimpleNamespace(observation=name), 1) for name in given)
    assert 500 < small < 1000
    assert 1.1 < huge / (80e-6 * MOST_CELLS**2) < 1.6
