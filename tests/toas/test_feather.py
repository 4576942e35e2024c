import json

import numpy as np
import pyarrow as pa
import pytest
from in_process import command, refusal
from pyarrow import feather
from support import DATA

import psrefract
from psrefract import PsrefractWarning
from psrefract.toas.feather import read_feather

MJDS, MEGAHERTZ = np.repeat([55000.0, 55030, 55060], 3), np.tile([800.0, 1400, 1500], 3)
PER_DM, DMX = 1 / 2.41e-4 / MEGAHERTZ**2, np.array([1e-3, 4e-3, -2e-3])
NOISE = {"P_lo_efac": 2, "P_lo_log10_t2equad": np.log10(4e-6), "P_hi_efac": 2}


def write(path, *more_columns, **changes):
    design = [np.ones(9), MJDS, PER_DM, *(PER_DM * (mjd == MJDS) for mjd in MJDS[::3])]
    columns = {
        "toas": MJDS * 86400 + 400,
        "stoas": MJDS * 86400,
        "residuals": np.zeros(9),
        "toaerrs": np.full(9, 3e-6),
        "freqs": MEGAHERTZ,
        "backend_flags": ["lo", "hi", "hi"] * 3,
        "flags_flux": ["1.5", "", "2"] * 3,
    } | {f"Mmat_{n}": column for n, column in enumerate([*design, *more_columns])}
    about = {
        "name": "P",
        "pos": [0, 1, 0],
        "dmx": {
            f"DMX_{n}": {"DMX": dm, "DMXR1": mjd - 1e-3, "DMXR2": mjd + 1e-3}
            for n, (dm, mjd) in enumerate(zip(DMX, MJDS[::3], strict=True))
        },
        "noisedict": NOISE | {"P_hi_log10_tnequad": np.log10(8e-6)},
    } | changes
    feather.write_feather(pa.table(columns, metadata={"json": json.dumps(about)}), path)
    return path


def test_dmx_is_put_back_and_the_noise_is_applied(tmp_path):
    toas = read_feather(write(tmp_path / "p.feather"))
    np.testing.assert_allclose(toas.values, np.repeat(DMX - DMX.mean(), 3) * PER_DM, atol=1e-15)
    np.testing.assert_allclose(toas.errors, np.full(9, 1e-5))
    np.testing.assert_array_equal(toas.design, np.column_stack([np.ones(9), MJDS, PER_DM]))
    np.testing.assert_array_equal(toas.fluxes[:3], [1.5, np.nan, 2])
    np.testing.assert_allclose(np.degrees(toas.pulsar.position), [90, -23.4393], atol=1e-4)


@pytest.mark.parametrize("index", [2, 4, 4.4])
def test_what_cannot_be_put_back_is_named_and_stays_in_the_timing_model(tmp_path, index):
    with pytest.warns(PsrefractWarning, match="delays with 1 parameter, such as DM1"):
        toas = read_feather(write(tmp_path / "p.feather", MEGAHERTZ**-index * (MJDS - 55000)))
    assert toas.design.shape == (9, 4)


def without_names(path, folder):
    """The file as an older enterprise would have written it."""
    table = feather.read_table(path)
    about = json.loads(table.schema.metadata[b"json"]) | {"fitpars": None, "setpars": None}
    feather.write_feather(table.replace_schema_metadata({"json": json.dumps(about)}), folder / "a")
    return folder / "a"


@pytest.mark.parametrize(
    ("case", "named"),
    [("frozen", "DMX_0001 and 23 more"), ("cm1", "has CM1,"), ("dm1_wideband", "has DM1,")],
)
def test_a_chromatic_delay_that_the_file_has_lost_is_named(case, named):
    with pytest.warns(PsrefractWarning, match=named):
        read_feather(DATA / f"enterprise/{case}.feather")


@pytest.mark.parametrize("case", ["cm1", "dm1_wideband"])
def test_in_a_file_that_names_no_parameter_the_design_matrix_shows_it(tmp_path, case):
    with pytest.warns(PsrefractWarning, match="delays with 1 parameter"):
        read_feather(without_names(DATA / f"enterprise/{case}.feather", tmp_path))


@pytest.mark.parametrize(
    ("names", "words"),
    [
        ({"setpars": ["DM1"]}, "has DM1,"),  # tempo2 lists only what the par file gave
        ({"setpars": ["UNITS", "DM1", "DM2"]}, "has DM1, DM2,"),
        ({"setpars": ["SWXDM_0001", "EXPDIPAMP_1"]}, "has SWXDM_0001, EXPDIPAMP_1,"),
        ({"setpars": ["EFAC1"], "noisedict": None}, "EFACs or EQUADs, which this file has lost"),
    ],
)
def test_a_fixed_parameter_that_is_lost_is_named(tmp_path, names, words):
    with pytest.warns(PsrefractWarning, match=words):
        read_feather(write(tmp_path / "p.feather", **names))


def test_a_pulsar_with_a_b_name_is_where_its_par_file_put_it():
    about = psrefract.load_residuals(DATA / "enterprise/b_name.feather").attrs
    where = about["ecliptic_longitude_deg"], about["ecliptic_latitude_deg"]
    assert where == pytest.approx((275.56, -1.55), abs=1e-5)  # the obliquities differ by 0.04″


def test_its_systems_are_those_of_its_tim_file_and_its_back_ends_enterprises(tmp_path):
    table = feather.read_table(write(tmp_path / "p.feather"))
    table = table.append_column("flags_sys", pa.array(["a", "b", "c"] * 3))
    feather.write_feather(table, tmp_path / "p.feather")
    frame = psrefract.load_residuals(psrefract.load_residuals(tmp_path / "p.feather"))
    assert frame[["system", "back_end"]][:3].to_numpy().T.tolist() == [
        ["a", "b", "c"],
        ["lo", "hi", "hi"],
    ]
    np.testing.assert_allclose(frame["error_us"], 10)


def test_a_back_end_with_no_noise_parameters_is_named(tmp_path):
    with pytest.warns(PsrefractWarning, match="no EFAC for hi"):
        read_feather(write(tmp_path / "p.feather", noisedict={"P_lo_efac": 1}))


def test_a_bad_feather_file_is_refused(tmp_path):
    path = write(tmp_path / "p.feather", dmx={"DMX_1": {"DMX": 1}})
    assert "not as enterprise writes them" in refusal("mitigate", path, "--out", tmp_path)
    path.write_bytes(path.read_bytes()[:500])
    assert "cannot be read as a feather file" in refusal("mitigate", path, "--out", tmp_path)
    feather.write_feather(pa.table({"a": [1]}), path)
    assert "it has no column toas or freqs or residuals or toaerrs" in refusal(
        "mitigate", path, "--out", tmp_path
    )


def test_a_real_feather_file(tmp_path, real_data):
    path = real_data / "feather/ng15_J1903+0327.feather"
    said = command("mitigate", path, "--out", tmp_path)
    assert said.stdout.startswith("6856 TOAs")
    assert "its 114 DMX values are put back" in said.stderr
    assert "warning" not in said.stderr
    columns = sum(name.startswith("Mmat") for name in feather.read_table(path).column_names)
    assert read_feather(path).design.shape[1] == columns - 114
