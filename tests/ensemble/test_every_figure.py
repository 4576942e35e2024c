"""Every figure of every target, as an author gets it: from the workflow, and from ``plot``."""

import re
import shutil

import numpy as np
import pandas as pd
import pytest
from layout import faults, looked_at, pdf_of, print_faults, wording_faults
from promises import broken_promises
from support import psrefract, write_study

from psrefract import PsrefractError, __version__, load_study, plot
from psrefract.ensemble.figures.catalogue import CASE_FIGURES

pytestmark = pytest.mark.slow

TARGETS = ("figures", "paper", "strategy", "validation")
CHANNELS = {"frequencies_ghz": [0.7, 1.0, 1.5, 2.2, 3.1]}
STUDY = {
    "seed": 77,
    "realisations": 4,
    "realisations_per_job": 3,
    "pulsars": {name: own | CHANNELS for name, own in load_study().settings["pulsars"].items()},
    "observing": {"epochs": 60},
    "joint": {"training_realisations": 10},
    "receivers": {
        "low_band": {"lowest_ghz": 0.7, "highest_ghz": 1.2},
        "high_band": {"lowest_ghz": 1.2, "highest_ghz": 3.1},
    },
    "validation": {
        "strengths": [2.5, 3],
        "axial_ratios": [1],
        "screens": 1,
        "width_refractive_scales": 10,
    },
}
#: The other cases have the same kinds of figure as this one.
CASE = "B1937+21@square_law"
NAMES = [
    *(f"paper/figure_{number}" for number in range(1, 9)),
    *("paper/scattering_sweep", "figures/rms", "validation/delays", "validation/errors"),
    *(f"figures/{CASE}@{name}" for name in CASE_FIGURES),
    *(f"strategy/{CASE}@{name}" for name in ("strategy", "sensitivity")),
]
DRAWING = {
    *("draw_paper_figure", "draw_case", "draw_rms", "draw_sweep"),
    *("draw_strategy", "draw_sensitivity", "draw_trials"),
}


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    pytest.importorskip("hasasia")
    folder = tmp_path_factory.mktemp("every_figure")
    psrefract("run", write_study(folder, STUDY), *TARGETS, "--cores", 1, cwd=folder)
    return folder / "results"


@pytest.fixture
def copy(results, tmp_path):
    return shutil.copytree(results.parent, tmp_path / "copy")


def dates(folder):
    return {path: path.stat().st_mtime_ns for path in folder.rglob("*") if path.is_file()}


def plotted(figure):
    """The points of each curve, and the cells of each map, as they would stand in a table."""
    for axes in figure.axes:
        if axes.axison and axes.get_label() != "<colorbar>":
            for line in axes.lines:
                if line.get_transform() is axes.transData:
                    yield from (np.asarray(values, float) for values in line.get_data())
            for image in [*axes.images, *axes.collections]:
                if image.get_array() is not None:
                    yield image.get_array().compressed()


def are_among(values, cells):
    values = values[np.isfinite(values)]
    return np.isclose(values[:, None], cells, rtol=1e-7, atol=1e-300).any(axis=1).all()


def rules_to_run(folder, study):
    printed = psrefract("run", write_study(folder, study), *TARGETS, "--dry-run", cwd=folder)
    table = (printed.stdout + printed.stderr).rpartition("Job stats:")[2]
    counts = dict(re.findall(r"^(\w+) +(\d+)$", table, re.MULTILINE))
    return {rule: int(n) for rule, n in counts.items() if rule not in (*TARGETS, "total")}


def test_each_pdf_is_fit_to_print_and_has_its_companions(results):
    pdfs = sorted(results.rglob("*.pdf"))
    kinds = {re.sub(r"[^/]*@\w+@", f"{CASE}@", str(path.relative_to(results))) for path in pdfs}
    assert kinds == {f"{name}.pdf" for name in NAMES}
    for path in pdfs:
        assert print_faults(path.read_bytes()) == [], path
        about = re.search(rb"/Subject\s\((.*?)\)", path.read_bytes())[1].decode()
        assert about.startswith(f"psrefract {__version__}, seed 77, engine paraboloid"), path
        assert path.with_suffix(".png").read_bytes().startswith(b"\x89PNG")
        assert len(pd.read_csv(path.with_suffix(".csv"))) > 1
        assert re.fullmatch(r"[A-Z].{150,}\.\n", path.with_suffix(".txt").read_text("utf-8"))
    assert [broken_promises(target, results) for target in TARGETS] == [[]] * 4


