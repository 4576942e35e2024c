import numpy as np
import pandas as pd
import pytest
from plain_image import plain_arrival
from stages import run_stages
from support import PULSAR, default_case, tiny_case, tiny_study

from psrefract import load_study, simulate
from psrefract.delays.terms import TERMS
from psrefract.study.geometry import sight_line_of
from psrefract.study.injection import injection_at
from psrefract.study.medium import screen_of
from psrefract.study.pulse import check_pulse, pulse_cautions
from psrefract.study.schema import BadSettingError
from psrefract.units import NS

#: τ_d is 3.36 µs at 0.7 GHz, where this width gives σ = 1.05 µs.
NARROW = {"pulse_width_us": 2}


def study_of(**pulsar):
    return tiny_study(pulsars={"P+1.a": PULSAR | pulsar}, delays={"engine": "image"})


def rows_of(**pulsar):
    return simulate(load_study(study_of(**pulsar)), "P+1.a", "k", 0)


def test_the_rows_add_the_template_to_the_same_terms():
    broad, narrow = rows_of(), rows_of(**NARROW)
    assert (broad["template_ns"] == 0).all()
    kept = [*(f"{term}_ns" for term in TERMS), "flux"]
    pd.testing.assert_frame_equal(narrow[kept], broad[kept], check_exact=True)
    added = narrow["total_ns"] - broad["total_ns"]
    np.testing.assert_allclose(added, narrow["template_ns"], atol=1e-6, rtol=0)
    case = tiny_case(**study_of(**NARROW))
    position, width = sight_line_of(case).track(case.mjds).positions[0], 2e-6 * 2**0.3 / 2.3548
    first = plain_arrival(screen_of(case, 0), position, case.channels[0], 12, 0.15, width)
    assert narrow["total_ns"][0] == pytest.approx(first / NS, abs=1e-3 * 3360)
    factors = narrow["toa_error_ns"] / broad["toa_error_ns"]
    np.testing.assert_allclose(narrow["noise_ns"], factors * broad["noise_ns"])
    assert factors[0] > 2.787  # τ_d/σ passes 3
    assert factors[4] == pytest.approx(1, abs=1e-4)


def test_an_injection_has_the_templates_delays():
    rows = rows_of(**NARROW)
    mjds, frequencies = rows["mjd"].to_numpy(), 1e9 * rows["frequency_ghz"].to_numpy()
    injected = injection_at(tiny_case(**study_of(**NARROW)), 0, mjds, frequencies).delays / NS
    constant_dm = (rows["total_ns"] - injected) * rows["frequency_ghz"] ** 2
    assert np.ptp(constant_dm) < 1e-3


def test_every_stage_works_on_the_templates_delays(tmp_path):
    files = {}
    for name, pulsar in (("broad", {}), ("narrow", NARROW)):
        (tmp_path / name).mkdir()
        files[name] = run_stages(tiny_case(**study_of(**pulsar)), tmp_path / name)
    broad, narrow = (
        pd.read_parquet(each.terms).query("realisation == 0") for each in files.values()
    )
    assert set(narrow["term"]) - set(broad["term"]) == {"template"}
    rows = rows_of(**NARROW).groupby("frequency_ghz")
    for term in ("template", "total"):
        found = narrow.loc[narrow["term"] == term, "rms_ns"]
        np.testing.assert_allclose(found, rows[f"{term}_ns"].std(ddof=0), rtol=1e-6)
    broad, narrow = (pd.read_parquet(each.training).iloc[-5] for each in files.values())
    assert broad["frequency_ghz"] == 0.7
    assert not np.allclose(narrow["covariance_ns2"], broad["covariance_ns2"], rtol=0.01)
    fitted = pd.read_parquet(files["narrow"].t_inf).query("model == '1_term'")["t_inf_ns"].iloc[0]
    first = rows_of(**NARROW).head(5)
    mean = np.average(first["total_ns"] + first["noise_ns"], weights=first["toa_error_ns"] ** -2)
    assert fitted == pytest.approx(mean, abs=1e-4)


def test_an_engine_with_no_rays_refuses_a_width():
    check_pulse(tiny_case())
    check_pulse(tiny_case(**study_of(**NARROW)))
    with pytest.raises(BadSettingError, match=r"P\+1\.a\.pulse_width_us .* \{engine: image\}"):
        check_pulse(tiny_case().changed(pulsar=NARROW))


@pytest.mark.parametrize(
    ("width", "words"),
    [
        ({}, "is 752 us at 0.54 GHz, .* up to 0.75 GHz. Give pulsars.P.1.a.pulse_width_us"),
        ({"pulse_width_us": 133}, "is 10.0 times .* at 0.54 GHz.* does not resolve .* to 0.54 GHz"),
        ({"pulse_width_us": 444}, None),
    ],
)
def test_strong_scattering_gets_a_warning_unless_a_resolved_width_allows_for_it(width, words):
    scattered = {"scintillation_bandwidth_mhz": 0.014, "frequencies_ghz": [0.54, 0.75, 1.4]}
    cautions = pd.Series(pulse_cautions(tiny_case().changed(pulsar=scattered | width)), dtype=str)
    assert list(cautions.str.contains(words or "")) == [True] * bool(words)


def test_the_papers_pulsars_get_none():
    assert list(pulse_cautions(default_case("J1713+0747"))) == []
