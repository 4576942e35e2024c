"""Where clock files are found, and what holds beyond their ends. The files here are made up."""

import numpy as np
import pytest
from in_process import command, refusal
from offline import cache_ephemeris
from saving import save
from support import DATA

from psrefract import PsrefractError, PsrefractWarning, load_residuals
from psrefract.toas.par_tim.clocks import Clocks
from psrefract.toas.par_tim.toa import Toa

NONE = "40000 0\n99999 0"
#: It is 2 us to MJD 57000, and then has a last row that only marks its end.
ENDING = "50000 2e-6\n57000 2e-6\n59000 0"


def folder_of(tmp_path, name, **rows):
    for stem, text in ({"gps2utc": NONE} | rows).items():
        path = save(tmp_path, f"{name}/{stem}.clk", f"# UTC(A) UTC(B)\n{text}\n")
    return path.parent


def corrections(clocks, site, *mjds):
    return clocks.corrections([Toa("x", "1400", mjd, "1", site) for mjd in mjds])


def case(name):
    return DATA / "cases" / name / "a.par", DATA / "cases" / name / "a.tim"


@pytest.mark.parametrize(("tempo2", "micro"), [(True, [0, 2, 1, 0]), (False, [2, 2, 2, 2])])
def test_each_program_has_its_way_beyond_a_files_ends(tmp_path, tempo2, micro):
    clocks = Clocks("TAI", folder_of(tmp_path, "own", eff2gps=ENDING), tempo2)
    found = corrections(clocks, "eff", 49000, 56000, 58000, 60000)
    np.testing.assert_allclose(1e6 * found.seconds, micro)
    assert found.beyond.tolist() == [True, False, True, True]
    assert "eff2gps.clk does not cover 3 TOAs" in found.warnings[0]


@pytest.mark.parametrize(("site", "stem"), [("jbroach", "jbroach2jb"), ("leap", "leap2effix")])
def test_a_passing_fault_of_a_back_ends_clock_covers_the_dates_around_it(tmp_path, site, stem):
    rows = {stem: "56000 0\n56001 0.4\n56002 0\n99999 0", "jb2gps": ENDING, "effix2gps": ENDING}
    found = corrections(Clocks("TAI", folder_of(tmp_path, "own", **rows)), site, 55000, 56900)
    assert (found.seconds.tolist(), found.warnings) == ([2e-6, 2e-6], [])


def test_the_users_files_come_first_and_tempo2s_last(tmp_path, monkeypatch):
    rows = {"gbt2gps": "50000 1e-6\n60000 1e-6", "tai2tt_bipm01": "50000 32.185\n60000 32.185"}
    with pytest.raises(PsrefractError, match=r"clock file time_vla\.dat is not .* --clock-dir"):
        corrections(Clocks("TAI"), "vla", 55000)
    monkeypatch.setenv("TEMPO2", str(folder_of(tmp_path, "tempo2/clock", **rows).parent))
    own = folder_of(tmp_path, "own", gbt2gps="50000 5e-6\n60000 5e-6")
    found = corrections(Clocks("BIPM01", own), "gbt", 55000)
    assert found.seconds == pytest.approx([1.005e-3])
    assert [text.split()[-1] for text in found.notes] == ["gps2utc.clk.", "tai2tt_bipm01.clk."]


def test_the_commands_take_a_folder(tmp_path, monkeypatch):
    monkeypatch.setattr("psrefract.pulsar.mitigate.figure.draw_series", lambda *_: None)
    cache_ephemeris()
    words = "mitigate", *case("own_clock_file"), "--out", tmp_path / "out", "--clock-dir"
    own = folder_of(tmp_path, "own", pks2gps=NONE)
    assert "clock file tai2tt_bipm2020.clk is not in" in refusal(*words, own)
    assert "which is not a folder" in refusal(*words, own / "lost")
    name = "tai2tt_bipm2020.clk"
    (own / name).write_text("nonsense")
    assert f"{name}: PINT cannot read this clock file" in refusal(*words, own)
    (own / name).write_bytes((DATA / "cases/own_clock_file/clock" / name).read_bytes())
    assert command(*words, own).stdout.startswith("48 TOAs")


@pytest.mark.slow
def test_the_real_files_give_tempo2s_residuals(observatories):
    assert load_residuals(case("false_clock_warning"))["residual_us"].std() < 0.01
    with pytest.warns(PsrefractWarning, match="eff2gps.clk does not cover 27 TOAs"):
        assert load_residuals(case("clock_file_ends"))["residual_us"].std() < 0.01
