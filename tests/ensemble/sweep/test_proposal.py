"""The manual's worked example."""

import pandas as pd
import pytest
from promises import broken_promises
from support import ROOT, psrefract

from psrefract import load_study


@pytest.mark.slow
def test_the_manuals_example_runs_when_made_smaller(tmp_path):
    example = ROOT / "config/proposal.yaml"
    assert example.read_text("utf-8") in (ROOT / "docs/proposal.md").read_text("utf-8")
    sweep = load_study(example).settings["sweep"]
    smaller = "realisations=2", "joint={enabled: false}", "medium_defaults={waves_per_octave: 8}"
    psrefract("run", example, "sweep", "--cores", 1, "--config", *smaller, cwd=tmp_path)
    table = pd.read_csv(tmp_path / "results/sweep.csv").query("model == '2_term'")
    assert table.groupby("key")["value"].agg(list).to_dict() == sweep
    assert table.query("key == 'dm_pc_cm3'").postfit_rms_ns_median.is_monotonic_increasing
    assert table.query("key == 'epochs'").detectable_amplitude.is_monotonic_decreasing
    assert {path.stem for path in tmp_path.glob("results/sweep/*.pdf")} == set(sweep)
    assert broken_promises("sweep", tmp_path / "results") == []
