"""A process that the package has never heard of is one class and one line."""

import numpy as np
from made_up_array import residuals

import psrefract
from psrefract.estimators.likelihood.recipes import RECIPES, Recipe
from psrefract.estimators.likelihood.terms.dm import Dm
from psrefract.estimators.likelihood.terms.power_law import FourierPowerLaw
from psrefract.estimators.likelihood.terms.process import Process, powers_of_lags
from psrefract.estimators.likelihood.terms.term import Parameter, Role
from psrefract.units import NS


class Rising(Process):
    """A delay that grows with frequency, and is new at each epoch."""

    name, role = "rising", Role.CHROMATIC
    parameters = (Parameter("rising_ns", 1, 1e5, start=100),)

    def shape(self, values, at):
        return NS * values["rising_ns"] * at.power(-2)

    def in_time(self, values, rows, columns):
        return 1.0 * (powers_of_lags(rows, columns, 1, 1) < 1)

    def in_enterprise(self, values, span_days):
        return FourierPowerLaw("rising_gp", span_days, -2), {"rising_gp_log10_A": -12}


def test_it_is_fitted_removed_reported_and_given_to_enterprise(monkeypatch, tmp_path):
    monkeypatch.setitem(RECIPES, "dm_rising", Recipe([Dm(), Rising()], after=["dm"]))
    table, sizes = residuals(), np.random.default_rng(1).normal(0, 2, 16)
    table["residual_us"] += sizes.repeat(4) * (table["frequency_mhz"] / 1400) ** 2
    result = psrefract.fit(table, ecliptic_longitude_deg=302, ecliptic_latitude_deg=42.3)
    assert result.recommended == "dm_rising"
    found = result.parameters.set_index("parameter").loc["rising_ns"]
    assert found["low"] < 1000 * sizes.std() < found["high"]
    rows = result.t_inf.query("model == 'dm_rising'")
    assert 0.5 < (rows["t_inf_ns"] / rows["t_inf_error_ns"]).std() < 1.5  # 3σ, for 16 epochs
    result.write(tmp_path)
    assert "pulsar_rising_gp_log10_A" in (tmp_path / "noise.json").read_text()
