"""Tables and studies give the same result however they were saved."""

import numpy as np
import pytest
from saving import SAVED_AS, save
from support import KOLMOGOROV, PULSAR

from psrefract import PsrefractError, load_study, simulate
from psrefract.toas.table import read_residuals

RESIDUALS = """\
mjd,frequency_mhz,residual_us,error_us,note
55000.125,820.5,-1.25,0.125,première
55013.5,1400,2.5,0.25,
"""
PULSARS = """\
name,distance_kpc,scintillation_time_s,effective_velocity_km_s,ecliptic_longitude_deg,\
ecliptic_latitude_deg,scintillation_bandwidth_mhz,screen_fraction,note
J1909-3744,1.13,2080,,284.22,-15.16,28.8,0.4,première
B1937+21,3.55,,85,301.97,42.3,2.07,,
"""
STUDY = """\
# Étude
seed: 7
pulsars:
    J1909-3744:
        distance_kpc: 1.13
        scintillation_time_s: 2080
        screen_fraction: 0.4
        ecliptic_longitude_deg: 284.22
        ecliptic_latitude_deg: -15.16
        scintillation_bandwidth_mhz: 28.8
        frequencies_ghz: [0.8, 1.4, 2.1, 3]
"""
J1909 = {
    "distance_kpc": 1.13,
    "screen_fraction": 0.4,
    "scintillation_time_s": 2080,
    "velocity_angle_deg": 0,
    "ecliptic_longitude_deg": 284.22,
    "ecliptic_latitude_deg": -15.16,
    "scintillation_bandwidth_mhz": 28.8,
    "reference_frequency_ghz": 1.4,
    "frequencies_ghz": [0.8, 1.4, 2.1, 3],
}


def by_rows(change):
    return lambda text: "".join(
        ",".join(row) + "\n" for row in change([line.split(",") for line in text.splitlines()])
    )


TABLES = SAVED_AS | {
    "tabs": lambda text: text.replace(",", "\t"),
    "semicolons": lambda text: text.replace(",", ";").replace(".", ","),
    "spaces after commas": lambda text: text.replace(",", ", "),
    "blank rows": lambda text: text.replace("\n", "\n\n,,,\n"),
    "a title": lambda text: "Our timing array, 2021\n\n" + text,
    "a comment": lambda text: text + "# checked, twice\n",
    "capitals": by_rows(lambda rows: [[name.upper() for name in rows[0]], *rows[1:]]),
    "reordered columns": by_rows(lambda rows: [row[::-1] for row in rows]),
    "unsorted rows": by_rows(lambda rows: [rows[0], *rows[:0:-1]]),
    "an index": by_rows(lambda rows: [[str(n or ""), *row] for n, row in enumerate(rows)]),
    "quotes": by_rows(lambda rows: [[f'"{cell}"' for cell in row] for row in rows]),
}
STUDIES = SAVED_AS | {
    "tabs": lambda text: text.replace("    ", "\t"),
    "capitals": str.upper,
}


def study_of(tmp_path, table):
    save(tmp_path, "the array.csv", table)
    text = "pulsars: the array.csv\npulsar_defaults: {frequencies_ghz: [0.8, 1.4, 2.1, 3]}\n"
    return load_study(
        save(tmp_path, "study.yaml", text + "media: {k: {beta: 4, outer_scale_au: 9}}")
    )


@pytest.mark.parametrize("form", TABLES)
def test_residuals(tmp_path, form):
    read = read_residuals(save(tmp_path, "r.csv", TABLES[form](RESIDUALS))).in_order()
    assert read.mjds.tolist() == [55000.125, 55013.5]
    assert read.frequencies.tolist() == [820.5e6, 1400e6]
    np.testing.assert_allclose([read.values, read.errors], [[-125e-8, 25e-7], [125e-9, 25e-8]])


@pytest.mark.filterwarnings("ignore:.*Earth's share")
@pytest.mark.parametrize("form", TABLES)
def test_pulsars(tmp_path, form):
    pulsars = study_of(tmp_path, TABLES[form](PULSARS)).settings["pulsars"]
    assert set(pulsars) == {"J1909-3744", "B1937+21"}
    assert pulsars["J1909-3744"] == J1909
    assert pulsars["B1937+21"]["effective_velocity_km_s"] == 85
    assert pulsars["B1937+21"]["screen_fraction"] == 0.5


