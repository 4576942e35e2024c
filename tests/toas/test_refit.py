"""Refitting, and the diagnosis of a timing model that does not fit."""

import re
from decimal import Decimal

import numpy as np
import pytest
from in_process import command
from saving import save

from psrefract import PsrefractWarning, fit
from psrefract.toas.options import ReadOptions
from psrefract.toas.par_tim.residuals import read_pair

PAR = """\
PSR J0600-0000
RAJ 06:00:00
DECJ 00:00:00
F0 200 1
F1 0 1
PEPOCH 55000
DM 0 1
UNITS TDB
"""
DAYS = np.repeat(np.arange(0, 1200, 30), 3)
MEGAHERTZ = np.tile([700.0, 1400.0, 2800.0], 40)
PER_DM = 1 / 2.41e-4 / MEGAHERTZ**2
WALK = 1e-3 * np.repeat(np.random.default_rng(0).standard_normal(40).cumsum(), 3)
LATER = DAYS > 600


def read(tmp_path, delays, par=PAR, **options):
    lines = [
        f"x.ar {mhz} {55000 + int(day) + Decimal(delay) / 86400:.18f} 0.1 @ -sys {'AB'[int(new)]}\n"
        for day, mhz, delay, new in zip(DAYS, MEGAHERTZ, delays.tolist(), LATER, strict=True)
    ]
    tim = save(tmp_path, "a.tim", "FORMAT 1\n" + "".join(lines))
    return read_pair(save(tmp_path, "a.par", par), tim, ReadOptions(**options))


def test_a_refit_takes_the_timing_errors_and_leaves_the_dm(tmp_path):
    orbit = "BINARY ELL1\nPB 77\nA1 0.001 1\nTASC 55000\nEPS1 0\nEPS2 0\n"
    par = f"{PAR}DMEPOCH 55000\nDM1 0 1\nJUMP -sys B 0 1\n{orbit}"
    faults = 1e-8 * DAYS + 1e-11 * DAYS**2 + 2e-5 * LATER + 1.02e-3 * np.sin(2 * np.pi * DAYS / 77)
    timed = read(tmp_path, faults + WALK * PER_DM, par, refit=True)
    assert timed.solution.model.A1.value == pytest.approx(1.02e-3, abs=2e-8)
    t_inf, dm = np.linalg.lstsq(
        np.column_stack([np.ones(3), PER_DM[:3]]), timed.residuals.values.reshape(-1, 3).T
    )[0]
    assert np.ptp(t_inf) < 3e-8
    assert np.ptp(dm - WALK[::3]) < 1e-5
    assert timed.residuals.design.shape == (120, 6)  # DM1 is not among them


@pytest.mark.parametrize(
    ("delays", "lines", "cause"),
    [
        (1e-7 * DAYS, "", "parameters that do not fit these TOAs.*use --refit"),
        (2e-4 * (np.arange(120) == 7), "", "1 outlying TOA, of which the worst is line 9 of a.tim"),
        (1e-3 * DAYS**1.5, "", "that the pulses are miscounted"),
        (2e-5 * LATER, "", "an offset of the system"),
        (2e-5 * np.sin(DAYS / 50), "", "red noise"),
        (2e-5 * np.sin(DAYS / 50), "PMRV 3\n", "PMRV, on line 9 of a.par"),
        (WALK * PER_DM, "TRES 0.1\n", "changes of DM"),
    ],
)
def test_large_residuals_get_their_likely_cause(tmp_path, delays, lines, cause):
    with pytest.warns(PsrefractWarning) as said:
        misfit = read(tmp_path, delays, PAR + lines).misfit
    assert re.search(f"The likely cause is {cause}", str(said[-1].message))
    assert misfit is None if cause == "changes of DM" else re.match(cause, misfit)


@pytest.mark.filterwarnings("ignore::psrefract.PsrefractWarning")
@pytest.mark.parametrize(("seconds", "lost"), [(1e-7, False), (2.5e-3, True)])
def test_a_fit_that_has_lost_phase_says_so_in_its_summary(tmp_path, seconds, lost):
    pair = read(tmp_path, np.random.default_rng(0).uniform(-seconds, seconds, 120)).paths
    summary = " ".join(str(fit(tuple(pair))).split())
    assert ("The likely cause is that the pulses are miscounted" in summary) == lost


def test_a_steady_scattering_delay_that_the_par_file_lacks_does_not_bend_the_refit(tmp_path):
    delays = WALK * PER_DM + 3e-5 * (MEGAHERTZ / 700) ** -4.4
    moved = (read(tmp_path, delays, refit=True).residuals.values - delays).reshape(-1, 3)
    assert np.ptp(moved, axis=0).max() < 3e-8


def test_changes_of_dm_are_no_fault(tmp_path, recwarn):
    assert np.ptp(read(tmp_path, WALK * PER_DM).residuals.values) > 5e-5
    assert not recwarn


def rms_us(said):
    return [float(rms) for rms in re.findall(r"([\d.]+) us", re.search("leaves a w.*", said)[0])]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "toas", "tres"),
    [("J1022+1001", 2445, 1.022), ("J1738+0333", 1019, 2.722), ("J1857+0943", 1540, 1.209)],
)
def test_epta_pulsars_give_their_ntoa_and_tres(tmp_path, observatories, name, toas, tres):
    files = (observatories / "epta" / name / f"{name}{end}" for end in (".par", "_all.tim"))
    said = command("mitigate", *files, "--out", tmp_path)
    assert said.stdout.startswith(f"{toas} TOAs")
    assert rms_us(said.stderr) == [pytest.approx(tres, rel=0.2)]


@pytest.mark.slow
def test_toas_beyond_their_clock_file_are_counted(tmp_path, observatories):
    folder = observatories / "epta/J1600-3053"
    said = command("mitigate", *sorted(folder.glob("J1600*")), "--out", tmp_path)
    assert said.stdout.startswith("2982 TOAs")
    assert "eff2gps.clk does not cover 54 TOAs" in said.stderr


@pytest.mark.slow
def test_a_refit_mends_a_real_timing_model(tmp_path, observatories):
    files = (next(observatories.glob(f"{kind}/J1713*wb*")) for kind in ("par", "tim"))
    said = command("mitigate", *files, "--refit", "--ephemeris", "DE421", "--out", tmp_path)
    assert rms_us(said.stderr) == pytest.approx([4.2, 0.1], rel=0.1)
