import re
import warnings

import numpy as np
import pandas as pd
import pytest
from plain_image import plain_arrival
from stages import run_stages
from support import PULSAR, tiny_case, tiny_study

from psrefract import PsrefractError, load_study, simulate
from psrefract.delays.terms import TERMS
from psrefract.study.geometry import sight_line_of
from psrefract.study.injection import injection_at
from psrefract.study.medium import screen_of
from psrefract.study.white_noise import noise_of
from psrefract.units import NS

#: τ_d is 3.36 µs at 0.7 GHz, where this width gives σ = 1.05 µs.
NARROW = {"pulse_width_us": 2}
SCATTERED = {"scintillation_bandwidth_mhz": 0.014, "frequencies_ghz": [0.54, 0.75, 1, 1.4]}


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
    with pytest.raises(PsrefractError, match=r"P\+1\.a\.pulse_width_us .* \{engine: image\}"):
        load_study(study_of(**NARROW) | {"delays": {"engine": "paraboloid"}})


def warnings_on(study):
    with warnings.catch_warnings(record=True, action="always") as caught:
        load_study(study)
    return [str(each.message) for each in caught]


@pytest.mark.parametrize(
    ("width", "words"),
    [
        ({}, "is 752 us at 0.54 GHz, .* up to 0.75 GHz. Give pulsars.P.1.a.pulse_width_us"),
        ({"pulse_width_us": 133}, "is 10.0 times .* at 0.54 GHz.* does not resolve .* to 0.54 GHz"),
    ],
)
def test_scattering_gets_a_warning_if_it_passes_a_likely_width_or_a_resolved_one(width, words):
    (warning,) = warnings_on(study_of(**SCATTERED, **width))
    assert re.search(words, warning)


def test_a_resolved_pulse_gets_none_and_its_lowest_channel_is_not_the_most_precise():
    study = study_of(**SCATTERED, pulse_width_us=444)
    assert warnings_on(study) == []
    without, including = (noise_of(tiny_case(**x)).errors for x in (study_of(**SCATTERED), study))
    assert without.argmin() == 0 != including.argmin()


def test_the_papers_pulsars_get_none():
    assert warnings_on({}) == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"noise": {"flux_error": 0.1}, "joint": {"enabled": False}}, "needs joint.enabled"),
        (study_of(toa_errors_ns=[9] * 5, toa_error_ns=70), "toa_error_ns of pulsars.P+1.a is not"),
        (study_of(mjds=[55000, 55100, 55300], epochs=30), "does not use its epochs."),
        (study_of(mjds=[55000, 55100, 55300], span_yr=9), "does not use its span_yr."),
    ],
)
def test_a_setting_that_nothing_reads_gets_a_warning(changes, words):
    (warning,) = warnings_on(tiny_study(**changes))
    assert words in warning
