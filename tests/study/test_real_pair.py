"""What a pulsar's par and tim files fill into a study."""

import os
import subprocess
import sys

import numpy as np
import pytest
from made_up_observatory import PAR, SESSIONS, write_real_pair
from support import KOLMOGOROV, PULSAR, write_study

from psrefract import PsrefractError, load_study
from psrefract.study.describe import to_yaml
from psrefract.toas.par_tim.tim import read_tim

NAMED = {"par": "real.par", "tim": "real.tim"}
pytestmark = pytest.mark.filterwarnings("ignore:P has an effective velocity")


@pytest.fixture(autouse=True)
def pair(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    write_real_pair(tmp_path)


def study_of(folder, own=(), **sections):
    settings = {"pulsars": {"P": NAMED | dict(own)}, "media": {"k": KOLMOGOROV}} | sections
    return load_study(write_study(folder, settings))


def pulsar_of(*arguments, **sections):
    return study_of(*arguments, **sections).settings["pulsars"]["P"]


def test_the_pair_gives_the_pulsar_and_its_campaign(tmp_path):
    pulsar = pulsar_of(tmp_path)
    # At 6 h the ecliptic runs due east, 23.439 degrees north of the equator.
    meant = {"ecliptic_longitude_deg": 90, "ecliptic_latitude_deg": 6.561, "distance_kpc": 2}
    meant |= {"effective_velocity_km_s": 0.5 * 2 * 5 * 4.7405, "velocity_angle_deg": -53.130}
    assert {key: pulsar[key] for key in meant} == pytest.approx(meant, abs=1e-3)
    assert (pulsar["dm_pc_cm3"], pulsar["par"]) == (50, str(tmp_path / "real.par"))
    toas = [(toa.mjd, toa.error_us) for _, toa in read_tim(tmp_path / "real.tim").toas]
    dates, errors = np.array(toas, dtype=float).reshape(SESSIONS, 8, 2).T
    np.testing.assert_allclose(pulsar["mjds"], dates.mean(axis=0), rtol=0, atol=1e-5)
    # The low band's four channels are under a tenth apart, so they make two.
    assert pulsar["frequencies_ghz"] == pytest.approx([0.755, 0.87, 1.2, 1.4, 1.6, 1.85], abs=0.005)
    scaled = 1e3 * np.vstack([1.5 * np.hypot(errors[:4], 0.2), 0.8 * errors[4:]])
    weights = np.bincount([0, 0, 1, 1, 2, 3, 4, 5], np.mean(scaled**-2, axis=1))
    np.testing.assert_allclose(pulsar["toa_errors_ns"], weights**-0.5, rtol=1e-4)


def test_a_shorter_window_gives_more_epochs_with_the_same_weight(tmp_path):
    joined, apart = pulsar_of(tmp_path), pulsar_of(tmp_path, {"window_days": 1})
    assert (len(joined["mjds"]), len(apart["mjds"])) == (SESSIONS, 2 * SESSIONS)
    np.testing.assert_allclose(
        np.divide(apart["toa_errors_ns"], joined["toa_errors_ns"]), 2**0.5, 1e-4
    )


def test_the_pulsars_own_keys_come_first_and_the_defaults_last(tmp_path):
    own = {"distance_kpc": 4, "epochs": 9, "frequencies_ghz": [1, 2, 3, 4, 5]}
    own |= {"scintillation_bandwidth_mhz": 1}
    pulsar = pulsar_of(tmp_path, own, pulsar_defaults=PULSAR | {"screen_fraction": 0.25})
    assert pulsar.items() >= own.items()
    assert pulsar.keys().isdisjoint({"mjds", "toa_errors_ns"})
    assert pulsar["effective_velocity_km_s"] == pytest.approx(0.25 * 4 * 5 * 4.7405, abs=1e-3)
    assert "effective_velocity_km_s" not in pulsar_of(tmp_path, {"scintillation_time_s": 300})
    write_real_pair(tmp_path, PAR.replace("PX 0.5 1 0.1", "PX 0.5 1 0.2"))
    assert pulsar_of(tmp_path, pulsar_defaults={"distance_kpc": 7})["distance_kpc"] == 7


def test_a_table_names_its_files_from_its_own_folder(tmp_path):
    (tmp_path / "array.csv").write_text("name,par,tim\nP,real.par,real.tim\n")
    pulsar = pulsar_of(tmp_path / "studies", pulsars="../array.csv")
    assert pulsar == pulsar_of(tmp_path)


def test_a_recorded_study_opens_without_the_files(tmp_path):
    study = study_of(tmp_path)
    (record := tmp_path / "record.yaml").write_text(to_yaml(study))
    (tmp_path / "real.par").unlink()
    assert load_study(record) == study


def test_a_second_load_needs_no_pint_until_a_file_changes(tmp_path):
    first = pulsar_of(tmp_path)
    code = "import sys, psrefract; psrefract.load_study('study.yaml'); print('pint' in sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True
    )
    assert done.stdout == "False\n"
    included = tmp_path / "toas.tim"
    before = included.stat()
    included.write_text(included.read_text().replace(" 550", " 549", 1))
    os.utime(included, ns=(before.st_atime_ns, before.st_mtime_ns))
    assert len(pulsar_of(tmp_path)["mjds"]) == len(first["mjds"]) + 1


@pytest.mark.parametrize("damage", ["", "[]", '{"files": {}, "outline": {"mjds": 3}}', None])
def test_a_cache_that_is_damaged_or_cannot_be_written_changes_nothing(
    tmp_path, monkeypatch, damage
):
    first, (stored,) = pulsar_of(tmp_path), tmp_path.glob("cache/psrefract/outlines/*")
    if damage is None:
        monkeypatch.setenv("XDG_CACHE_HOME", str(stored))
    else:
        stored.write_text(damage)
    assert pulsar_of(tmp_path) == first


@pytest.mark.parametrize(
    ("own", "old", "new", "message"),
    [
        ({"tim": None}, "", "", "pulsars.P has only par. It needs both"),
        ({"tim": "gone.tim"}, "", "", "pulsars.P: .*gone.tim"),
        ({}, "F0 311.7", "F0 fast", "pulsars.P: .*real.par, line 7: .*'F0 fast 1'"),
        (
            {},
            "PX 0.5 1 0.1",
            "PX 0.5 1 0.2",
            "needs distance_kpc: its par file has no parallax of 3",
        ),
        (
            {},
            "PMRA 3 1\nPMDEC -4 1\n",
            "",
            "scintillation_time_s: its par file has no proper motion",
        ),
        ({}, "DM 50", "DM 5000", "from its par and tim files, dm_pc_cm3 is 5000. .* Give that key"),
        ({"window_days": 5000}, "", "", "from its par and tim files, mjds has 1 entries"),
    ],
)
def test_a_pair_that_cannot_serve_is_refused(tmp_path, own, old, new, message):
    write_real_pair(tmp_path, PAR.replace(old, new))
    with pytest.raises(PsrefractError, match=message):
        study_of(tmp_path, own)
