"""The target datasets, as enterprise and enterprise_extensions' ready-made search read it."""

import numpy as np
import pytest
from offline import astropy_cache, cache_ephemeris, no_network  # noqa: F401

pytest.importorskip(
    "enterprise_extensions", reason="it is absent; make test-enterprise installs it"
)

from array_search_recovery import recovered


@pytest.mark.slow
def test_the_optimal_statistic_recovers_the_amplitude_and_the_correlations(tmp_path):
    cache_ephemeris()
    found = recovered(tmp_path, 12, 40, np.array([0, 45, 125, 180]))
    assert (np.abs(found["recovered"] - found["injected"]) < 4 * found["error"]).all(), found
    # The errors are small enough to tell each value from that of uncorrelated noise.
    assert (np.abs(found["injected"]) > 4 * found["error"]).all(), found
