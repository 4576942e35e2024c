"""How `make docs` builds the site. The README is its first page, and lists all the others."""

import re

from psrefract import __version__

project, release = "psrefract", __version__
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "config/README.md"]
include_patterns += ["tests/data/README.md"]

myst_heading_anchors = 3  # as GitHub spells them
autodoc_typehints = "none"  # the docstrings say more
napoleon_use_ivar = True
# Pygments has no lexer for a Snakefile or a CSV table.
suppress_warnings = ["misc.highlighting_failure"]

html_theme = "furo"
html_show_copyright = html_copy_source = False


def add_contents(app, page, source):
    """Fill the side bar from the README's table of pages."""
    if page == root_doc:
        table = "\n".join(re.findall(r"^\| \[.*", source[0], re.MULTILINE))
        pages = dict.fromkeys(re.findall(r"\]\(([^)#]+)\.md\)", table))
        source[0] += "\n```{toctree}\n:hidden:\n\n" + "\n".join(pages) + "\n```\n"
    elif page.startswith("tests/"):  # linked to, but no part of the manual
        source[0] = "---\norphan: true\n---\n" + source[0]


def add_index(app, error):
    """A web server looks for index.html."""
    if error is None:
        (app.outdir / "index.html").write_bytes((app.outdir / f"{root_doc}.html").read_bytes())


def setup(app):
    """Sphinx calls this."""
    app.connect("source-read", add_contents)
    app.connect("build-finished", add_index)
