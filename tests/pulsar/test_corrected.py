"""The corrected par and tim file that ``psrefract fit`` writes, as PINT itself reads them."""

import io
import re

import astropy.units as u
import numpy as np
import pandas as pd
import pytest
from in_process import command
from offline import cache_ephemeris
from pint.models import get_model_and_toas
from pint.residuals import Residuals
from support import DATA, PULSAR, tiny_study, write_study

from psrefract.toas.load import load_data
from psrefract.toas.par_tim.corrected import corrected_pair
from psrefract.toas.par_tim.messages import hushed


def read_back(out):
    """PINT's residuals and errors in ns, with each TOA's epoch, and the recommended t_∞."""
    with hushed():
        model, toas = get_model_and_toas(out / "corrected.par", out / "corrected.tim")
        residuals = Residuals(toas, model, subtract_mean=False)
        table = pd.DataFrame(
            {
                "mjd": toas.get_mjds().value,
                "residual": residuals.time_resids.to_value(u.ns).astype(float),
                "error": residuals.get_data_error().to_value(u.ns),
            }
        )
    name = pd.read_csv(out / "models.csv").query("recommended")["model"].item()
    rows = pd.read_csv(out / "t_inf.csv").query(f"model == '{name}'").reset_index()
    starts = pd.read_csv(out / "epochs.csv")["first_mjd"] - 0.01
    table["epoch"] = np.searchsorted(starts, table["mjd"]) - 1
    return table.assign(left=table["residual"] - rows["t_inf_ns"].to_numpy()[table["epoch"]]), rows


def test_its_residuals_are_t_inf_and_white_noise(tmp_path):
    pulsar = PULSAR | {"scintillation_bandwidth_mhz": 0.3, "toa_errors_ns": [100] * 5}
    study = write_study(tmp_path, tiny_study(pulsars={"P": pulsar}, delays={"engine": "image"}))
    command("inject", study, "--out", tmp_path)
    par = tmp_path / "injected.par"
    # A par file that is a little wrong, and whose DM1 the corrected one must not apply twice.
    par.write_text(par.read_text().replace("F1 0 1", "F1 1e-19 1\nDM1 1e-4\nDMEPOCH 60000"))
    command("fit", par, tmp_path / "injected.tim", "--out", tmp_path / "out")
    cache_ephemeris()
    table, rows = read_back(tmp_path / "out")
    assert pd.read_csv(tmp_path / "injected.csv")["delay_ns"].std() > 1000
    assert len(table) == 48 * 5
    # Of the noise of 100 ns in five channels, t_∞ and the correction cannot take four parts.
    assert 100 / 5**0.5 < table["left"].std() < 100
    # With equal errors, and no noise but theirs, t_∞ is the mean of an epoch's corrected TOAs.
    assert table.groupby("epoch")["left"].mean().std() < 0.3 * rows["t_inf_error_ns"].median()
    assert "leave out the\nC uncertainty" in (tmp_path / "out/corrected.tim").read_text()


@pytest.mark.parametrize("name", ["corrected_pair_with_stig", "h3_with_h4", "eps1dot"])
def test_pint_reads_a_model_of_tempo2s_as_it_was_meant(tmp_path, name):
    data = load_data((DATA / "cases" / name / "a.par", DATA / "cases" / name / "a.tim"))
    par, tim = corrected_pair(data.solution, np.zeros(48), "nothing")
    assert not re.search(r"^(STIG|H4|CLOCK|A1DOT)", par, re.MULTILINE)
    cache_ephemeris()
    with hushed():
        model, toas = get_model_and_toas(io.StringIO(par), io.StringIO(tim))
        left = Residuals(toas, model).time_resids.to_value(u.s)
    assert np.std(left - data.residuals.values) < 1e-9


def test_a_trend_in_the_correction_does_not_make_the_pair_worse_than_its_input():
    folder = DATA / "cases/corrected_pair_with_stig"
    data = load_data((folder / "a.par", folder / "a.tim"))
    par, tim = corrected_pair(data.solution, 1e-10 * (data.residuals.mjds - 56100) ** 2, "a trend")
    cache_ephemeris()
    with hushed():
        model, toas = get_model_and_toas(io.StringIO(par), io.StringIO(tim))
        assert Residuals(toas, model).time_resids.to_value(u.s).std() < data.residuals.values.std()
    assert "fitted once more" in par


@pytest.mark.slow
def test_a_real_binary_pulsars_residuals_are_too(observatories, tmp_path):
    stem = "J1643-1224_NANOGrav_12yv4.wb"
    files = observatories / "par" / f"{stem}.gls.par", observatories / "tim" / f"{stem}.tim"
    command("fit", *files, "--ephemeris=DE421", "--out", tmp_path)
    table, rows = read_back(tmp_path)
    assert re.search("^EPHEM +DE421", (tmp_path / "corrected.par").read_text(), re.MULTILINE)
    assert len(table) == pd.read_csv(tmp_path / "epochs.csv")["toas"].sum()
    assert rows["t_inf_ns"].std() > 3 * table["left"].std()
    # A fit of an epoch's few TOAs takes much of their noise, but not all.
    assert 0.2 < ((table["left"] - table["left"].median()) / table["error"]).std() < 1.2
