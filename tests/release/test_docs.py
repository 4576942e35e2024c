import inspect
import re

import pytest
import yaml
from support import ROOT

import psrefract
from psrefract import __version__
from psrefract.files.text import parse_number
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
DEFAULTS = yaml.safe_load((ROOT / "config/config.yaml").read_text(encoding="utf-8"))
TOP = study_schema()["properties"]
FIXED = [key for key, rule in TOP.items() if "properties" in rule and not key.endswith("_defaults")]
#: Each section of the reference: its keys' rules, and their defaults.
SECTIONS = {
    "Top level": ({key: rule for key, rule in TOP.items() if key not in FIXED}, DEFAULTS),
    "`pulsars.NAME`": (TOP["pulsar_defaults"]["properties"], DEFAULTS["pulsar_defaults"]),
    "`media.NAME`": (TOP["medium_defaults"]["properties"], DEFAULTS["medium_defaults"]),
    "`media.NAME.lenses`": (TOP["lens_defaults"]["properties"], DEFAULTS["lens_defaults"]),
    "`receivers.NAME`": (TOP["receivers"]["additionalProperties"]["properties"], {}),
    "`observations.NAME`": (TOP["observations"]["additionalProperties"]["properties"], {}),
    **{f"`{key}`": (TOP[key]["properties"], DEFAULTS[key]) for key in FIXED},
}


@pytest.mark.parametrize("heading", SECTIONS)
def test_the_study_reference_matches_the_schema_and_the_defaults(heading):
    rules, defaults = SECTIONS[heading]
    text = (ROOT / "docs/study.md").read_text(encoding="utf-8").split(f"\n## {heading}\n")[1]
    rows = re.findall(r"^\| `(\w+)` \|(.*?)\|(.*?)\|", text.split("\n## ")[0], re.MULTILINE)
    assert sorted(key for key, *_ in rows) == sorted(rules)
    for key, default, allowed in rows:
        if not isinstance(defaults.get(key), dict):
            assert yaml.safe_load(default) == defaults.get(key), key
        if "minimum" in rules[key]:
            bounds = [float(rules[key]["minimum"]), float(rules[key]["maximum"])]
            assert [parse_number(bound) for bound in allowed.split(" to ")] == bounds, key
        else:
            assert allowed.strip() == ", ".join(rules[key].get("enum", [])), key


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
