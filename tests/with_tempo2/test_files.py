"""Whole files, made up and real, as tempo2 reads them before and after we have."""

import re
from fractions import Fraction

import pandas as pd
import pytest
from in_process import command
from saving import save
from support import DATA, tiny_study, write_study
from toas.dialects import INCLUDED, ONLY_TEMPO2, TEMPO2_FINDS, TOP
from with_tempo2.agreement import AGREED, apart, pint_residuals, read, written
from with_tempo2.catalogue import write_par
from with_tempo2.judge import MJDS

pytestmark = pytest.mark.slow


def case(name):
    return DATA / "cases" / name / "a.par", DATA / "cases" / name / "a.tim"


@pytest.mark.parametrize(
    "name",
    [
        *("h3_with_stig", "h3_with_h4", "eps1dot", "dmx_without_0001", "dmx_range_without_value"),
        *("dm_at_barycentre", "par_with_p0", "tzrfrq_inf"),
        *("clock_file_ends", "false_clock_warning", "own_clock_file"),
    ],
)
def test_a_case_gives_tempo2s_residuals(tempo2_with_every_site, name):
    timed, said = read(*case(name))
    theirs = tempo2_with_every_site.residuals(*case(name))
    assert apart(timed.residuals.values, theirs, timed.solution.period) < AGREED
    assert any("does not cover" in text for text in said) == (name == "clock_file_ends")


@pytest.mark.parametrize(
    "site", ["pks", "gbt", "ao", "meerkat", "ncy", "ncyobs", "wsrt", "eff", "leap", "jbdfb", "vla"]
)
def test_each_sites_clock_files_are_found_in_tempo2(tempo2_with_every_site, tmp_path, site):
    """Most of these files end among the TOAs. The pair that we write does not depend on how."""
    tempo2 = tempo2_with_every_site
    par = write_par(tmp_path / "a.par", "CLK TT(BIPM2021); CORRECT_TROPOSPHERE N")
    tempo2.make_ideal(par, tmp_path / "a.tim", site, MJDS + 2000)
    timed, _ = read(par, tmp_path / "a.tim")
    assert timed.residuals.values.std() < AGREED
    corrected = written(timed, tmp_path)
    assert tempo2.residuals(*corrected).std() < AGREED
    assert read(*corrected, dialect="pint")[0].residuals.values.std() < AGREED


def test_a_fits_corrected_pair_is_the_same_in_both_and_no_worse(tempo2, tmp_path):
    pair, out = case("corrected_pair_with_stig"), tmp_path
    command("fit", *pair, "--out", out)
    corrected = out / "corrected.par", out / "corrected.tim"
    theirs, pints = tempo2.residuals(*corrected), pint_residuals(*corrected)
    assert (theirs - pints).std() < AGREED
    assert theirs.std() < tempo2.residuals(*pair).std()


@pytest.mark.parametrize("entry", ["STIGMA", "H4", "EPS1DOT", "DDGR"])
def test_a_par_file_of_pints_keeps_its_meaning_and_is_written_for_both(tempo2, tmp_path, entry):
    orbits = {
        "STIGMA": "ELL1H; TASC 55000; EPS1 1e-6; EPS2 0; H3 5e-7; STIGMA 0.8",
        "H4": "ELL1H; TASC 55000; EPS1 1e-6; EPS2 0; H3 5e-7; H4 4e-7",
        "EPS1DOT": "ELL1; TASC 55000; EPS1 1e-4; EPS2 0; EPS1DOT 0.01; EPS2DOT 1e-14",
        "DDGR": "DDGR; T0 55000; ECC 0.1; OM 9; M2 1; MTOT 2.5; FD1 1e-3; PHOFF 0.3",
    }
    place = "-RAJ; -DECJ; -PMRA; -PMDEC; ELONG 90; ELAT 30; -EPHVER; EFAC -be A 1"
    par = write_par(tmp_path / "a.par", f"{place}; PB 1.37; A1 2; BINARY {orbits[entry]}")
    tempo2.make_ideal(write_par(tmp_path / "b.par", ""), tmp_path / "a.tim")
    timed, _ = read(par, tmp_path / "a.tim")
    meant = pint_residuals(par, tmp_path / "a.tim")
    assert apart(timed.residuals.values, meant, 1 / 20) < 1e-9
    corrected = written(timed, tmp_path)
    assert apart(pint_residuals(*corrected), meant, 1 / 20) < AGREED
    assert apart(tempo2.residuals(*corrected), meant, 1 / 20) < AGREED


