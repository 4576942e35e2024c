"""A toy engine, added as CONTRIBUTING.md says: one folder and one entry."""

import sys

import numpy as np
import pandas as pd
import pytest
from layout import faults, kept_figures
from support import tiny_case, tiny_study

from psrefract import PsrefractError, load_study, simulate
from psrefract.delays.engines import ENGINES, Engine
from psrefract.ensemble.wave_optics.figures import draw_errors
from psrefract.ensemble.wave_optics.scores import write_summary, write_trial
from psrefract.ensemble.wave_optics.trials import Trial
from psrefract.study.schema import study_schema
from psrefract.workflow import resources

DISPERSION_ALONE = """
import numpy as np

from psrefract.delays.terms import Delays


def compute_delays(screen, track, scattering, frequencies):
    waves = screen.amplitudes * np.exp(1j * track.positions @ screen.wavevectors.T)
    dm = np.column_stack([
        -c.phase_factor * waves.real @ screen.smoothing(c.refractive_scale) / c.angular_frequency
        for c in map(scattering.at, frequencies)
    ])
    return Delays(dm, *5 * [0 * dm], flux=1 + 1e-9 * dm / dm.std(), capped=np.isnan(dm))
"""


@pytest.fixture(autouse=True)
def toy(tmp_path, monkeypatch):
    (tmp_path / "toy").mkdir()
    (tmp_path / "toy" / "engine.py").write_text(DISPERSION_ALONE, encoding="utf-8")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.setitem(ENGINES, "toy", Engine("toy.engine", 6, seconds_per_wave=1e-3))
    study_schema.cache_clear()
    yield
    study_schema.cache_clear()
    for module in ("toy", "toy.engine"):
        sys.modules.pop(module, None)


def test_a_study_can_choose_it():
    toy, paraboloid = (
        simulate(load_study(tiny_study(delays={"engine": name})), "P+1.a", "k", 0)
        for name in ("toy", "paraboloid")
    )
    np.testing.assert_allclose(toy["total_ns"], paraboloid["dm_ns"], atol=1e-3, rtol=0)
    with pytest.raises(PsrefractError, match=r"one of paraboloid, image, .*toy"):
        tiny_case(delays={"engine": "tyo"})


def test_a_job_asks_for_its_time():
    _, seconds = resources.delays(tiny_case(delays={"engine": "toy"}), 1)
    assert 1000 < seconds / (48 * 5 * 1e-3) < 3000  # the waves of a screen


def test_wave_optics_judges_it(tmp_path):
    scores, series, summary = (tmp_path / name for name in ("a.parquet", "b.parquet", "c.csv"))
    write_trial(Trial("k", 11 / 3, 2.5, 1.0, 8, 1, 0), {"max_gain": 3}, scores, series)
    write_summary([scores], summary)
    errors = pd.read_csv(summary).set_index("method")["error_over_dm_alone"]
    assert errors["toy"] == pytest.approx(1, rel=1e-4)
    with kept_figures() as figures:
        draw_errors(summary, [tmp_path / "errors.png"], load_study().settings)
    assert "Toy model" in [text.get_text() for text in figures[0].legends[0].texts]
    assert faults(figures[0]) == []
