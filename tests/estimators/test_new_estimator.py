"""A toy estimator, added as CONTRIBUTING.md says: one function and one entry.

It takes the ISM for a huge, white DM, so it must give what a formal 2-term fit gives.
"""

import numpy as np
import pandas as pd
import pytest
from layout import faults, kept_figures
from stages import run_stages
from support import PULSAR, tiny_case

from psrefract import load_study
from psrefract.ensemble.figures.rms import draw_rms
from psrefract.ensemble.figures.spectra import draw_t_inf_spectra
from psrefract.ensemble.strategy.figures import draw_strategy
from psrefract.ensemble.strategy.survey import write_survey
from psrefract.estimators.spectral.cross_spectrum import CrossSpectrum
from psrefract.estimators.spectral.table import ESTIMATORS, Estimator
from psrefract.pulsar.grid import EpochGrid
from psrefract.pulsar.mitigate.figure import draw_series
from psrefract.pulsar.mitigate.run import every_series
from psrefract.toas.residuals import Residuals

TOY, PLAIN = ("free_dm", "toy"), ("2_term", "formal")
STUDY = {"models": {"2_term": [2]}, "weightings": ["formal"]}


def assume(training, white):
    dm, edges = 1e-3 * (training.frequencies / 1e9) ** -2, training.spectrum.edges
    return CrossSpectrum(edges, np.tile(np.outer(dm, dm), (len(edges) - 1, 1, 1)))


@pytest.fixture(autouse=True)
def toy(monkeypatch):
    monkeypatch.setitem(ESTIMATORS, TOY, Estimator(assume))


def legend_of(figure):
    assert faults(figure) == []
    return [text.get_text() for text in figure.legends[0].texts]


def test_the_ensemble_scores_and_draws_it(tmp_path):
    case = tiny_case(**STUDY)
    files = run_stages(case, tmp_path)
    rms = pd.read_csv(files.summary).set_index(["model", "weighting"])["rms_ns_median"]
    assert rms[TOY] == pytest.approx(rms[PLAIN], rel=1e-3)
    with kept_figures() as figures:
        draw_rms(files.summary, files.bound_table, [tmp_path / "a.png"])
        draw_t_inf_spectra(case, [files.fits], [tmp_path / "b.png"])
    assert ["Toy weights" in legend_of(figure) for figure in figures] == [True, True]


def test_the_strategy_scores_and_draws_it(tmp_path):
    scores, picks = tmp_path / "scores.parquet", tmp_path / "picks.parquet"
    files = run_stages(case := tiny_case(**STUDY), tmp_path)
    write_survey(case, 4, [files.delays], [files.training], scores, picks)
    whole = pd.read_parquet(picks).query("choice == 'whole_band'")
    assert whole.set_index(["model", "weighting"])["gain"][TOY] == pytest.approx(1, rel=1e-3)
    with kept_figures() as figures:
        draw_strategy(scores, picks, [tmp_path / "a.png"])
    assert "free_dm, toy" in [text.get_text() for text in figures[0].texts_drawn]


def test_real_data_get_it(tmp_path):
    frequencies, mjds = np.meshgrid(PULSAR["frequencies_ghz"], 60000 + 20.0 * np.arange(70))
    values, errors = np.random.default_rng(0).normal(0, 1e-7, mjds.size), np.full(mjds.size, 1e-7)
    grid = EpochGrid.of(Residuals(mjds.ravel(), 1e9 * frequencies.ravel(), values, errors), 0.5)
    fits = every_series(grid, load_study(STUDY), tiny_case())
    t_inf = {(fit.model, fit.weighting): fit.t_inf - fit.t_inf.mean() for fit in fits}
    np.testing.assert_allclose(t_inf[TOY], t_inf[PLAIN], rtol=0, atol=1e-10)
    with kept_figures() as figures:
        draw_series(grid.mjds, fits, [tmp_path / "a.png"])
    assert "Toy weights" in legend_of(figures[0])