@pytest.mark.parametrize("form", STUDIES)
def test_studies(tmp_path, form):
    settings = load_study(save(tmp_path, "s.yaml", STUDIES[form](STUDY))).settings
    assert (settings["seed"], settings["pulsars"]) == (7, {"J1909-3744": J1909})


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("55013.5", "#DIV/0!", "line 3: mjd is '#DIV/0!'"),
        ("55013.5", "#N/A", "line 3: mjd is '#N/A'"),
        ("2.5", "nan", "line 3: residual_us is 'nan'"),
        ("2.5", "", "line 3: residual_us is empty"),
        ("0.25", "0", "line 3: error_us is 0, but it must be from 1e-06"),
        ("1400", "1.4", "line 3: frequency_mhz is 1.4, but it must be from 10"),
        ("55013.5", "2455014", "line 3: mjd is 2455014, but"),
        ("1400", '"1,400"', "line 3: frequency_mhz is '1,400', where the comma may mark"),
        ("0.25,", "0,25,x", "line 3: 6 cells stand under 5 columns"),
        ("error_us", "error_ns", "no header has error_us"),
        ("note", "MJD", "line 1: the column mjd is repeated"),
    ],
)
def test_a_bad_residual_is_named(tmp_path, old, new, message):
    with pytest.raises(PsrefractError, match=f"r.csv[,:] {message}"):
        read_residuals(save(tmp_path, "r.csv", RESIDUALS.replace(old, new)))


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("3.55", "-3", r"array.csv, line 3: pulsars.B1937\+21.distance_kpc is -3"),
        ("3.55", "", r"pulsars.B1937\+21.distance_kpc is missing or empty"),
        (",,85", ",300,85", r"B1937\+21 has both"),
        ("B1937+21", "j1909-3744", "array.csv, line 3: the pulsar j1909-3744 is repeated"),
        ("screen_fraction", "screen_fracton", "Did you mean screen_fraction"),
    ],
)
def test_a_bad_pulsar_is_named(tmp_path, old, new, message):
    with pytest.raises(PsrefractError, match=message):
        study_of(tmp_path, PULSARS.replace(old, new))


def test_a_row_may_have_its_own_channels_errors_and_epochs(tmp_path):
    save(tmp_path, "dates.tsv", "MJD\tband\n55040.5\tL\n55000\tL\n55000\tS\n55013.25\tL\n")
    keys = {key: value for key, value in PULSAR.items() if key != "frequencies_ghz"}
    table = (
        f"name,{','.join(keys)},frequencies_ghz,toa_errors_ns,mjds\n"
        f"P,{','.join(map(str, keys.values()))},3 0.8 1.4 2.1,400 100 200 300,dates.tsv\n"
    )
    study = load_study({"pulsars": save(tmp_path, "p.csv", table), "media": {"k": KOLMOGOROV}})
    rows = simulate(study, "P", "k", 0)
    assert rows["mjd"].unique().tolist() == [55000, 55013.25, 55040.5]
    assert rows["frequency_ghz"][:4].tolist() == [0.8, 1.4, 2.1, 3]
    np.testing.assert_allclose(rows["toa_error_ns"][:4], [100, 200, 300, 400])


def test_real_epochs_see_the_same_screen_as_even_ones():
    settings = {"media": {"k": KOLMOGOROV}, "observing": {"epochs": 20}}
    even = simulate(load_study(settings | {"pulsars": {"P": PULSAR}}), "P", "k", 1)
    dates = even["mjd"].unique()[[11, 0, 3, 4]]
    uneven = simulate(
        load_study(settings | {"pulsars": {"P": PULSAR | {"mjds": dates}}}), "P", "k", 1
    )
    expected = even[even["mjd"].isin(dates)]["total_ns"]
    # The engine gives each of the five delays to 0.001 ns, in each of the two runs.
    np.testing.assert_allclose(uneven["total_ns"], expected, rtol=0, atol=0.01)


@pytest.mark.filterwarnings("ignore::psrefract.PsrefractWarning")
def test_a_whole_timing_array_is_one_study(tmp_path, real_data):
    header, *rows = (real_data / "pulsars.csv").read_text(encoding="utf-8").splitlines()
    for old, new in {
        "_lon_": "_longitude_",
        "_lat_": "_latitude_",
        "scint_": "scintillation_",
    }.items():
        header = header.replace(old, new)
    complete = [row for row in rows if all(row.split(",")[n] for n in (7, 11, 12))]
    study = load_study(
        {
            "pulsars": save(tmp_path, "array.csv", "\n".join([header, *complete])),
            "pulsar_defaults": {"frequencies_ghz": [0.4, 0.8, 1.4, 3]},
            "observing": {"epochs": 20},
        }
    )
    assert len(study.pulsars) == 26
    for name in study.pulsars:
        assert np.isfinite(simulate(study, name, "kolmogorov", 0)["total_ns"]).all()
