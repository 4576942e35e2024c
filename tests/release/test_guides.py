"""Each guide works from an empty folder. The steps that need enterprise or Slurm are with those."""

import pytest
from guides import assert_shown, follow, steps_of
from promises import broken_promises
from support import ROOT


@pytest.mark.slow
def test_reproduce_the_paper(tmp_path):
    follow("paper", tmp_path, *steps_of("paper"))


@pytest.mark.slow
def test_plan_a_proposal(tmp_path):
    follow("proposal", tmp_path, *steps_of("proposal"))
    assert (tmp_path / "proposal.yaml").read_bytes() in (ROOT / "config/proposal.yaml").read_bytes()
    assert broken_promises("sweep", tmp_path / "results") == []


@pytest.mark.slow
def test_fit_a_pulsar_or_an_array(tmp_path):
    follow("fit", tmp_path, 1, 2, 3, 4)


@pytest.mark.slow
def test_simulate_an_array_with_an_empty_cache(tmp_path, monkeypatch):
    (tmp_path / "astropy").mkdir()
    monkeypatch.setenv("ASTROPY_CACHE_DIR", str(tmp_path / "astropy"))
    follow("datasets", tmp_path, 1, 2, 3)


@pytest.mark.parametrize(
    "printed", ["A is 2e-14\nB is 5", "A is 2.3e-15\nB is 5", "B is 5\nA is 2e-15", "A is 2e-15"]
)
def test_a_guide_that_shows_something_else_is_caught(printed):
    shown = "A is 2e-15\n...\nB is 5\n"
    assert_shown(shown, "A is 2.1e-15\nB is 1\nB  is 5\nand more")
    with pytest.raises(AssertionError):
        assert_shown(shown, printed)
