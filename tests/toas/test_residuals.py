import re
from dataclasses import replace
from decimal import Decimal
from urllib.error import URLError

import numpy as np
import pandas as pd
import pytest
from in_process import refusal
from saving import save

from psrefract import PsrefractError, PsrefractWarning
from psrefract.pulsar.grid import EpochGrid
from psrefract.pulsar.per_epoch import fit_model
from psrefract.toas.options import ReadOptions
from psrefract.toas.par_tim.residuals import read_pair
from psrefract.units import PC_PER_CM3

PAR = """\
PSR J0600-0000
RAJ 06:00:00
DECJ 00:00:00
F0 200
PEPOCH 55000
DM 0
TZRMJD 55000
TZRFRQ 1400
TZRSITE @
"""
#: The delay of 1 pc/cm³ at 1 MHz, in seconds, by the convention of pulsar timing.
DM_CONSTANT = 1 / 2.41e-4
DAYS, MEGAHERTZ = np.repeat([0, 10, 20], 2), np.tile([800.0, 1600.0], 3)


def residuals_of(
    tmp_path, par=PAR, delays=(0,) * 6, flags=("",) * 6, commands="", site="@", **options
):
    """The residuals of TOAs that come some seconds after the pulses at whole days."""
    lines = [
        f"x.ar {mhz} {55000 + int(day) + Decimal(float(delay)) / 86400:.18f} 2 {site} {flag}\n"
        for day, mhz, delay, flag in zip(DAYS, MEGAHERTZ, delays, flags, strict=True)
    ]
    tim = save(tmp_path, "a.tim", f"FORMAT 1\n{commands}" + "".join(lines))
    return read_pair(save(tmp_path, "a.par", par), tim, ReadOptions(**options)).residuals


def assert_same_but_for_a_constant(values, expected):
    np.testing.assert_allclose(values - values[0], expected - expected[0], rtol=0, atol=1e-9)


def test_the_dmx_model_is_left_out_but_still_counts_the_pulses(tmp_path):
    dms = np.array([0.1, 0.9, 0.2])  # they differ by more than a turn at 800 MHz
    ranges = [
        f"DMX_000{n} {dm}\nDMXR1_000{n} {54989 + 10 * n}\nDMXR2_000{n} {54991 + 10 * n}\n"
        for n, dm in enumerate(dms, start=1)
    ]
    per_dm = DM_CONSTANT / MEGAHERTZ**2
    found = residuals_of(tmp_path, PAR + "".join(ranges), np.repeat(dms, 2) * per_dm)
    assert_same_but_for_a_constant(found.values, np.repeat(dms - dms.mean(), 2) * per_dm)


def test_errors_are_scaled_by_the_noise_model(tmp_path):
    found = residuals_of(tmp_path, PAR + "EFAC -fe low 3\n", flags=["-fe low", "-fe high"] * 3)
    np.testing.assert_allclose(found.errors, [6e-6, 2e-6] * 3)


def test_each_value_of_a_repeated_flag_gets_its_jump(tmp_path):
    flags = ["", "-j A", "-j B", "-j A -j B", "-j B -lone -j A", "-j A -j A"]
    jumps = 1e-6 * np.array([0, 1, 20, 21, 21, 1])
    found = residuals_of(tmp_path, PAR + "JUMP -j A 1D-6\nJUMP -j B 2D-5\n", flags=flags)
    assert_same_but_for_a_constant(found.values, jumps)


def test_flags_that_differ_in_case_and_parts_of_names_select_as_in_tempo2(tmp_path):
    par = PAR + "EPHVER 5\nUNITS TDB\nJUMP -B L 1e-6\nJUMP NAME .ar 3e-6\nJUMP NAME y 5e-6\n"
    flags = ["-B L -freq low", "-b L", "-B S -b L", "", "", ""]
    found = residuals_of(tmp_path, par, flags=flags)
    assert_same_but_for_a_constant(found.values, 1e-6 * np.array([1, 0, 0, 0, 0, 0]))


