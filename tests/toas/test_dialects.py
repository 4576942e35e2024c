"""Files that tempo2 and PINT read differently, and what ``inject`` makes of them."""

from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from in_process import command
from pint.toa import read_toa_file
from saving import save
from support import DATA, tiny_study, write_study
from tempo2_rules import tempo2_reads

from psrefract import PsrefractWarning
from psrefract.toas.par_tim.dialect import Dialect
from psrefract.toas.par_tim.messages import hushed
from psrefract.toas.par_tim.tim import read_tim

TOP = """\
C the HEAD of the list
FORMAT 1
EQUAD 3
EFAC 2
TIME 0.1
one 800 55000.1 4 gbt -to 1e-6 -f A
INCLUDE in.tim
TIME 0.2
two 900 55001.1 4 gbt
SKIP
TIME 7
NOSKIP
TIME -0.3
three 1000 55002.1 4 gbt -to 2e-6
"""
INCLUDED = """\
FORMAT 1
four 1400 55010.1 1 gbt
TIME -1
EFAC 5
Cfive 1400 55011.1 1 gbt
FMIN 500
six 430 55012.1 1 gbt
 Crab.ar 1400 55013.1 1 gbt
"""
ONLY_TEMPO2 = """\
SIGMA 0.5
T2EFAC -f A 3
GLOBAL_EFAC 1.5
I seven 1400 55014.1 1 gbt
eight 1400 55015.1 1 gbt -addsat +1 -f A
end
nine 1400 55016.1 1 gbt
"""


def pint_reads(path):
    with hushed():
        toas = read_toa_file(str(path))[0]
    return [
        (
            toa.freq.value,
            86400 * (Fraction(toa.mjd.jd1) - Fraction("2400000.5") + Fraction(toa.mjd.jd2))
            + Fraction(toa.flags.get("to", 0)),
            toa.error.value,
        )
        for toa in toas
    ]


def assert_means_the_same(tmp_path, tim, reads, *options):
    study = write_study(tmp_path, tiny_study(observing={"epochs": 12}))
    command("inject", study, "--tim", tim, *options, "--out", tmp_path / "out")
    meant, delays = reads(tim), pd.read_csv(tmp_path / "out/injected.csv")["delay_ns"]
    assert len(meant) > 3
    for program in (tempo2_reads, pint_reads):
        pairs = zip(meant, program(tmp_path / "out/injected.tim"), delays, strict=True)
        for (mhz, before, error), (mhz_after, after, error_after), delay in pairs:
            assert (mhz_after, error_after) == pytest.approx((mhz, error))
            assert float(1e9 * (after - before)) == pytest.approx(delay, abs=0.05)


@pytest.mark.parametrize("more", ["", ONLY_TEMPO2])
def test_a_tempo2_file_means_the_same_to_both_after_inject(tmp_path, more):
    save(tmp_path, "in.tim", INCLUDED + more)
    assert_means_the_same(tmp_path, save(tmp_path, "a.tim", TOP), tempo2_reads)


@pytest.mark.parametrize(
    ("header", "options"), [("C PINT_version: 1\n", []), ("", ["--dialect=pint"])]
)
def test_a_pint_file_means_the_same_to_both_after_inject(tmp_path, header, options):
    save(tmp_path, "in.tim", INCLUDED)
    tim = save(tmp_path, "a.tim", header + TOP)
    assert_means_the_same(tmp_path, tim, pint_reads, *options)


def test_leading_blanks_go_on_protecting_names(tmp_path):
    assert_means_the_same(tmp_path, DATA / "cases/leading_blanks.tim", tempo2_reads)


@pytest.mark.parametrize("length", range(24, 36))
def test_a_protected_name_is_never_taken_for_the_parkes_format(tmp_path, length):
    tim = read_tim(save(tmp_path, "a.tim", f"FORMAT 1\n  {'C' * length}x 600.5 58600 1 gbt\n"))
    again = save(tmp_path, "again.tim", tim.text([toa for _, toa in tim.toas]))
    assert pint_reads(again) == tempo2_reads(again) == [(600.5, 58600 * 86400, 1)]


@pytest.mark.parametrize("name", ["J1022+1001", "J1600-3053", "J1738+0333", "J1857+0943"])
def test_epta_files_hold_what_tempo2_finds(real_data, name):
    path = real_data / "epta" / name / f"{name}_all.tim"
    with hushed():
        toas = [toa for _, toa in read_tim(path).toas]
    ours = [86400 * Fraction(t.mjd) + Fraction(t.time) + Fraction(t.flag("-to") or 0) for t in toas]
    theirs = [seconds for _, seconds, _ in tempo2_reads(path)]
    assert np.abs(np.subtract(ours, theirs)).max() < 1e-12


TEMPO2 = Dialect("tempo2", "a.par has EPHVER")
CHIME, CRAB, OTHER = (f"{name} 600 58600.1 1 gbt\n" for name in ("CHIME_1", "Crab_1", "guppi_1"))


@pytest.mark.parametrize(
    ("text", "hint", "expected", "count"),
    [
        (CHIME * 2, None, None, 2),
        (CHIME + OTHER, None, None, 2),
        (CHIME + OTHER + CRAB, TEMPO2, None, 2),
        (CRAB * 2, None, None, 2),
        (CRAB + OTHER, TEMPO2, None, 1),
        (CRAB + OTHER, TEMPO2, 2, 2),
        (CHIME + OTHER, None, 1, 1),
        (CHIME + OTHER, Dialect.chosen("tempo2"), 2, 1),
    ],
)
def test_a_c_in_column_1_is_judged_by_the_evidence(tmp_path, caplog, text, hint, expected, count):
    caplog.set_level("INFO", "psrefract")
    assert len(read_tim(save(tmp_path, "a.tim", f"FORMAT 1\n{text}"), hint, expected).toas) == count
    assert "C or I in column 1 marks" in caplog.text


def test_what_tempo2_passes_over_in_its_own_file_is_named(tmp_path):
    tim = save(tmp_path, "a.tim", f"FORMAT 1\n{OTHER}bad {OTHER}")
    with pytest.warns(PsrefractWarning, match="tempo2 finds no TOA on 1 line.* line 3 of a.tim"):
        assert len(read_tim(tim, TEMPO2).toas) == 1
