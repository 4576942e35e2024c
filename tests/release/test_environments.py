"""pyproject.toml, the pins and the conda environment say the same."""

import re
import tomllib

import pytest
import yaml
from packaging.requirements import Requirement
from packaging.version import Version
from support import ROOT

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
EXTRAS = PROJECT["optional-dependencies"]


def needs(*extras):
    lines = PROJECT["dependencies"] + [line for extra in extras for line in EXTRAS[extra]]
    return [Requirement(line) for line in lines]


def pins(file):
    return re.findall(r"^([\w-]+)==(\S+)", (ROOT / "envs" / file).read_text(), re.MULTILINE)


def test_the_pins_are_within_the_bounds_and_need_no_system_library():
    pinned = pins("requirements.txt")
    for need in needs("timing", "sensitivity", "slurm"):
        versions = [version for name, version in pinned if name == need.name]
        assert versions
        assert all(version in need.specifier for version in versions), need
    assert "enterprise-pulsar" not in dict(pinned)


def test_the_lowest_pins_are_the_lower_bounds():
    pinned = pins("lowest.txt")
    for need in needs("timing", "sensitivity"):
        lowest = {Version(bound.version) for bound in need.specifier if bound.operator == ">="}
        assert lowest, need
        assert {Version(version) for name, version in pinned if name == need.name} == lowest, need


def test_the_conda_environment_has_the_same_bounds_and_the_package():
    *conda, pip = yaml.safe_load((ROOT / "envs/environment.yaml").read_text())["dependencies"]
    given = {each.name.removesuffix("-base"): each.specifier for each in map(Requirement, conda)}
    for need in needs():
        assert given[need.name] == need.specifier, need
    extras = re.search(r"\$\{PSREFRACT_CHECKOUT\}\[(.*)\]", pip["pip"][0])[1]
    assert set(extras.split(",")) >= {"timing", "sensitivity", "slurm"}


@pytest.mark.parametrize("path", sorted(ROOT.glob("envs/*")), ids=lambda path: path.name)
def test_no_environment_names_a_package_index(path):
    assert not re.search(r"://|index-url|find-links", path.read_text())
