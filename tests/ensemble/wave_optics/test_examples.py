"""The example studies of the engines and the extra physics, each at a tiny size."""

import numpy as np
import pandas as pd
import pytest
from support import ROOT, psrefract, write_study

from psrefract import load_study, simulate

PLAIN_MEDIUM = {"axial_ratio": 1, "lenses": []}


def tiny(name):
    """An example with few epochs and realisations, and its first pulsar and last medium alone."""
    settings = load_study(ROOT / "config" / f"{name}.yaml").settings
    return settings | {
        "realisations": 2,
        "pulsars": dict([*settings["pulsars"].items()][:1]),
        "media": dict([*settings["media"].items()][-1:]),
        "observing": settings["observing"] | {"epochs": 40},
    }


@pytest.mark.parametrize(
    ("name", "column"),
    [
        ("image_engine", "dm_image_ns"),
        ("anisotropy", "flux"),
        ("lens", "flux"),
        ("solar_wind", "dm_ns"),
        ("jitter_and_scintles", "noise_ns"),
    ],
)
@pytest.mark.slow
def test_an_example_runs_and_shows_its_effect(name, column, tmp_path):
    settings = tiny(name)
    [pulsar], [medium] = settings["pulsars"], settings["media"]
    psrefract("run", write_study(tmp_path, settings), "delays", "--cores", 1, cwd=tmp_path)
    rows = pd.read_parquet(tmp_path / "results" / "delays").query("realisation == 0")
    expected = simulate(load_study(settings), pulsar, medium, 0)
    np.testing.assert_allclose(rows[column], expected[column], rtol=1e-9)

    plain = settings | {"media": {medium: settings["media"][medium] | PLAIN_MEDIUM}, "noise": {}}
    plain["delays"] = {"engine": settings["delays"]["engine"]} if name != "image_engine" else {}
    without = simulate(load_study(plain), pulsar, medium, 0)
    assert np.abs(expected[column] - without[column]).max() > 0.5
