"""The noise dictionary, in the real enterprise and under its own names and groupings."""

import numpy as np
import pandas as pd
import pytest
from made_up_pulsars import with_no_screen
from support import DATA

import psrefract
from psrefract.toas.frames import residuals_of

pytest.importorskip("enterprise", reason="enterprise is absent; make test-enterprise installs it")

from in_enterprise import array_of, design_of, model_of, pulsar_of

WHERE = {"ecliptic_longitude_deg": 300, "ecliptic_latitude_deg": 40}


def two_receivers():
    table = with_no_screen(1)
    return table.assign(system=np.where(table["frequency_mhz"] < 1000, "low", "high"))


def sub_integrations():
    return pd.read_csv(DATA / "enterprise/sub_integrations.csv")


def with_equad():
    """An EFAC of 2 and a t2equad of 0.3 µs, which the other convention would call 0.6 µs."""
    table, random = sub_integrations(), np.random.default_rng(0)
    errors = random.lognormal(-1.2, 0.8, len(table))
    return table.assign(error_us=errors, residual_us=random.normal(0, 2 * np.hypot(errors, 0.3)))


@pytest.mark.parametrize("make", [two_receivers, sub_integrations, with_equad])
def test_each_value_is_near_the_peak_of_enterprises_likelihood(make):
    """No key that is moved alone, by a little or by much, gains more than a 2σ change would."""
    table = make()
    table.attrs |= {"name": "P", **WHERE}
    noise, toas = psrefract.fit(table).noise, residuals_of(table)
    kind = "dm_chromatic" if "P_chrom_gp_idx" in noise else "dm"

    def likelihood(values):
        array = array_of(model_of(kind), pulsar, values)
        assert set(array.param_names) <= set(noise)
        return array.get_lnlikelihood(values)

    pulsar = pulsar_of(toas, design_of(toas))
    peak, gains = likelihood(noise), {}
    for key in (key for key in noise if not key.endswith(("gamma", "idx"))):
        steps = (-0.3, -0.05, 0.05, 0.3)
        gains[key] = [likelihood(noise | {key: noise[key] + step}) - peak for step in steps]
    assert {key: max(each) for key, each in gains.items() if max(each) > 2} == {}
    assert all(min(each) < -10 for key, each in gains.items() if key.endswith("efac"))