@pytest.mark.parametrize(
    ("lines", "dialect", "error"),
    [
        ("TNEF -f A 3\nTNEQ -f A -5.0969100130\n", None, 10),
        ("TNEF -f A 3\nTNEQ -f A -5.0969100130\n", "pint", 3 * 68**0.5),
        ("# PINT_version: 1\nTNEF -f A 3\nTNEQ -f A -5.0969100130\n", None, 3 * 68**0.5),
        ("T2EFAC -f A 2\nT2EQUAD -f A 1.5\nTNEF -f A 3\n", None, 15),
        ("TNGlobalEF 3\nTNGlobalEQ -5.0969100130\n", None, 10),
        ("TNSQ -f A -5.3467874862\n", None, 2.5),
        ("EFAC MJD 54000 56000 2\nEFAC FREQ 100 9000 3\nEQUAD TEL @ 1.5\n", None, 15),
    ],
)
def test_errors_are_scaled_in_their_programs_order(tmp_path, lines, dialect, error):
    par = f"{PAR}UNITS TDB\n{lines}"
    found = residuals_of(tmp_path, par, flags=["-f A -tobs 9"] * 6, dialect=dialect)
    np.testing.assert_allclose(found.errors, 1e-6 * error, rtol=1e-7)


@pytest.mark.parametrize(("rate", "units"), [(0, "TDB"), (1.550519768e-8, "TCB")])
@pytest.mark.parametrize("lines", ["", "EPHVER 5\n"])
def test_with_no_units_the_toas_decide(tmp_path, caplog, rate, units, lines):
    caplog.set_level("INFO", "psrefract")
    days = np.repeat([0, 10, 20], 2)
    found = residuals_of(tmp_path, PAR + lines, -rate * 86400 * days)
    assert np.ptp(found.values) < 1e-8
    assert re.search(
        f"is read in {'its TOAs' if lines and not rate else units}.*, because", caplog.text
    )


def test_the_user_overrides_the_units(tmp_path):
    with pytest.warns(PsrefractWarning, match="pulses are miscounted"):
        residuals_of(tmp_path, delays=-1.550519768e-8 * 86400 * DAYS, dialect="pint")


YEARS, GHZ = DAYS / 365.25, MEGAHERTZ / 1000
PER_DM = DM_CONSTANT / MEGAHERTZ**2


@pytest.mark.parametrize(
    ("lines", "name", "series", "shape"),
    [
        ("DMEPOCH 55000\nDM1 0.1\nDM2 2\n", "DM1 and up", 0.1 * YEARS + YEARS**2, PER_DM),
        (
            "DMMODEL DM 1\n_DM 55000 0 0\n_DM 55020 0.9 0\n_CM 55000 1 0\n",
            "DMMODEL",
            0.045 * DAYS,
            None,
        ),
        (
            "CM 0\nTNCHROMIDX 4\nCMEPOCH 55000\nCM1 1e5\n",
            "CM1 and up",
            1e5 * YEARS,
            DM_CONSTANT / MEGAHERTZ**4,
        ),
        (
            "CM 0\nTNCHROMIDX 4\nCMWXEPOCH 55000\nCMWXFREQ_0001 0.025\nCMWXSIN_0001 1e4\n"
            "CMWXCOS_0001 0\n",
            "CMWaveX",
            1e4 * np.sin(2 * np.pi * DAYS / 40),
            DM_CONSTANT / MEGAHERTZ**4,
        ),
    ],
)
def test_changing_chromatic_delays_are_put_back(tmp_path, caplog, lines, name, series, shape):
    caplog.set_level("INFO", "psrefract")
    delays = series * (PER_DM if shape is None else shape)
    found = residuals_of(tmp_path, f"{PAR}UNITS TDB\nTRES 0.01\n{lines}", delays, dialect="pint")
    mean = 0 if shape is None else series.mean() * shape
    assert_same_but_for_a_constant(found.values, delays - mean)
    assert f"put back into the residuals: {name}." in caplog.text


def test_a_dip_is_put_back(tmp_path):
    lines = "EXPEP_1 55005\nEXPPH_1 2e-6\nEXPTAU_1 20\nEXPINDEX_1 -2\n"
    delays = -2e-6 * (GHZ / 1.4) ** -2 * np.exp(-(DAYS - 5) / 20) * (DAYS > 5)
    found = residuals_of(tmp_path, f"{PAR}TRES 0.01\n{lines}", delays)
    assert_same_but_for_a_constant(found.values, delays)


def test_tempo2s_corrections_are_applied(tmp_path):
    flags = ["-radd 3e-6", "", "-dmo 0.01", "-dmo 0.01", "-padd 0.001", "-to 1e-6 -addsat 2e-6"]
    delays = 0.01 * PER_DM * (DAYS == 10)
    found = residuals_of(tmp_path, delays=delays, flags=flags)
    assert_same_but_for_a_constant(found.values, 1e-6 * np.array([3, 0, 0, 0, 5, 3]))


