"""Looking at figures as a reader would: no text may overlap, run off the page, or be too small."""

import io
import re
import zlib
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
        figures.append(looked_at(figure))

    with mock.patch.object(Figure, "savefig", keep):
        yield figures


def looked_at(figure):
    """The figure, with the box of each text that it draws in ``texts_drawn``."""
    figure.set_dpi(200)
    figure.texts_drawn = _texts_drawn(figure)
    return figure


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


def code_words(text):
    """The words of a text, outside its formulae, that only a programmer would write."""
    pattern = r"\w*_\w*|realisation \d+|\b(?:kolmogorov|ism|dm|nan|None)\b|\de[+-]\d"
    return re.findall(pattern, re.sub(r"\$.*?\$", "", text))


def wording_faults(figure):
    """A title, a name from the code, or a superscript that a font's size does not tell of."""
    texts = [text.get_text() for text in figure.texts_drawn]
    titles = [figure.get_suptitle(), *(axes.get_title("center") for axes in figure.axes)]
    return [
        *(f"{title!r} is a title" for title in titles if title),
        *(f"{word!r} is code" for text in [*texts, figure.caption] for word in code_words(text)),
        *(f"{text!r} has small glyphs" for text in texts if re.search("[¹²³⁰-₟]", text)),
    ]


def pdf_of(figure):
    figure.savefig(file := io.BytesIO(), format="pdf")
    return file.getvalue()


def print_faults(pdf):
    """What a journal would refuse in a PDF's bytes."""
    streams = re.findall(rb"stream\n(x.*?)endstream", pdf, re.DOTALL)
    contents = b"".join(zlib.decompressobj().decompress(stream) for stream in streams)
    smallest = min(map(float, re.findall(rb"/F\d+ ([\d.]+) Tf", contents)))
    inches = float(re.search(rb"/MediaBox \[ 0 0 ([\d.]+)", pdf)[1]) / 72
    embedded = pdf.count(b"/Type /FontDescriptor") == pdf.count(b"/FontFile2") > 0
    checks = {
        f"text of {smallest:g} pt": smallest >= 7,
        f"a width of {inches:g} in": round(inches, 2) in (3.32, 6.97),
        "a font that is not embedded TrueType": embedded and not re.search(rb"/Type[13]\b", pdf),
    }
    return [fault for fault, passed in checks.items() if not passed]


def _texts_drawn(figure):
    boxes = {}

    def record(text, renderer):
        if text.get_visible() and text.get_text().strip():
            boxes[text] = Text.get_window_extent(text, renderer)

    figure.set_layout_engine("none")
    with mock.patch.object(Text, "draw", record):
        figure.draw_without_rendering()
    return boxes
