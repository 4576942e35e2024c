import csv

import pytest
from hypothesis import given
from hypothesis import strategies as st

from psrefract import PsrefractError
from psrefract.ensemble.array.gather import gather
from psrefract.files.reports import read_csv, write_csv


def as_a_spreadsheet_reads(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.reader(file))


@pytest.mark.parametrize("name", ["=1+1", "+A1", "-2+3", "@SUM(A1)", "\t=1", "-1", "+5"])
def test_a_name_stays_text_and_a_number_stays_a_number(tmp_path, name):
    write_csv(path := tmp_path / "a.csv", [{"system": name, "x": -1.5, "y": "-0.25", "=z": -2}])
    header, row = as_a_spreadsheet_reads(path)
    assert (header[-1], row) == ("'=z", [f"'{name}", "-1.5", "-0.25", "-2"])


@given(st.lists(st.text("'=+-@ \t\n\",;1.eé", max_size=6), min_size=2, max_size=2))
def test_any_text_is_read_back_as_it_was(tmp_path_factory, cells):
    row = dict(zip(["system", "message"], cells, strict=True))
    write_csv(path := tmp_path_factory.getbasetemp() / "round_trip.csv", [row])
    assert read_csv(path) == [row]


def gathered(folder, screen, said=()):
    forecast = "choice,detectable_amplitude,gain\nas_observed,2e-15,1\nno_ism,1e-15,2\n"
    (folder / "forecast.csv").write_text(forecast)
    (folder / "screen.csv").write_text(screen)
    files = {name: str(folder / name) for name in ("table", "messages", "page")}
    gather({"A": str(folder / "screen.csv")}, said, **files)


def test_gathering_keeps_numbers_and_marks_text_once_and_the_page_shows_it_bare(tmp_path):
    gathered(tmp_path, "flux_sigma,receiver\n-1.5e-05,'=a\n", [("A", "warning", "--x is odd")])
    assert as_a_spreadsheet_reads(tmp_path / "table")[1] == ["A", "-1.5e-05", "'=a", "2e-15", "2"]
    assert as_a_spreadsheet_reads(tmp_path / "messages")[1] == ["A", "warning", "'--x is odd"]
    assert "<td>=a</td>" in (tmp_path / "page").read_text()


@pytest.mark.parametrize("screen", ["", "a,b\n", "a,b\n1", "a,b\n1,2\n1,2\n"])
def test_a_damaged_screen_is_never_gathered(tmp_path, screen):
    with pytest.raises(PsrefractError, match=r"screen\.csv: it .* Delete it"):
        gathered(tmp_path, screen)
