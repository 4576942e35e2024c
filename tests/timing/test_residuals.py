from decimal import Decimal
from urllib.error import URLError

import numpy as np
import pandas as pd
import pytest
from in_process import command, refusal
from saving import save

from psrefract import PsrefractError, PsrefractWarning
from psrefract.timing.par import read_par
from psrefract.timing.residuals import timing_residuals
from psrefract.timing.tim import read_tim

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


def residuals_of(tmp_path, par=PAR, delays=(0,) * 6, flags=("",) * 6, commands="", site="@"):
    """The residuals of TOAs that come some seconds after the pulses at whole days."""
    lines = [
        f"x.ar {mhz} {55000 + int(day) + Decimal(float(delay)) / 86400:.18f} 2 {site} {flag}\n"
        for day, mhz, delay, flag in zip(DAYS, MEGAHERTZ, delays, flags, strict=True)
    ]
    tim = save(tmp_path, "a.tim", f"FORMAT 1\n{commands}" + "".join(lines))
    return timing_residuals(read_par(save(tmp_path, "a.par", par)), read_tim(tim))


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


def test_two_time_offsets_are_ambiguous(tmp_path):
    with pytest.raises(PsrefractError, match=r"a.tim, line 3: the flag -to has two values"):
        residuals_of(tmp_path, flags=["", "-to 1 -to 2", "", "", "", ""])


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
    model = read_par(save(tmp_path, "a.par", PAR + lines)).model()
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


def test_a_model_that_fits_worse_than_it_claims_gives_a_warning(tmp_path):
    delays = 1e-6 * np.array([1, -1, 1, -1, 1, -1])
    residuals_of(tmp_path, PAR + "TRES 0.5\n", delays)
    with pytest.warns(PsrefractWarning, match="has TRES 0.1, but in PINT it leaves 1 us"):
        residuals_of(tmp_path, PAR + "TRES 0.1\n", delays)


def test_toas_that_commands_leave_out_are_counted(tmp_path):
    with pytest.warns(PsrefractWarning, match="leave out 3 TOAs"):
        found = residuals_of(tmp_path, commands="FMIN 1000\n")
    np.testing.assert_allclose(found.frequencies, [1600e6] * 3)


@pytest.mark.parametrize(
    ("url", "needed"),
    [("a/de436.bsp", "the ephemeris de436.bsp"), ("a/time_gbt.dat", "the clock file time_gbt.dat")],
)
def test_with_no_network_it_says_what_to_do(tmp_path, monkeypatch, url, needed):
    def unreachable(*_, **__):
        raise URLError(f"Unable to open any source! Exceptions were {{'{url}': timed out}}")

    monkeypatch.setattr("psrefract.timing.residuals.get_TOAs", unreachable)
    with pytest.raises(PsrefractError, match=f"a.par: PINT needs {needed}.*once with a network"):
        residuals_of(tmp_path, site="gbt")


def test_an_ephemeris_that_is_not_cached_is_named(tmp_path, observatories):
    files = observatories / "par" / "NGC6440E.par", observatories / "tim" / "NGC6440E.tim"
    message = refusal("mitigate", *files, "--ephemeris", "DE436", "--out", tmp_path)
    assert "PINT needs the ephemeris de436.bsp" in message


@pytest.mark.parametrize(("name", "correlation"), [("B1937+21", 0.998), ("J1643-1224", 0.988)])
def test_dm_follows_the_published_series(tmp_path, observatories, name, correlation):
    stem = f"{name}_NANOGrav_12yv4"
    files = observatories / f"par/{stem}.wb.gls.par", observatories / f"tim/{stem}.wb.tim"
    options = "--window-days", 6.5, "--ephemeris", "DE421", "--out", tmp_path
    assert "fitted with DE436" in command("mitigate", *files, *options).stderr
    published = np.loadtxt(observatories / "dmx" / f"{stem}.dmx", usecols=(1, 3, 4))
    ranges = pd.IntervalIndex.from_arrays(published[:, 1], published[:, 2])
    fits = pd.read_csv(tmp_path / "t_inf.csv").query("model == '2_term'").groupby("weighting")
    assert len(fits) == 2
    for _, rows in fits:
        places = ranges.get_indexer(rows["mjd"])
        theirs, ours = published[places[places >= 0], 0], rows["dm_pc_cm3"][places >= 0]
        assert len(ours) > 100
        assert np.corrcoef(theirs, ours)[0, 1] > correlation
        assert np.polyfit(theirs, ours, 1)[0] == pytest.approx(1, abs=0.01)
