"""Files that tempo2 and PINT read differently, and what ``inject`` makes of them."""

from fractions import Fraction

import pandas as pd
import pytest
from in_process import command
from pint.toa import read_toa_file
from saving import save
from support import DATA, tiny_study, write_study
from toas.dialects import INCLUDED, ONLY_TEMPO2, TEMPO2_FINDS, TOP

from psrefract import PsrefractWarning
from psrefract.toas.par_tim.dialect import Dialect
from psrefract.toas.par_tim.messages import hushed
from psrefract.toas.par_tim.tim import read_tim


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


def assert_means_the_same(tmp_path, tim, meant, *options):
    study = write_study(tmp_path, tiny_study(observing={"epochs": 12}))
    command("inject", study, "--tim", tim, *options, "--out", tmp_path / "out")
    delays = pd.read_csv(tmp_path / "out/injected.csv")["delay_ns"]
    assert len(meant) > 3
    pairs = zip(meant, pint_reads(tmp_path / "out/injected.tim"), delays, strict=True)
    for (mhz, before, error), (mhz_after, after, error_after), delay in pairs:
        assert (mhz_after, error_after) == pytest.approx((mhz, error))
        assert float(1e9 * (after - before)) == pytest.approx(delay, abs=0.05)


@pytest.mark.parametrize("more", ["", ONLY_TEMPO2])
def test_a_tempo2_file_means_the_same_to_pint_after_inject(tmp_path, more):
    save(tmp_path, "in.tim", INCLUDED + more)
    assert_means_the_same(tmp_path, save(tmp_path, "a.tim", TOP), TEMPO2_FINDS[more])


@pytest.mark.parametrize(
    ("header", "options"), [("C PINT_version: 1\n", []), ("", ["--dialect=pint"])]
)
def test_a_pint_file_means_the_same_to_pint_after_inject(tmp_path, header, options):
    save(tmp_path, "in.tim", INCLUDED)
    tim = save(tmp_path, "a.tim", header + TOP)
    assert_means_the_same(tmp_path, tim, pint_reads(tim), *options)


def test_leading_blanks_go_on_protecting_names(tmp_path):
    tim = read_tim(DATA / "cases/leading_blanks.tim")
    lines = tim.text([toa for _, toa in tim.toas]).splitlines()
    assert len(tim.toas) > 3
    assert [line for line in lines if line.startswith(("C", "I")) and line[1] != " "] == []


@pytest.mark.parametrize("length", range(24, 36))
def test_a_protected_name_is_never_taken_for_the_parkes_format(tmp_path, length):
    tim = read_tim(save(tmp_path, "a.tim", f"FORMAT 1\n  {'C' * length}x 600.5 58600 1 gbt\n"))
    again = save(tmp_path, "again.tim", tim.text([toa for _, toa in tim.toas]))
    assert pint_reads(again) == [(600.5, 58600 * 86400, 1)]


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
