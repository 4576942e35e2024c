import os
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from promises import broken_promises
from support import PULSAR, ROOT, psrefract, tiny_study, write_study

from psrefract.workflow import hooks

TEXT = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")


def blocks(language):
    return "".join(re.findall(rf"```{language}\n(.*?)```", TEXT, re.DOTALL))


@pytest.fixture(scope="module")
def followed(tmp_path_factory):
    """The folder where the tutorial's commands ran, and what they printed."""
    folder = tmp_path_factory.mktemp("tutorial")
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    printed = ""
    for command in (["bash", "-euc", blocks("sh")], [sys.executable, "-c", blocks("python")]):
        done = subprocess.run(command, cwd=folder, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        printed += done.stdout
    return folder, printed


@pytest.mark.slow
def test_the_tutorial_prints_its_advice_and_makes_the_files_it_names(followed):
    folder, printed = followed
    assert " ".join(blocks("text").split()) in printed
    assert broken_promises("strategy", folder / "results") == []
    named = re.findall(r"`(results/[^`]+)`", TEXT)
    assert len(named) == 4
    assert all((folder / path).stat().st_size for path in named)


@pytest.mark.slow
def test_the_strategy_table_agrees_with_the_summary_and_with_itself(followed):
    results = followed[0] / "results"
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
