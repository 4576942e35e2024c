"""The keys under ``figures``, and what ``plot`` refuses."""

import re

import matplotlib as mpl
import pytest
from support import tiny_study, write_study

from psrefract import PsrefractError, load_study, plot
from psrefract.study.describe import to_yaml

STYLE = """
# a comment
font.size : 9  # and another
axes.facecolor: "#EEEEEE"
text.color: 000000
axes.prop_cycle: cycler('color', ['k', 'r'])
"""


def style_in(source):
    return load_study(source).settings["figures"]["style"]


@pytest.mark.parametrize(
    ("given", "style"),
    [(None, None), ("none", None), ("ggplot", "ggplot"), ({"font.size": 9}, {"font.size": "9"})],
)
def test_a_style_is_none_a_name_or_some_settings(given, style):
    assert style_in({"figures": {"style": given}}) == style


def test_a_file_beside_the_study_means_what_matplotlib_reads_in_it_and_is_kept(tmp_path):
    (file := tmp_path / "mine.mplstyle").write_text(STYLE)
    study = load_study(write_study(tmp_path, {"figures": {"style": file.name}}))
    theirs = mpl.rc_params_from_file(file, use_default_template=False)
    assert dict(mpl.RcParams(study.settings["figures"]["style"])) == dict(theirs)
    file.unlink()
    (tmp_path / "copy.yaml").write_text(to_yaml(study))
    assert load_study(tmp_path / "copy.yaml") == study


def test_a_style_in_the_users_own_library_is_kept_too(tmp_path, monkeypatch):
    (tmp_path / "stylelib").mkdir()
    (tmp_path / "stylelib" / "thesis.mplstyle").write_text("font.size: 11")
    monkeypatch.setattr(mpl, "get_configdir", lambda: str(tmp_path))
    assert style_in({"figures": {"style": "thesis"}}) == {"font.size": "11"}


@pytest.mark.parametrize(
    ("figures", "message"),
    [
        ({"realisation": 4}, "figures.realisation is 4, but .* 4 realisations.* from 0 to 3"),
        ({"realisation": -1}, "figures.realisation is -1"),
        ({"style": "gplot"}, "figures.style is 'gplot'. There is no file .* mean ggplot"),
        ({"style": "x" * 5000}, "There is no file"),
        ({"style": ["ggplot"]}, "figures.style is"),
    ],
)
def test_a_bad_key_is_named(figures, message):
    with pytest.raises(PsrefractError, match=message):
        load_study(tiny_study(figures=figures))


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("font.sise: 9", "sets 'font.sise'.* mean font.size"),
        ("font.size: big", "sets font.size to 'big'"),
        ("font.size 9", "It must be KEY: VALUE"),
        ("backend: pdf", "not related to style"),
        ("text.usetex: True", "not written for LaTeX"),
    ],
)
def test_a_bad_line_of_a_style_file_is_named(line, message, tmp_path):
    (file := tmp_path / "mine.mplstyle").write_text(f"\n{line}\n")
    with pytest.raises(PsrefractError, match=f"{re.escape(str(file))}, line 2, .*{message}"):
        load_study({"figures": {"style": file}})


@pytest.mark.parametrize(
    ("folder", "name", "realisation", "message"),
    [
        ("absent", "figures/rms", None, "not the folder results/"),
        (".", "figures/rms", None, "not the folder results/"),
        ("results", "figures/rms.pdf", None, "Did you mean figures/rms?"),
        ("results", "paper/figure_6", None, "lacks pulsars.B1937"),
        ("results", "figures/rms", None, "summary.csv: .* missing. Run the study's target summary"),
        ("results", "figures/rms", 4, "realisation is 4. .* from 0 to 3"),
        ("results", "figures/rms", 1.5, "realisation is 1.5"),
    ],
)
def test_plot_says_what_is_wrong(folder, name, realisation, message, tmp_path):
    for place in (tmp_path, tmp_path / "results"):
        write_study(place, tiny_study())
    with pytest.raises(PsrefractError, match=message):
        plot(tmp_path / folder, name, realisation)
