"""The figures that any study gets: what they show, and that they can be read."""

import io
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest
from layout import faults, kept_figures, looked_at, pdf_of, print_faults, wording_faults
from matplotlib.figure import Figure
from stages import run_stages
from support import KOLMOGOROV, PULSAR, tiny_case, tiny_study

from psrefract import PsrefractError
from psrefract.ensemble.figures import reading
from psrefract.ensemble.figures.case import CaseFiles, draw_case_figure
from psrefract.ensemble.figures.catalogue import CASE_FIGURES
from psrefract.ensemble.figures.labels import channel_label
from psrefract.ensemble.figures.rms import draw_rms
from psrefract.estimators.series.background import background_power
from psrefract.files.pages import write_page
from psrefract.files.plotting.style import drawing
from psrefract.study.load import cases_of, combine

TERMS = ("dm", "dm_centre", "dm_image", "geo", "bary", "diff")
NO_SCREEN = {"spectrum": "gaussian", "correlation_scale_au": 50, "dm_rms_pc_cm3": 0, "beta": 4}
UNEVEN_MJDS = (58000 + np.random.default_rng(0).uniform(0, 6000, 40)).tolist()
AWKWARD = {
    "one channel, one realisation, three epochs in a week": {
        "realisations": 1,
        "observing": {"epochs": 3, "span_yr": 0.02},
        "pulsars": {"p": PULSAR | {"frequencies_ghz": [1.4]}},
        "models": {"mean": []},
        "weightings": ["ism"],
    },
    "two close channels, uneven epochs, long names": {
        "pulsars": {"P" * 64: PULSAR | {"frequencies_ghz": [1.4, 1.4001], "mjds": UNEVEN_MJDS}},
        "media": {"m" * 64: KOLMOGOROV},
        "models": {"a_model_with_a_very_long_name_" * 2: [2]},
    },
    "constant terms": {
        "pulsars": {"p": PULSAR | {"frequencies_ghz": [0.05, 30]}},
        "media": {"none": NO_SCREEN},
        "models": {"2_term": [2]},
        "weightings": ["formal"],
    },
}


def drawn(folder, **changes):
    """Run a case's stages and draw it. Gives the case, its files, and its figures by name."""
    (case,) = cases_of(combine([tiny_study(**changes)]))
    files = run_stages(case, folder)
    stored = CaseFiles(
        files.weights, [files.terms], [files.fits], [files.covariances], [files.delays]
    )
    figures = {name: draw_case_figure(name, case, stored, []) for name in CASE_FIGURES}
    figures["rms"] = draw_rms(files.summary, files.bound_table, [])
    return SimpleNamespace(case=case, files=files, stored=stored, figures=figures)


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """The realisation shown is odd, so its ISM weights are those of the second fold."""
    return drawn(tmp_path_factory.mktemp("figures"), realisations=5, figures={"realisation": 3})


def all_faults(figures):
    return [
        f"{name}: {fault}"
        for name, figure in figures.items()
        for fault in print_faults(pdf_of(figure))
        + faults(looked_at(figure))
        + wording_faults(figure)
    ]


def panels(figure, kind, rows):
    """The series or the spectra of a page, by row."""
    chosen = [axes for axes in figure.axes if (axes.get_xscale() == "log") == (kind == "spectra")]
    return [[chosen.pop(0) for _ in range(count)] for count in rows]


def test_each_figure_can_be_printed_as_it_is(study):
    assert all_faults(study.figures) == []


@pytest.mark.parametrize("changes", AWKWARD.values(), ids=AWKWARD)
def test_an_awkward_study_can_be_read_too(changes, tmp_path):
    assert all_faults(drawn(tmp_path, **changes).figures) == []


def test_close_channels_have_labels_that_differ():
    pulsars = {"P+1.a": PULSAR | {"frequencies_ghz": [0.70049, 1.4, 1.4001, 3]}}
    labels = [channel_label(tiny_case(pulsars=pulsars), n) for n in range(4)]
    assert labels == ["0.7005 GHz", "1.4 GHz", "1.4001 GHz", "3 GHz"]


def test_the_layout_check_finds_each_kind_of_fault(tmp_path):
    with kept_figures() as figures, drawing([tmp_path / "bad.png"], 2, 2) as figure:
        figure.add_subplot()
        for x, text in ((0.5, "first"), (0.52, "second"), (0.95, "beyond")):
            figure.text(x, 0.5, text)
    expected = {"'first' overlaps 'second'", "'beyond' is cut off", "'first' lies on a panel"}
    assert expected <= set(faults(figures[0]))


