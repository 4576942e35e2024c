import json
import math
import sys

import pytest
import yaml
from in_process import command, refusal
from saving import SAVED_AS, save

from psrefract import load_study

# At the solstice on the equator: ecliptic longitude 90°, and latitude minus the obliquity. There
# the ecliptic axes are parallel to the equatorial ones.
PAR = """\
# modèle
PSRJ J0600-0000
RAJ 06:00:00.0 1 0.001
DECJ 00:00:00.0 1 0.01
PMRA -3.0 1 0.01
PMDEC 4.0 1 0.01
PX 0.5 1 0.1
F0 200 1
F1 -1.0E-15
PEPOCH 55000
"""
OBLIQUITY_DEG = 84381.406 / 3600
FORMS = SAVED_AS | {
    "as it is": str,
    "tabs": lambda text: text.replace(" ", "\t"),
    "small letters": lambda text: text.lower().replace("j0600", "J0600"),
    "D exponents": lambda text: text.replace("0.5 1 0.1", "5.0D-1 1 1d-1").replace("E-15", "D-15"),
    "RA and DEC": lambda text: text.replace("RAJ", "RA").replace("DECJ", "DEC"),
    "no fit flag": lambda text: text.replace("0.5 1 0.1", "0.5 0.1"),
    "comments": lambda text: text.replace("0.1\n", "0.1 # VLBI\nC PX 7\n"),
    "TCB": lambda text: text + "EPHVER 5\n",
    "a repeated line": lambda text: text + "PX 0.5 1 0.1\nPSRB B0557-00\n",
    "an orbit that PINT lacks": lambda text: text + "BINARY MSS\nPB 3\nA1 2\n",
}


def pulsar_from(path, *options):
    text = command("init", "--par", path, *options).stdout
    ((name, keys),) = yaml.safe_load(text)["pulsars"].items()
    return name, keys, text


def test_the_example_is_a_valid_study(tmp_path):
    text = command("init", "--scintillation-bandwidth-mhz", "0.25").stdout
    settings = load_study(save(tmp_path, "study.yaml", text)).settings
    assert settings["delays"]["engine"] == "image"
    assert settings["pulsars"]["B1937+21"]["scintillation_bandwidth_mhz"] == 0.25


@pytest.mark.parametrize("form", FORMS)
def test_a_par_file_gives_the_place_and_the_velocity(tmp_path, form):
    name, keys, text = pulsar_from(save(tmp_path, "a pulsar.par", FORMS[form](PAR)))
    assert name == "J0600-0000"
    assert keys["ecliptic_longitude_deg"] == pytest.approx(90, abs=1e-7)
    assert keys["ecliptic_latitude_deg"] == pytest.approx(-OBLIQUITY_DEG, abs=1e-7)
    assert keys["distance_kpc"] == 2
    assert keys["effective_velocity_km_s"] == pytest.approx(0.5 * 4.74047 * 5 * 2, rel=1e-4)
    assert keys["velocity_angle_deg"] == pytest.approx(math.degrees(math.atan2(4, -3)), abs=1e-3)
    assert keys["scintillation_bandwidth_mhz"] is None
    assert "understate" in text


def test_a_scintillation_time_replaces_the_speed(tmp_path):
    options = "--scintillation-time-s", 300, "--scintillation-bandwidth-mhz", 2
    _, _, text = pulsar_from(save(tmp_path, "a.par", PAR), *options)
    pulsar = load_study(save(tmp_path, "study.yaml", text)).settings["pulsars"]["J0600-0000"]
    assert (pulsar["scintillation_time_s"], pulsar["scintillation_bandwidth_mhz"]) == (300, 2)
    assert "effective_velocity_km_s" not in pulsar


