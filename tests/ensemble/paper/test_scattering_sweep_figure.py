"""The figure of ``scattering_sweep.csv``, from a made-up table."""

import pandas as pd
import pytest

from psrefract.ensemble.paper.sweep_figure import draw_sweep
from psrefract.files.plotting.style import PLAIN_LOOK


@pytest.mark.parametrize(("realisations", "said"), [(19, True), (20, False)])
def test_the_caption_says_when_the_ensemble_is_too_small(tmp_path, realisations, said):
    table = pd.DataFrame(
        {"scintillation_bandwidth_mhz": [1, 10, 1, 10], "lowest_channel_ghz": [0.4, 0.4, 1, 1]}
    ).assign(weighting="formal", realisations=realisations)
    table[["rms_ns_p16", "rms_ns_median", "rms_ns_p84"]] = 80, 100, 130
    table[["harm_low", "harm", "harm_high"]] = 1.5, 2, 3
    table.to_csv(path := tmp_path / "scattering_sweep.csv", index=False)
    caption = draw_sweep(str(path), [], PLAIN_LOOK).caption
    assert f"over {realisations} simulated screens" in caption
    assert ("too small for its intervals" in caption) == said