@pytest.mark.parametrize(
    ("lines", "flag", "commands", "message"),
    [
        ("NTOA 7\n", "", "", "has NTOA 7, but 6 TOAs are in"),
        ("", "-cut snr", "", "the flag -cut is on 1 TOA"),
        ("", "-dm 3", "", "The flag -dm, on 1 TOA, is not applied"),
        ("", "", "DITHER 1\n", "the command DITHER is ignored on 1 line. The first is line 2"),
        ("TOFFSET 0 0 0 0 0 1\n", "", "", r"no term for TOFFSET \(line 10\).* wrong by as much"),
        ("TRACK -2\n", "", "", r"has TRACK, but pulse numbers \(-pn\) are missing from 6 of"),
        ("", "-pn 0", "", "missing from 5 of the 6 TOAs"),
        ("EPHVER 5\nSTART 55005 1\n", "", "", "START has the flag 1, so it leaves out 2 TOAs"),
    ],
)
def test_what_is_not_used_is_named(tmp_path, lines, flag, commands, message):
    with pytest.warns(PsrefractWarning, match=message):
        found = residuals_of(tmp_path, PAR + lines, flags=[flag, *[""] * 5], commands=commands)
    assert np.ptp(found.values) < 1e-9


def test_each_toa_keeps_its_system_and_flux(tmp_path):
    flags = ["-f A -fe x -flux 2.5", "-sys B -group x", "-group C", "-fe D -be E", "-fe F", ""]
    found = residuals_of(tmp_path, flags=flags)
    assert found.systems.tolist() == ["A", "B", "C", "D_E", "F", ""]
    np.testing.assert_array_equal(found.fluxes, [2.5, *[np.nan] * 5])


def test_two_time_offsets_are_ambiguous(tmp_path):
    with pytest.raises(PsrefractError, match=r"a.tim, line 3: the flag -to has two values"):
        residuals_of(tmp_path, flags=["", "-to 1 -to 2", "", "", "", ""])


@pytest.mark.parametrize("rate", [0, 1.550519768e-8])
def test_barycentric_toas_may_be_in_tcb_like_their_par_file_or_in_tdb(tmp_path, rate):
    found = residuals_of(tmp_path, PAR + "UNITS TCB\n", -rate * 86400 * DAYS)
    assert np.ptp(found.values) < 1e-8


@pytest.mark.filterwarnings("ignore:.*(T2CMETHOD TEMPO|fitted with DE405)")
@pytest.mark.parametrize(
    ("lines", "rate"),
    [
        ("UNITS TCB\n", 1.550519768e-8),
        ("units si\n", 1.550519768e-8),
        ("EPHVER 5\n", 1.550519768e-8),
        ("EPHVER 5\nUNITS TDB\n", 0),
        ("EPHVER 2\n", 0),
    ],
)
def test_tcb_is_converted(tmp_path, lines, rate):
    tim = save(tmp_path, "a.tim", "FORMAT 1\nx.ar 800 55000 1 coe\nx.ar 1400 55000 1 coe\n")
    par = save(tmp_path, "a.par", PAR + lines)
    model = read_pair(par, tim, ReadOptions("builtin")).solution.model
    assert float(model.F0.value / 200 - 1) == pytest.approx(rate, abs=1e-15)