def test_the_checks_of_print_find_each_kind_of_fault():
    with drawing([], 2, 2) as figure:
        figure.add_subplot(xlabel="ns²").set_title("4_term", loc="center")
        figure.text(0, 0, "realisation 0, $x^2$", size=8)
    assert print_faults(pdf_of(figure)) == ["text of 5.6 pt", "a width of 2 in"]
    assert set(wording_faults(looked_at(figure))) == {
        *("'4_term' is a title", "'4_term' is code", "'realisation 0' is code"),
        "'ns²' has small glyphs",
    }
    (unstyled := Figure((3.32, 2))).text(0, 0, "a")
    assert print_faults(pdf_of(unstyled)) == ["a font that is not embedded TrueType"]


def test_the_delays_drawn_are_the_stored_rows_of_the_chosen_realisation(study):
    figure, rows = study.figures["delays"], pd.read_parquet(study.files.delays)
    assert [text.get_text() for text in figure.texts[:3]] == ["0.7 GHz", "1.5 GHz", "3.1 GHz"]
    names = ["flux", *(f"{term}_ns" for term in reversed(TERMS))]
    for strip, name in zip(panels(figure, "series", [3] * 7), names, strict=True):
        assert strip[0].get_ylabel().endswith("(ns)") == (name != "flux")
        for axes, frequency in zip(strip, (0.7, 1.5, 3.1), strict=True):
            values = rows[(rows.realisation == 3) & (rows.frequency_ghz == frequency)][name]
            expected = values - values.mean() if name in ("dm_ns", "diff_ns") else values
            np.testing.assert_allclose(axes.lines[0].get_ydata(), expected, atol=1e-6)


def test_the_corrected_times_drawn_are_the_stored_ones_each_once_on_shared_scales(study):
    series = pd.read_parquet(study.files.t_inf).query("realisation == 3")
    stored = dict(list(series.groupby(["model", "weighting"]).t_inf_ns))
    keys = [[(f"{n}_term", "formal"), (f"{n}_term", "ism")] for n in (4, 3, 2, 1)]
    keys.append([("high_frequency", "formal")])
    figure, rows = study.figures["t_inf"], list(map(len, keys))
    assert len(figure.axes) == 2 * sum(rows)
    for strip, names in zip(panels(figure, "series", rows), keys, strict=True):
        for axes, key in zip(strip, names, strict=True):
            expected = stored[key] - stored[key].mean()
            np.testing.assert_allclose(axes.lines[0].get_ydata(), expected, atol=1e-4)
    for strip in panels(figure, "series", rows) + panels(figure, "spectra", rows):
        assert len({axes.get_ylim() for axes in strip}) == 1


def test_a_drawn_spectrum_integrates_to_the_variance_of_its_series(study):
    ((series,),), ((spectrum,),) = (
        panels(study.figures["t_inf"], kind, [1]) for kind in ("series", "spectra")
    )
    frequencies, decades = spectrum.lines[0].get_data()
    variance = series.lines[0].get_ydata().var()
    # All but the sliver below 1/T, which is not drawn.
    assert 0.85 < np.trapezoid(10**decades, frequencies) / variance < 1.01
    assert float(spectrum.get_title("right").split()[1]) == pytest.approx(variance**0.5, rel=5e-3)


@pytest.mark.parametrize("name", ["t_inf", "correlation"])
def test_without_its_rows_a_figure_is_the_same(study, name):
    kept, dropped = (
        pdf_of(draw_case_figure(name, study.case, files, []))
        for files in (study.stored, study.stored._replace(delays=[]))
    )
    assert kept == dropped


def test_rows_that_lack_the_realisation_are_refused(study):
    case = study.case.changed(figures={"realisation": 5})
    with pytest.raises(PsrefractError, match=r"delays\.parquet: realisation 5 is missing"):
        draw_case_figure("delays", case, study.stored, [])


