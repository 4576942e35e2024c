"""The figures of real data can go into a paper too."""

import pytest
from layout import faults, kept_figures, pdf_of, print_faults, wording_faults
from support import ROOT

import psrefract
from psrefract.cli.main import main

RESIDUALS = ROOT / "tests/release/reference_fit/residuals.csv"
PLACE = ["--ecliptic-longitude-deg", "300", "--ecliptic-latitude-deg", "40"]


@pytest.mark.slow
@pytest.mark.parametrize("words", [["mitigate"], ["fit", *PLACE]], ids=lambda words: words[0])
def test_a_commands_figure_can_be_printed_as_it_is(words, tmp_path):
    with kept_figures() as figures:
        assert main([*words, str(RESIDUALS), "--out", str(tmp_path)]) == 0
    figure, pdf = figures[0], pdf_of(figures[0])
    assert print_faults(pdf) + faults(figure) + wording_faults(figure) == []
    assert f"psrefract {psrefract.__version__}".encode() in pdf
    assert "infinite-frequency arrival time" in figure.caption
