"""``noise.json``, against made-up noise in enterprise's conventions."""

import json

import numpy as np
import pandas as pd
import pytest
from in_process import command
from made_up_array import residuals, write_pair
from support import DATA

import psrefract
from psrefract.messages import printing_notes

WHERE = {"ecliptic_longitude_deg": 300, "ecliptic_latitude_deg": 40}


def test_the_noise_dictionary_has_the_white_noise_of_single_toas():
    """One system has a narrow band, so that its cells alone could not tell the three apart."""
    random, wanted = np.random.default_rng(0), {"narrow": (1.5, 1, 0.7), "wide": (1.1, 0.6, 0.4)}
    bands = {"narrow": np.linspace(800, 850, 16), "wide": np.linspace(1150, 1850, 32)}
    parts = []
    for system, (efac, equad, ecorr) in wanted.items():
        for mjd in 56000 + 20 * np.arange(80):
            errors = random.lognormal(0, 0.8, len(bands[system]))
            noise = random.normal(0, efac * np.hypot(errors, equad)) + random.normal(0, ecorr)
            columns = {"frequency_mhz": bands[system], "residual_us": noise, "error_us": errors}
            parts.append(pd.DataFrame(columns).assign(mjd=mjd + (system == "wide"), system=system))
    parts[3].loc[5, "residual_us"] += 500  # an outlier
    noise = psrefract.fit(pd.concat(parts), **WHERE).noise
    for system, (efac, equad, ecorr) in wanted.items():
        assert noise[f"pulsar_{system}_efac"] == pytest.approx(efac, rel=0.1)
        assert 10 ** (noise[f"pulsar_{system}_log10_t2equad"] + 6) == pytest.approx(equad, rel=0.2)
        assert 10 ** (noise[f"pulsar_{system}_log10_ecorr"] + 6) == pytest.approx(ecorr, rel=0.5)


def test_each_sub_integration_has_an_ecorr_of_its_own(capsys):
    """For each system: 50 observations of four sub-integrations, each with six TOAs."""
    with printing_notes():
        noise = psrefract.fit(DATA / "enterprise/sub_integrations.csv", **WHERE).noise
    said = capsys.readouterr().err
    for system in ("low", "mid"):
        # Three standard errors, from 1,000 contrasts and from 200 draws.
        assert noise[f"pulsar_{system}_efac"] == pytest.approx(1, abs=3 / 2000**0.5)
        assert 10 ** noise[f"pulsar_{system}_log10_ecorr"] == pytest.approx(1e-6, rel=3 / 400**0.5)
        assert noise[f"pulsar_{system}_log10_t2equad"] < -8
        assert f"{system}_log10_t2equad" in said.partition("limits and not measurements")[2]


@pytest.mark.parametrize(
    ("flags", "name"),
    [("-sys A -group B", "B_"), ("-f A -i B", "B_"), ("-fe A -be B", "A_B_"), ("-fe A", "")],
)
def test_a_back_end_has_the_name_that_enterprise_gives_it(tmp_path, flags, name):
    write_pair(tmp_path)
    tim = tmp_path / "parts/toas.tim"
    tim.write_text(tim.read_text().replace(" @", f" @ {flags}"))
    noise = psrefract.fit((tmp_path / "a.par", tim)).noise
    assert [key for key in noise if key.endswith("efac")] == [f"J0600+2000_{name}efac"]


def test_toas_from_a_telescope_with_both_group_and_sys(tmp_path, observatories):
    folder = DATA / "enterprise/group_and_sys"
    command("fit", folder / "a.par", folder / "a.tim", "--out", tmp_path)
    efacs = [key for key in json.loads((tmp_path / "noise.json").read_text()) if "efac" in key]
    assert efacs == [f"J2000+0000_TEL.{band}_efac" for band in ("high", "low", "mid")]


def test_a_value_beyond_a_samplers_usual_prior_is_warned_of():
    table = residuals()
    table["residual_us"] += np.random.default_rng(1).normal(0, 3, 16).repeat(4) * (
        (table["frequency_mhz"] / 700) ** -9
    )
    result = psrefract.fit(table, **WHERE)
    with pytest.warns(
        psrefract.PsrefractWarning, match=r"chrom_gp_idx is .* \(the prior is 0 to 7"
    ):
        assert result.noise["pulsar_chrom_gp_idx"] > 7
