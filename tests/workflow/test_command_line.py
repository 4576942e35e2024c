from pathlib import Path

import pytest

from psrefract import PsrefractError
from psrefract.workflow import slurm
from psrefract.workflow.options import parse_invocation


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CONFIG_HOME", str(tmp_path / "config"))
    monkeypatch.setattr(slurm, "status_command", lambda: "squeue")


@pytest.mark.parametrize(
    ("line", "option", "value"),
    [
        ("--forcerun draw_screens s.yaml summary", "forcerun", {"draw_screens"}),
        ("summary -R mitigate delays s.yaml", "forcerun", {"mitigate", "delays"}),
        ("--forcer s.yaml summary", "forcerun", set()),
        ("--until mitigate s.yaml --cores 1 summary", "until", {"mitigate"}),
        ("--set-threads mitigate=1 summary s.yaml", "cores", None),
        ("--cores 1 s.yaml --keep-going summary", "cores", 1),
        ("--dag summary s.yaml", "dag", "dot"),
        ("--cores=1 summary --keep-going s.yaml", "cores", 1),
        ("--dag s.yaml summary", "dag", "dot"),
        ("--configfile s.yaml summary", "cores", None),
        ("--directory d.yaml s.yaml summary", "directory", Path("d.yaml")),
    ],
)
def test_the_study_and_targets_may_follow_any_option(line, option, value):
    invocation = parse_invocation(line.split())
    assert (invocation.sources, invocation.options.targets) == ([Path("s.yaml"), {}], ["summary"])
    if value is not None:
        assert getattr(invocation.options, option) == value


def test_pairs_end_at_the_study_and_keep_their_values():
    line = "--default-resources slurm_account=a s.yaml --config seed=3 pulsars=p.yaml summary"
    invocation = parse_invocation(line.split())
    assert invocation.sources == [Path("s.yaml"), {"seed": 3, "pulsars": "p.yaml"}]
    assert invocation.options.targets == ["summary"]
    assert invocation.options.default_resources["slurm_account"].raw == "a"


def test_a_misspelt_target_after_an_option_is_named():
    with pytest.raises(PsrefractError, match="Did you mean summary"):
        parse_invocation(["--default-resources", "a=1", "s.yaml", "sumary"])


@pytest.mark.parametrize("place", ["slurm", "config/snakemake/slurm"])
def test_the_users_own_slurm_profile_comes_first(place):
    Path("slurm").mkdir()
    Path(place).mkdir(parents=True, exist_ok=True)
    Path(place, "config.yaml").write_text("jobs: 7")
    assert parse_invocation(["--profile", "slurm"]).options.jobs == 7


@pytest.mark.parametrize("make", [Path.mkdir, Path.touch])
@pytest.mark.parametrize("words", [["--profile", "slurm"], ["--profile=slurm"]])
def test_something_else_called_slurm_does_not_hide_our_profile(make, words):
    make(Path("slurm"))
    assert parse_invocation(words).options.executor == "slurm"