@pytest.mark.parametrize(
    ("old", "new", "empty", "why"),
    [
        ("PX 0.5 1 0.1\n", "", "distance_kpc", "no parallax"),
        ("0.5 1 0.1", "0.5 1 0.17", "distance_kpc", "under 3 sigma"),
        ("0.5 1 0.1", "-0.5 1 0.01", "distance_kpc", "under 3 sigma"),
        ("0.5 1 0.1", "-0.5", "distance_kpc", "under 3 sigma"),
        ("PMRA -3.0 1 0.01\nPMDEC 4.0 1 0.01\n", "", "velocity_angle_deg", "no proper motion"),
        ("-3.0 1 0.01\nPMDEC 4.0", "0\nPMDEC 0", "velocity_angle_deg", "no proper motion"),
    ],
)
def test_no_value_is_invented(tmp_path, old, new, empty, why):
    path = save(tmp_path, "a.par", PAR.replace(old, new))
    _, keys, text = pulsar_from(path, "--scintillation-bandwidth-mhz", 2)
    assert {key for key in keys if keys[key] is None} == {empty, "effective_velocity_km_s"}
    assert why in next(line for line in text.splitlines() if f"{empty}:" in line)
    assert "effective_velocity_km_s" in refusal("check", save(tmp_path, "study.yaml", text))


@pytest.mark.parametrize(
    ("given", "name"), [("1855", "1855"), ("a:{b}/c", "a__b__c"), ("no", "no")]
)
def test_a_name_stays_a_name(tmp_path, given, name):
    path = save(tmp_path, "x\nseed: {1}.par", PAR.replace("J0600-0000", given))
    found, _, text = pulsar_from(path)
    assert found == name
    assert "seed" not in yaml.safe_load(text)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("06:00:00.0", "six", "a.par, line 3: PINT cannot read 'RAJ six"),
        ("0.5 1", "0,5 1", "a.par, line 7: PX is '0,5', but it must be a finite number"),
        ("0.5 1 0.1", "", "a.par, line 7: PX has no value"),
        ("F0 200 1", "PX 0.7", "a.par, line 8: PX has another value on line 7"),
        ("F0 200 1", "ELONG 90", "a.par, line 8: ELONG is not in the frame of RAJ, on line 3"),
        ("F0 200 1", "COORD B1950", "a.par, line 8: PINT cannot read B1950"),
        ("DECJ", "#", "a.par: it has no position"),
        (PAR, "mjd,frequency_mhz\n", "a.par: this is not a par file"),
    ],
)
def test_a_bad_par_file_is_refused_by_its_line(tmp_path, old, new, message):
    assert message in refusal("init", "--par", save(tmp_path, "a.par", PAR.replace(old, new)))


@pytest.mark.parametrize("value", ["0", "nan", "soon"])
def test_a_bad_option_is_refused(value):
    assert "--scintillation-time-s is" in refusal("init", "--scintillation-time-s", value)


@pytest.mark.parametrize(
    "words",
    [
        ["init", "--par", "a.par"],
        ["inject", "--pulsar", "B1937+21", "--tim", "a.tim", "--out", "out"],
        ["mitigate", "a.par", "a.tim", "--out", "out"],
    ],
)
def test_without_pint_it_says_how_to_install_it(monkeypatch, words):
    monkeypatch.setitem(sys.modules, "pint.models", None)
    assert "pip install '.[timing]'" in refusal(*words)


def test_real_par_files(real_data):
    expected = json.loads((real_data / "expected.json").read_text())["par"]
    assert len(expected) == 13
    for file, known in expected.items():
        name, keys, _ = pulsar_from(real_data / "par" / file)
        assert name == known["name"]
        assert keys["ecliptic_longitude_deg"] == pytest.approx(known["ecliptic_lon_deg"], abs=1e-7)
        assert keys["ecliptic_latitude_deg"] == pytest.approx(known["ecliptic_lat_deg"], abs=1e-7)
        if known["has_parallax"] and name not in ("J0931-1902", "J1643-1224", "J1903+0327"):
            assert keys["distance_kpc"] == pytest.approx(1 / known["parallax_mas"], rel=1e-4)
        else:
            assert keys["distance_kpc"] is None
        if known["has_proper_motion"]:
            angle = math.degrees(math.atan2(known["pm_lat_mas_yr"], known["pm_lon_mas_yr"]))
            assert keys["velocity_angle_deg"] == pytest.approx(angle, abs=1e-3)
        else:
            assert keys["velocity_angle_deg"] is None
