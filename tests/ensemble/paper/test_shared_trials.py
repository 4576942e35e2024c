"""Simulations that the claims share give what they would if each were made alone."""

import numpy as np
import pytest
from support import default_case

from psrefract.ensemble.paper import sweep
from psrefract.ensemble.paper.evidence import NARROW_GHZ
from psrefract.ensemble.paper.scaling import exponents
from psrefract.ensemble.paper.trials import Simulation, covariances, measure, measure_bands, variant

FEW = {"observing": {"epochs": 12}}


def arrivals(trial):
    return {"total": trial.total, "noise": trial.noise}


@pytest.mark.parametrize("ghz", [[0.7, 1.2, 1.5, 3.1], [0.4, 0.8]], ids=["around", "below"])
def test_two_bands_together_have_the_delays_of_each_alone(ghz):
    case = default_case(**FEW).changed(pulsar={"frequencies_ghz": ghz})
    bands = case, variant(case, NARROW_GHZ)
    together = measure_bands(2, *((band, [arrivals, exponents]) for band in bands))
    for band, found in zip(bands, together, strict=True):
        alone = Simulation(band, 1)
        # The engine is good to 0.001 ns.
        np.testing.assert_allclose(found["total"][1], alone.total, rtol=0, atol=1e-12)
        np.testing.assert_array_equal(found["noise"][1], alone.noise)
        np.testing.assert_allclose(found["radio"][1], exponents(alone)["radio"], atol=1e-4)


@pytest.mark.parametrize(
    ("keys", "shared"),
    [
        ({}, True),
        ({"scintillation_bandwidth_mhz": 31}, False),
        ({"reference_frequency_ghz": 1.5}, False),
        ({"frequencies_ghz": [0.2, 0.8, 3.0]}, False),
        ({"toa_errors_ns": 15 * [40]}, False),
    ],
)
def test_the_sweep_takes_the_cases_own_realisations_only_if_it_is_one_of_its_points(
    keys, shared, monkeypatch
):
    monkeypatch.setattr(sweep, "BANDWIDTHS_MHZ", [30])
    case = default_case("J1713+0747", **FEW).changed(pulsar=keys)
    # Covariances that are four times too large show where they were used.
    own = {name: 4 * values for name, values in measure(case, 3, covariances).items()}
    found = sweep.sweep_scattering(case, 2, own)[30, "formal", 0.2]
    elsewhere = case.changed(pulsar={"scintillation_bandwidth_mhz": 5})
    simulated = sweep.sweep_scattering(elsewhere, 2, {})[30, "formal", 0.2]
    assert found == pytest.approx((2 if shared else 1) * simulated, rel=1e-6)
