"""How `make docs` builds the site. The README is its first page."""

from psrefract import __version__

project, release = "psrefract", __version__
extensions = ["myst_parser"]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "config/README.md"]
include_patterns += ["tests/data/README.md"]

myst_heading_anchors = 3  # as GitHub spells them
# Pygments has no lexer for a Snakefile or a CSV table.
suppress_warnings = ["misc.highlighting_failure"]

html_theme = "furo"
html_show_copyright = html_copy_source = False


#: The manual's three parts, and the pages of each.
PARTS = {
    "Guides": ["paper", "proposal", "fit", "datasets", "clusters"],
    "Reference": ["study", "outputs", "commands", "api", "real-data"],
    "Explanation": ["model", "corrections", "validation", "findings", "architecture"],
}


def add_contents(app, page, source):
    """Fill the side bar."""
    if page == root_doc:
        for part, names in PARTS.items():
            pages = "".join(f"docs/{name}\n" for name in names)
            source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {part}\n\n{pages}```\n"
    elif not page.startswith("docs/"):  # linked to, but no part of the manual
        source[0] = "---\norphan: true\n---\n" + source[0]


def add_index(app, error):
    """A web server looks for index.html."""
    if error is None:
        (app.outdir / "index.html").write_bytes((app.outdir / f"{root_doc}.html").read_bytes())


def setup(app):
    """Sphinx calls this."""
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_index)