def test_a_simulated_pair_is_the_same_in_both(tempo2, tmp_path):
    study = write_study(tmp_path, tiny_study(observing={"epochs": 12}))
    command("inject", study, "--out", tmp_path)
    pair = tmp_path / "injected.par", tmp_path / "injected.tim"
    assert (tempo2.residuals(*pair) - pint_residuals(*pair)).std() < 1e-9


def toas_in(tempo2, tim):
    """The frequency, the time in seconds and the error of each TOA that tempo2 would fit."""
    columns = tempo2.columns(write_par(tim.with_suffix(".par"), ""), tim, "freq", "sat", "err")
    return [(float(f), 86400 * Fraction(t), float(e)) for f, t, e in zip(*columns, strict=True)]


def assert_same_toas(found, meant, delays_ns):
    for (mhz, before, error), toa, delay in zip(meant, found, delays_ns, strict=True):
        assert toa[::2] == pytest.approx((mhz, error))
        assert float(1e9 * (toa[1] - before)) == pytest.approx(delay, abs=2)  # it rounds to 0.6 ns


@pytest.mark.parametrize("more", ["", ONLY_TEMPO2])
def test_the_quick_tests_know_what_tempo2_finds_in_a_tim_file(tempo2, tmp_path, more):
    save(tmp_path, "in.tim", INCLUDED + more)
    found = toas_in(tempo2, save(tmp_path, "a.tim", TOP))
    assert_same_toas(found, TEMPO2_FINDS[more], [0] * len(found))


@pytest.mark.parametrize("more", ["", ONLY_TEMPO2, None])
def test_a_tim_file_means_the_same_after_inject(tempo2, tmp_path, more):
    names = "".join(f"  {'C' * n}x 600.5 58600 1 gbt\n" for n in range(24, 36))
    save(tmp_path, "in.tim", INCLUDED + (names if more is None else more))
    tim = save(tmp_path, "a.tim", TOP)
    study = write_study(tmp_path, tiny_study(observing={"epochs": 12}))
    command("inject", study, "--tim", tim, "--out", tmp_path)
    delays = pd.read_csv(tmp_path / "injected.csv")["delay_ns"]
    assert_same_toas(toas_in(tempo2, tmp_path / "injected.tim"), toas_in(tempo2, tim), delays)


def under_de440(par, folder):
    """Only two ephemerides are at hand."""
    return save(folder, "a.par", re.sub(r"(?m)^EPHEM\b.*", "", par.read_text()) + "\nEPHEM DE440\n")


@pytest.mark.parametrize(
    "stem",
    [
        *(f"epta/{n}/{n}" for n in ("J1022+1001", "J1600-3053", "J1738+0333", "J1857+0943")),
        *("uwl/J1643-1224", "uwl/J1939+2134"),
    ],
)
def test_real_pairs(tempo2_with_every_site, real_data, tmp_path, stem):
    tempo2, par = tempo2_with_every_site, under_de440(real_data / f"{stem}.par", tmp_path)
    tim = real_data / f"{stem}{'_all' * stem.startswith('epta')}.tim"
    timed, _ = read(par, tim, clock_dir=tempo2.home / "clock")
    ours, period = timed.solution.residuals(), timed.solution.period
    assert apart(ours, tempo2.residuals(par, tim, 3000), period) < AGREED
    assert apart(ours, tempo2.residuals(*written(timed, tmp_path), 3000), period) < AGREED


@pytest.mark.parametrize("number", range(13))
def test_real_par_files(tempo2, real_data, tmp_path, number):
    par = under_de440(sorted(real_data.glob("par/*.par"))[number], tmp_path)
    # Our residuals hold the DMX delays, and an orbit stretches those by up to a part in 10⁴.
    par.write_text(re.sub(r"(?m)^DMX.*", "", par.read_text()))
    tempo2.make_ideal(par, tmp_path / "a.tim")
    timed, _ = read(par, tmp_path / "a.tim", dialect="tempo2")
    assert timed.residuals.values.std() < AGREED
    assert tempo2.residuals(*written(timed, tmp_path)).std() < AGREED