def test_a_t2_orbit_is_the_model_that_its_parameters_make(tmp_path):
    orbit = "PB 7\nA1 0.001\nTASC 55000\nEPS1 0\nEPS2 0\n"
    delays = 0.001 * np.sin(2 * np.pi * DAYS / 7)
    assert np.abs(residuals_of(tmp_path, f"{PAR}binary t2\n{orbit}", delays).values).max() < 1e-9


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        ("BINARY XYZ\nPB 7\nA1 1\nT0 55000\n", "line 10: PINT cannot use this timing model"),
        ("PB 7\n", "line 10: PINT cannot use this timing model"),
        ("JUMP -fe\n", "line 10: PINT cannot read 'JUMP -fe'"),
    ],
)
def test_a_model_that_pint_refuses_is_named_by_its_line(tmp_path, lines, message):
    with pytest.raises(PsrefractError, match=f"a.par, {message}"):
        residuals_of(tmp_path, PAR + lines)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("06:00:00", "24:00:01", "line 2: RAJ is 24:00:01, but it must be hh:mm:ss"),
        ("00:00:00\nF0", "-91\nF0", "line 3: DECJ is -91, but"),
        ("F0 200", "P0 0", "line 4: the period must be more than 0"),
        ("F0 200\n", "", "a timing model needs F0"),
        ("DM 0", "TNSQ -f A -6", "line 6: TNSQ needs the length"),
    ],
)
def test_a_value_that_would_be_misread_is_refused(tmp_path, old, new, message):
    with pytest.raises(PsrefractError, match=message):
        residuals_of(tmp_path, PAR.replace(old, new), flags=["-f A"] * 6)


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("06:00:00", "6.5", "RAJ 6.5 is read as hours"),
        ("F0 200", "P0 0.005\nP1 1e-20", "P1 is read in units of 1e-15"),
        ("DM 0", "DM 0\nDMX_0001 1", "DMX_0001 lacks DMXR1 or DMXR2"),
        ("DM 0", "BINARY ELL1\nPB 1\nA1 0\nTASC 55000\nEPS1 0\nEPS1DOT 1e-14", "differ on EPS1DOT"),
    ],
)
def test_a_value_that_may_be_misread_is_named(tmp_path, old, new, message):
    with pytest.warns(PsrefractWarning, match=message):
        residuals_of(tmp_path, PAR.replace(old, new))


def test_a_model_that_fits_worse_than_it_claims_gives_a_warning(tmp_path):
    delays = 1e-6 * np.array([1, -1, 1, -1, 1, -1])
    residuals_of(tmp_path, PAR + "TRES 0.5\n", delays)
    with pytest.warns(PsrefractWarning, match="has TRES 0.1, but in PINT it leaves 1 us"):
        residuals_of(tmp_path, PAR + "TRES 0.1\n", delays)


def test_toas_that_commands_leave_out_are_counted(tmp_path):
    with pytest.warns(PsrefractWarning, match="leave out 3 TOAs"):
        found = residuals_of(tmp_path, commands="FMIN 1000\n")
    np.testing.assert_allclose(found.frequencies, [1600e6] * 3)


def test_with_no_network_it_says_what_to_do(tmp_path, monkeypatch):
    def unreachable(*_, **__):
        raise URLError("Unable to open any source! Exceptions were {'a/de436.bsp': timed out}")

    monkeypatch.setattr("psrefract.toas.par_tim.toas.get_TOAs", unreachable)
    with pytest.raises(PsrefractError, match=r"a.par: PINT needs the ephemeris de436.bsp.*network"):
        residuals_of(tmp_path)


def test_an_ephemeris_that_is_not_cached_is_named(tmp_path, observatories):
    files = observatories / "par" / "NGC6440E.par", observatories / "tim" / "NGC6440E.tim"
    message = refusal("mitigate", *files, "--ephemeris", "DE436", "--out", tmp_path)
    assert "PINT needs the ephemeris de436.bsp" in message


@pytest.mark.slow
@pytest.mark.parametrize(("name", "correlation"), [("B1937+21", 0.998), ("J1643-1224", 0.988)])
def test_dm_follows_the_published_series(observatories, name, correlation):
    stem = f"{name}_NANOGrav_12yv4"
    files = observatories / f"par/{stem}.wb.gls.par", observatories / f"tim/{stem}.wb.tim"
    with pytest.warns(PsrefractWarning, match="fitted with DE436"):
        toas = read_pair(*files, ReadOptions(ephemeris="DE421")).residuals
    published = np.loadtxt(observatories / "dmx" / f"{stem}.dmx", usecols=(1, 3, 4))
    ranges = pd.IntervalIndex.from_arrays(published[:, 1], published[:, 2])
    # The published series gives the back ends of one receiver the same constant. With their own,
    # the series may differ from it by a few offsets, but by little more.
    for systems, leeway in ((np.array(""), 1), (toas.systems, 1.25)):
        cells = EpochGrid.of(replace(toas, systems=systems), 6.5)
        for series in fit_model(cells, "2_term", [2], ["formal", "ism"]):
            places = ranges.get_indexer(cells.mjds[series.epochs])
            theirs, ours = (
                published[places[places >= 0], 0],
                series.columns[places >= 0] / PC_PER_CM3,
            )
            assert len(ours) > 100
            assert 1 - np.corrcoef(theirs, ours)[0, 1] < leeway * (1 - correlation)
            assert np.polyfit(theirs, ours, 1)[0] == pytest.approx(1, abs=0.01 * leeway)
