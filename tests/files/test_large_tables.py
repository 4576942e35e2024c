"""Tables of many rows, which take a quicker way if they are plain."""

import numpy as np
import pandas as pd
import pytest
from in_process import refusal
from made_up_array import write_pair

import psrefract
from psrefract.files import large_tables
from psrefract.toas import sizes, table

PLAIN = """\
mjd,frequency_mhz,residual_us,error_us,system,flux_mjy
56000.25,800,-1.5,0.1,low,2
56000.5,1400,2e-1,0.25,"high, new",
56030,800,3,1,,1.5
"""
#: Each is a change to that table, and whether the quicker way can still take it.
CHANGES = {
    "none": (lambda text: text, True),
    "a title": (lambda text: "# Residuals\n\n" + text, True),
    "Windows": (lambda text: text.replace("\n", "\r\n"), True),
    "tabs": (lambda text: text.replace(",", "\t").replace("\t new", ", new"), True),
    "a comment": (lambda text: text + "#56060,800,3,1,,1.5\n", False),
    "a second header": (lambda text: text + text, False),
    "a padded name": (lambda text: text.replace("low", " low "), False),
    "a decimal comma": (lambda text: text.replace(",", ";").replace(".", ","), False),
    "a word for a gap": (lambda text: text.replace("1.5\n", "n/a\n"), False),
    "a byte-order mark": (lambda text: "\ufeff" + text, False),
}


@pytest.mark.parametrize("change", CHANGES)
def test_both_ways_read_the_same(tmp_path, monkeypatch, change):
    changed, is_plain = CHANGES[change]
    (path := tmp_path / "a.csv").write_bytes(changed(PLAIN).encode())
    careful = psrefract.load_residuals(path)
    monkeypatch.setattr(large_tables, "_LARGE", 0)
    if is_plain:
        monkeypatch.delattr(table, "read_table")
    pd.testing.assert_frame_equal(psrefract.load_residuals(path), careful, check_exact=True)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("-1.5", "nan", "line 2: residual_us is 'nan'"),
        ("-1.5", "", "line 2: residual_us is empty"),
        ("56030,800", "56030,0.8", "row 3 below the header: frequency_mhz is 0.8"),
    ],
)
def test_the_quicker_way_passes_no_bad_value(tmp_path, monkeypatch, old, new, words):
    monkeypatch.setattr(large_tables, "_LARGE", 0)
    (tmp_path / "a.csv").write_text(PLAIN.replace(old, new))
    assert words in refusal("mitigate", tmp_path / "a.csv", "--out", tmp_path)


def test_every_missing_column_is_named_with_the_nearest_that_is_there(tmp_path):
    frame = pd.DataFrame({"mjd": [56000], "freq_mhz": [800], "resid_us": [1], "flag": [1]})
    frame.to_csv(tmp_path / "a.csv", index=False)
    words = r"frequency_mhz \(is it freq_mhz\?\) or residual_us \(is it resid_us\?\) or error_us\."
    for source in (frame, tmp_path / "a.csv"):
        with pytest.raises(psrefract.PsrefractError, match=words):
            psrefract.load_residuals(source)


def test_too_many_toas_are_refused_from_a_part_of_them(monkeypatch):
    monkeypatch.setattr(sizes, "_PART", 30_000)
    mjds, mhz = np.meshgrid(50000 + np.arange(2000), np.linspace(700, 4000, 64), indexing="ij")
    frame = pd.DataFrame({"mjd": mjds.ravel(), "frequency_mhz": mhz.ravel()})
    with pytest.raises(
        psrefract.PsrefractError, match=r"even taking one TOA in 5\. Its 2,000 epochs"
    ):
        psrefract.fit(frame.assign(residual_us=0.0, error_us=1.0))


def test_so_is_a_large_tim_file_unless_its_commands_may_leave_toas_out(tmp_path, monkeypatch):
    monkeypatch.setattr(sizes, "_PART", 4000)
    write_pair(tmp_path)
    lines = "".join(f"t {700 * (1 + n % 2)} {50000 + n // 2}.0 1 @\n" for n in range(12_000))
    for commands, words in (
        ("", "even taking one TOA in 3"),
        ("EMAX 5\n", r"tim: Its 6,000 epochs"),
    ):
        (tmp_path / "parts/toas.tim").write_text(f"FORMAT 1\n{commands}{lines}")
        with pytest.raises(psrefract.PsrefractError, match=words):
            psrefract.fit((tmp_path / "a.par", tmp_path / "a.tim"), window_days=0.5)