def test_a_style_is_applied_over_ours_even_when_the_figure_is_saved_later(study):
    style = {"axes.prop_cycle": "cycler(color=['ff0000'])", "pdf.fonttype": "3"}
    case = study.case.changed(figures={"style": style | {"savefig.bbox": "tight"}})
    figure = draw_case_figure("scaling", case, study.stored, [])
    figure.savefig(picture := io.StringIO(), format="svg")
    assert "#ff0000" in picture.getvalue()
    assert "#0072b2" not in picture.getvalue()
    assert print_faults(pdf_of(figure)) == []


def test_a_wider_font_gets_wider_margins(study):
    style = {"font.family": "DejaVu Sans", "mathtext.fontset": "dejavusans"}
    figure = draw_case_figure(
        "delays", study.case.changed(figures={"style": style}), study.stored, []
    )
    assert figure.axes[0].get_position().x0 > study.figures["delays"].axes[0].get_position().x0
    assert faults(looked_at(figure)) == []


def test_rms_against_frequency_is_the_median_of_the_rows(study):
    rows = pd.read_parquet(study.files.delays).groupby(["frequency_ghz", "realisation"])
    lines = study.figures["scaling"].axes[0].lines[: len(TERMS)]
    for line, term in zip(lines, TERMS, strict=True):
        expected = rows[f"{term}_ns"].std(ddof=0).groupby("frequency_ghz").median()
        np.testing.assert_allclose(line.get_data(), [expected.index, expected], rtol=1e-6)


def test_ensemble_spectra_are_the_stored_medians(study):
    terms = pd.read_parquet(study.files.terms).query("term == 'geo' and frequency_ghz == 3.1")
    fits = pd.read_parquet(study.files.fits).query("model == '2_term' and weighting == 'ism'")
    for name, title, label, rows in (
        ("delay_spectra", "Geo", "3.1 GHz", terms),
        ("t_inf_spectra", "2-term fit", "ISM weights", fits),
    ):
        (axes,) = (axes for axes in study.figures[name].axes if axes.get_title("left")[4:] == title)
        (line,) = (line for line in axes.lines if line.get_label() == label)
        np.testing.assert_allclose(line.get_xdata(), rows.spectrum_frequency_per_yr.iloc[0], 1e-6)
        np.testing.assert_allclose(line.get_ydata(), np.median(list(rows.spectrum_ns2_yr), 0), 1e-6)


def test_the_correlations_are_those_of_the_rows(study):
    rows = pd.read_parquet(study.files.delays)
    quantities = rows.total_ns + rows.noise_ns, rows.total_ns - rows.dm_ns
    for axes, values in zip(study.figures["correlation"].axes[:2], quantities, strict=True):
        expected = np.mean([np.corrcoef(each.T) for each in np.reshape(values, (5, 48, 5))], axis=0)
        np.testing.assert_allclose(axes.images[0].get_array(), expected, atol=1e-6)


def test_no_more_realisations_are_read_than_the_limit(study, monkeypatch):
    monkeypatch.setattr(reading, "MOST_REALISATIONS", 2)
    read = reading.read_fits([study.files.fits], ["rms_ns"])["2_term", "formal"]["rms_ns"]
    stored = pd.read_parquet(study.files.fits).query("model == '2_term' and weighting == 'formal'")
    assert list(read) == list(stored.rms_ns[:2])


def test_a_figure_is_the_same_file_on_every_run(study, tmp_path):
    runs = [[tmp_path / f"{run}.{kind}" for kind in ("pdf", "png")] for run in "ab"]
    for paths in runs:
        draw_case_figure("scaling", study.case, study.stored, paths)
    assert [path.read_bytes() for path in runs[0]] == [path.read_bytes() for path in runs[1]]


def test_the_background_has_the_power_of_its_strain():
    year, hertz = 365.25 * 86400, np.array([3e-9, 1e-7])
    strain = 2.4e-15 * (hertz * year) ** (-2 / 3)
    seconds_cubed = strain**2 / (12 * np.pi**2 * hertz**3)
    np.testing.assert_allclose(background_power(hertz * year), seconds_cubed * 1e18 / year)


def test_the_page_of_tables_rounds_numbers_but_not_names(tmp_path):
    table, page = tmp_path / "summary.csv", tmp_path / "tables.html"
    table.write_text("pulsar,rms_ns,note\n" + "1855.0901,69.0652839,a<b\n" * 2003)
    write_page([str(table)], str(page))
    text = page.read_text()
    assert text.count('<td>1855.0901</td><td class="number">69.07</td><td>a&lt;b</td>') == 2000
    assert "3 more rows" in text
