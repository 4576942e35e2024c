"""Each private part of Snakemake that we use, by name. An upgrade that drops one fails here."""

import inspect
import re
import tomllib
from importlib import import_module
from importlib.metadata import version

import pytest
import yaml
from packaging.requirements import Requirement
from support import ROOT

from psrefract import bundle
from psrefract.workflow.fingerprint import imported_names

INTERNALS = bundle.PACKAGE / "workflow/internals"
#: What Snakemake documents for workflows and for plugins.
PUBLIC = {
    "snakemake.exceptions.WorkflowError",
    "snakemake.logging.logger",
    "snakemake_interface_logger_plugins.common.LogEvent",
}
LISTS = [
    yaml.safe_load(path.read_text()) for path in (ROOT / "tests/workflow").glob("private_*.yaml")
]
IMPORTED, ATTRIBUTES = (
    [
        (owner, name)
        for each in LISTS
        for owner, names in each.get(kind, {}).items()
        for name in names.split()
    ]
    for kind in ("imported", "attributes")
)


def from_snakemake(paths):
    names = {name for path in paths for name in imported_names(path)}
    theirs = {name for name in names if name.startswith("snakemake")}
    return theirs - {name.rpartition(".")[0] for name in theirs} - PUBLIC


def test_private_parts_are_imported_in_one_place_and_all_are_named_here():
    inside = set(INTERNALS.rglob("*.py"))
    named = {f"{module}.{name}" for module, name in IMPORTED}
    assert from_snakemake(inside) == named
    assert from_snakemake(set(bundle.PACKAGE.rglob("*.py")) - inside) == set()


def test_the_rules_do_not_look_into_the_workflow_object():
    for path in [bundle.SNAKEFILE, *(ROOT / "workflow/rules").iterdir()]:
        assert re.findall(r"(?<![\w./])workflow\.\w+", path.read_text(encoding="utf-8")) == []


@pytest.mark.parametrize(("module", "name"), IMPORTED)
def test_each_imported_part_is_there(module, name):
    assert hasattr(__import__(module, fromlist=[name]), name)


@pytest.mark.parametrize(("owner", "attribute"), ATTRIBUTES)
def test_each_attribute_is_there(owner, attribute):
    module, _, name = owner.rpartition(".")
    kind = getattr(import_module(module), name)
    source = inspect.getsource(kind)
    declared = {*dir(kind), *re.findall(r"(?:self\.|^    )(\w+)(?:: .+| = )", source, re.MULTILINE)}
    assert attribute in declared


@pytest.mark.parametrize("name", ["snakemake", "snakemake-executor-plugin-slurm"])
def test_no_later_minor_version_is_allowed_than_the_one_tested(name):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    wanted = map(Requirement, project["dependencies"] + project["optional-dependencies"]["slurm"])
    (allowed,) = (each.specifier for each in wanted if each.name == name)
    major, minor, *_ = version(name).split(".")
    assert version(name) in allowed
    assert f"{major}.{int(minor) + 1}" not in allowed
