"""Looking at figures as a reader would: no text may overlap, or run off the page."""

from contextlib import contextmanager
from itertools import combinations
from unittest import mock

from matplotlib.figure import Figure
from matplotlib.text import Text


@contextmanager
def kept_figures():
    """Collect the figures that are saved, in place of their files."""
    figures = []

    def keep(figure, path, **options):
        path.touch()
        figure.set_dpi(200)
        if figure.get_layout_engine() is not None:
            figure.get_layout_engine().execute(figure)
        figure.texts_drawn = _texts_drawn(figure)
        figures.append(figure)

    with mock.patch.object(Figure, "savefig", keep):
        yield figures


def faults(figure):
    """What is cut off, lies on other text, or lies on a panel that is not its own."""
    page, texts = figure.bbox.padded(0.5), figure.texts_drawn
    found = [
        f"{text.get_text()!r} is cut off"
        for text, box in texts.items()
        if not (page.contains(*box.min) and page.contains(*box.max))
    ]
    found += [
        f"{one.get_text()!r} overlaps {other.get_text()!r}"
        for one, other in combinations(texts, 2)
        if texts[one].padded(-1).overlaps(texts[other].padded(-1))
    ]
    return found + [
        f"{text.get_text()!r} lies on a panel"
        for text, box in texts.items()
        for axes in figure.axes
        if text.axes is not axes and axes.axison and box.padded(-1).overlaps(axes.bbox)
    ]


def _texts_drawn(figure):
    boxes = {}

    def record(text, renderer):
        if text.get_visible() and text.get_text().strip():
            boxes[text] = Text.get_window_extent(text, renderer)

    figure.set_layout_engine("none")
    with mock.patch.object(Text, "draw", record):
        figure.draw_without_rendering()
    return boxes
