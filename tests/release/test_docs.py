import inspect
import re
import runpy

import pytest
import yaml
from support import ROOT

import psrefract
from psrefract import __version__
from psrefract.cli.main import COMMANDS
from psrefract.study.schema import study_schema

PAGES = sorted(
    [
        ROOT / "README.md",
        ROOT / "CONTRIBUTING.md",
        *ROOT.glob("docs/*.md"),
        ROOT / "config/README.md",
        ROOT / "results/README.md",
    ]
)
GENERATOR = runpy.run_path(str(ROOT / "docs/generate.py"))


@pytest.mark.parametrize("page", GENERATOR["PAGES"], ids=lambda page: page.name)
def test_the_generated_reference_is_up_to_date(page):
    text = page.read_text(encoding="utf-8")
    emptied = re.sub(r"(?s)(<!-- \w+:.*?-->\n).*?(<!-- end -->)", r"\1\2", text)
    assert len(emptied) < len(text) / 2
    assert GENERATOR["refreshed"](emptied) == text, "Run python docs/generate.py."


def test_the_reference_has_every_key_and_command():
    def keys_in(rule):
        for key, inner in rule.get("properties", {}).items():
            yield key
            yield from keys_in(inner)
        if isinstance(rule.get("additionalProperties"), dict):
            yield from keys_in(rule["additionalProperties"])

    study, commands = (
        (ROOT / f"docs/{name}.md").read_text(encoding="utf-8") for name in ("study", "commands")
    )
    keys = set(keys_in(study_schema()))
    assert len(keys) > 90
    assert sorted(key for key in keys if not re.search(rf"[`.{{ ]{key}[`.:,}}]", study)) == []
    assert [name for name in COMMANDS if f"\n## {name}\n" not in commands] == []


def test_the_manual_can_be_read_once():
    pages = [page.read_text(encoding="utf-8") for page in ROOT.glob("docs/*.md")]
    assert len(pages) <= 15
    assert sum(len(page.split()) for page in pages) <= 24_000


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_link_leads_somewhere(page):
    text = page.read_text(encoding="utf-8")
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", text)
    assert len(links) == text.count("](") - text.count("](http")
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_readmes_list_every_page_and_example():
    for readme, files in (("README.md", "docs/*.md"), ("config/README.md", "config/*.yaml")):
        text = (ROOT / readme).read_text(encoding="utf-8")
        names = [path.name for path in ROOT.glob(files)]
        assert names
        assert [name for name in names if name not in text] == []


@pytest.mark.parametrize("name", sorted(set(psrefract.__all__) - {"__version__"}))
def test_each_public_name_is_documented_in_full(name):
    assert f"`{name}`" in (ROOT / "docs/api.md").read_text(encoding="utf-8")
    offered = getattr(psrefract, name)
    _, *parts = re.split(r"^(\w+)\n-+\n", inspect.getdoc(offered), flags=re.MULTILINE)
    sections = dict(zip(parts[::2], parts[1::2], strict=True))
    assert sections["Examples"]
    if inspect.isfunction(offered):
        described = re.findall(r"\w+", " ".join(re.findall(r"(?m)^\w.*", sections["Parameters"])))
        assert described == list(inspect.signature(offered).parameters)
        assert sections["Returns"]
        assert f"psrefract.{name}(" in sections["Examples"]


def test_the_citation_is_of_this_version():
    assert (
        yaml.safe_load((ROOT / "CITATION.cff").read_text(encoding="utf-8"))["version"]
        == __version__
    )
