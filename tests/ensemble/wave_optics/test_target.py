import numpy as np
import pandas as pd
import pytest
from promises import broken_promises
from support import psrefract, tiny_study, write_study

from psrefract import plot
from psrefract.delays.engines import ENGINES

METHODS = ["dm", *ENGINES]
SMALL = {"strengths": [2.5, 3.4], "axial_ratios": [1], "screens": 2, "width_refractive_scales": 12}


@pytest.mark.slow
def test_the_target_writes_its_tables_and_figures_and_follows_the_study(tmp_path):
    study = write_study(tmp_path, tiny_study(validation=SMALL))
    psrefract("run", study, "validation", "--cores", 1, cwd=tmp_path)
    assert broken_promises("validation", tmp_path / "results") == []
    folder = tmp_path / "results" / "validation"
    summary, scores, series = (
        pd.read_csv(folder / f"{name}.csv") for name in ("summary", "scores", "series")
    )

    pooled = scores.groupby(["strength", "method"])["error_tau_d"].agg(
        lambda errors: np.sqrt(np.mean(errors**2))
    )
    summary = summary.set_index(["strength", "method"]).loc[pooled.index]
    assert len(summary) == 2 * len(METHODS)
    assert scores["error_tau_d"].nunique() == 4 * len(METHODS)
    np.testing.assert_allclose(summary["error_tau_d"], pooled)
    np.testing.assert_allclose(summary["error_over_dm_alone"], pooled / pooled[:, "dm"])

    cut = series[series["strength"] == 3.4].pivot(
        index="distance_refractive_scales", columns="method", values="delay_tau_d"
    )
    assert set(cut) == {"wave_optics", *METHODS}
    assert 11 < cut.index.max() < 13
    for name in ("delays", "errors"):
        assert (folder / f"{name}.pdf").read_bytes().startswith(b"%PDF")
        assert (folder / f"{name}.png").read_bytes().startswith(b"\x89PNG")
    figures = [plot(folder.parent, f"validation/{name}") for name in ("delays", "errors")]
    assert [len(figure.axes[0].lines) for figure in figures] == [len(METHODS) + 1, len(METHODS)]

    write_study(tmp_path, tiny_study(validation=SMALL | {"strengths": [3.4]}))
    kept = tmp_path / "results" / "intermediate" / "validation" / "scores" / "k_3.4_1.0.parquet"
    written = kept.stat().st_mtime_ns
    psrefract("run", study, "validation", "--cores", 1, cwd=tmp_path)
    assert set(pd.read_csv(folder / "summary.csv")["strength"]) == {3.4}
    assert kept.stat().st_mtime_ns == written