@pytest.mark.parametrize("name", NAMES)
def test_plot_gives_the_workflows_figure_and_its_table_has_what_it_plots(results, name):
    before, figure = dates(results.parent), plot(results, name)
    assert dates(results.parent) == before
    assert pdf_of(figure) == (results / f"{name}.pdf").read_bytes()
    assert figure.caption + "\n" == (results / f"{name}.txt").read_text("utf-8")
    assert faults(looked_at(figure)) + wording_faults(figure) == []

    table = pd.read_csv(results / f"{name}.csv").select_dtypes("number")
    columns = [np.unique(table[column].dropna()) for column in table]
    series = list(plotted(figure))
    assert series
    for values in series:
        names_in_rows = "rms" in name or "@strategy" in name
        if not (names_in_rows and values.max() < 12):  # such a row's place is no quantity
            forms = (values, 10 ** values.clip(max=300))  # a spectrum is drawn as its logarithm
            assert any(are_among(form, cells) for form in forms for cells in columns)


def test_another_realisation_is_the_stored_one_with_or_without_its_rows(results, copy):
    figure = plot(results, "paper/figure_7", realisation=3)
    stored = pd.read_parquet(results / "t_inf" / f"{CASE}@00003-00003.parquet")
    t_inf = stored.query("model == '4_term' and weighting == 'ism'").t_inf_ns
    np.testing.assert_allclose(figure.axes[1].lines[0].get_ydata(), t_inf - t_inf.mean(), atol=1e-4)
    shutil.rmtree(copy / "results" / "delays")
    assert pdf_of(plot(copy / "results", "paper/figure_7", realisation=3)) == pdf_of(figure)


def test_plot_names_a_missing_result(copy):
    (copy / "results" / "covariances" / f"{CASE}@00003-00003.parquet").unlink()
    with pytest.raises(PsrefractError, match=r"00003\.parquet: .* missing.* target figures"):
        plot(copy / "results", f"figures/{CASE}@correlation")


@pytest.mark.parametrize("name", ["summary.csv", "study.yaml"])
def test_plot_refuses_a_result_that_has_been_cut_short(copy, name):
    lines = (path := copy / "results" / name).read_text().splitlines(keepends=True)
    path.write_text("".join(lines[: len(lines) // 2]))
    with pytest.raises(PsrefractError, match=f"{name}: .* edited or damaged"):
        plot(copy / "results", "figures/rms")


def test_one_figure_of_the_paper_is_redrawn_alone(copy):
    (pdf := copy / "results/paper/figure_6.pdf").rename(kept := copy / "kept.pdf")
    before = dates(copy / "results")
    psrefract("run", "study.yaml", *TARGETS, "--cores", 1, cwd=copy)
    changed = {path for path, date in dates(copy / "results").items() if before.get(path) != date}
    assert {path.name.partition(".")[0] for path in changed} == {"figure_6"}
    assert pdf.read_bytes() == kept.read_bytes()


def test_another_realisation_redraws_only_the_figures_that_show_one(copy):
    shutil.rmtree(copy / "results" / "delays")  # as a user may, to save room
    planned = rules_to_run(copy, STUDY | {"figures": {"realisation": 3}})
    assert planned == {"record_study": 1, "draw_paper_figure": 6, "draw_case": 4}


def test_a_style_and_an_edit_to_its_file_redraw_and_simulate_nothing(copy):
    (style := copy / "mine.mplstyle").write_text("lines.linewidth: 2\n")
    study, target = STUDY | {"figures": {"style": style.name}}, "results/paper/figure_1.pdf"
    assert set(rules_to_run(copy, study)) == {"record_study", *DRAWING}
    stored = {path: date for path, date in dates(copy).items() if path.suffix == ".parquet"}
    versions = [(copy / target).read_bytes()]
    for width in (2, 3):
        style.write_text(f"lines.linewidth: {width}\n")
        psrefract("run", "study.yaml", target, "--cores", 1, cwd=copy)
        versions.append((copy / target).read_bytes())
    assert len(set(versions)) == 3
    assert stored.items() <= dates(copy).items()
    style.unlink()
    assert pdf_of(plot(copy / "results", "paper/figure_1")) == versions[-1]


def test_the_report_shows_the_captions(copy):
    psrefract("run", "study.yaml", *TARGETS, "--report", "report.html", cwd=copy)
    page = (copy / "report.html").read_text("utf-8")
    for name in NAMES:
        opening = (copy / "results" / f"{name}.txt").read_text("utf-8")[:18]
        assert opening in page, name
