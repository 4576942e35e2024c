"""A stored fit, so that a change to the code shows whether it changes a result.

The data are made up: two receivers behind a screen of 0.1 MHz, with fluxes and one outlier. After a
change that is meant to move the results, run the command of ``refitted`` and copy its files here.
"""

import json

import numpy as np
import pandas as pd
import pytest
from in_process import command
from support import ROOT

STORED = ROOT / "tests/release/reference_fit"
#: Rounding differs between processors, and may end a search a step sooner. It then has at most this
#: much deviance left to gain, so each parameter is within the root of it in standard errors.
DEVIANCE = 0.5
SIGMAS = DEVIANCE**0.5


@pytest.fixture(scope="module")
def refitted(tmp_path_factory):
    out = tmp_path_factory.mktemp("fit")
    where = "--ecliptic-longitude-deg=302", "--ecliptic-latitude-deg=42.3"
    command("fit", STORED / "residuals.csv", *where, "--out", out)
    return out


def both(folder, name, keys):
    """The stored table, and the same rows and columns of the new one."""
    old, new = (pd.read_csv(each / name, index_col=keys) for each in (STORED, folder))
    return old, new.loc[old.index, old.columns]


def test_the_models_rank_as_they_did(refitted):
    old, new = both(refitted, "models.csv", "model")
    pd.testing.assert_frame_equal(*(each[["parameters", "recommended"]] for each in (new, old)))
    np.testing.assert_allclose(new["deviance"], old["deviance"], rtol=0, atol=DEVIANCE)


def test_each_parameter_is_where_it_was(refitted):
    old, new = both(refitted, "parameters.csv", ["model", "parameter"])
    lowest, highest = (old["value"] + SIGMAS * (old[end] - old["value"]) for end in ("low", "high"))
    moved = ~new["value"].between(lowest - 1e-8 * lowest.abs(), highest + 1e-8 * highest.abs())
    assert list(old.index[moved]) == []


def test_t_inf_and_its_errors_are_as_they_were(refitted):
    old, new = both(refitted, "t_inf.csv", ["model", "mjd"])
    errors = old["t_inf_error_ns"]
    # A variance from N epochs has a standard error of √(2/N), and the weights move by that share.
    share = SIGMAS * (2 / len(errors["dm"])) ** 0.5
    np.testing.assert_allclose(new["t_inf_error_ns"], errors, rtol=share)
    assert ((new["t_inf_ns"] - old["t_inf_ns"]) / errors).std() < share


def test_the_screen_and_the_noise_dictionary_are_as_they_were(refitted):
    old, new = (each.iloc[0] for each in both(refitted, "screen.csv", "detected"))
    before, after = (json.loads((each / "noise.json").read_text()) for each in (STORED, refitted))
    assert list(after) == list(before)
    for name, key in (
        ("bandwidth_mhz", "scintillation_bandwidth_mhz"),
        ("time_s", "scintillation_time_s"),
    ):
        dex = SIGMAS * np.log10(old[f"{key}_high"] / old[key])
        assert abs(np.log10(new[key] / old[key])) < dex
        entry = f"residuals_screen_log10_{name}"
        assert after[entry] == pytest.approx(before[entry], abs=dex)
