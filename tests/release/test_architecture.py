import graphlib
import re
import subprocess
import sys
from collections import Counter

import pytest

from psrefract import bundle
from psrefract.study.medium import SPECTRA
from psrefract.study.schema import study_schema
from psrefract.workflow.fingerprint import imported_names

PHYSICS = ["units", "delays", "estimators"]
PACKAGES = [
    *("files", "delays", "estimators", "toas", "study"),
    *("pulsar", "ensemble", "workflow", "cli"),
]
#: Each may import only from itself and from those before it.
ORDER = ["version", "errors", "messages", "units", "bundle", *PACKAGES, "__main__"]
IMPORTS = {
    ".".join(path.relative_to(bundle.PACKAGE.parent).with_suffix("").parts): imported_names(path)
    for path in bundle.PACKAGE.rglob("*.py")
    if path.name != "__init__.py"
}


def layer(module):
    return module.split(".")[1]


def test_imports_go_one_way():
    upward = [
        (module, name)
        for module, names in IMPORTS.items()
        for name in names & IMPORTS.keys()
        if ORDER.index(layer(name)) > ORDER.index(layer(module))
    ]
    assert upward == []
    assert {layer(module) for module in IMPORTS} == set(ORDER)


def test_there_is_no_cycle():
    sorter = graphlib.TopologicalSorter(
        {module: names & IMPORTS.keys() for module, names in IMPORTS.items()}
    )
    assert set(sorter.static_order()) == set(IMPORTS)


def test_subpackages_do_not_import_each_other_both_ways():
    def folder(module):
        return module.rpartition(".")[0]

    graph = {folder(module): set() for module in IMPORTS}
    for module, names in IMPORTS.items():
        others = {folder(name) for name in names & IMPORTS.keys()}
        graph[folder(module)] |= {
            other
            for other in others
            if not (other.startswith(folder(module)) or folder(module).startswith(other))
        }
    assert set(graphlib.TopologicalSorter(graph).static_order()) == set(graph)


def test_a_types_name_has_one_meaning():
    sources = (path.read_text(encoding="utf-8") for path in bundle.PACKAGE.rglob("*.py"))
    pattern = re.compile(r"^(?:class ([A-Z]\w*)|([A-Z]\w*): TypeAlias)", re.MULTILINE)
    names = Counter("".join(match) for text in sources for match in pattern.findall(text))
    assert names["Screen"] == 1
    assert [name for name, count in names.items() if count > 1] == []


def test_each_file_that_the_architecture_page_names_is_there():
    page = (bundle.ROOT / "docs/architecture.md").read_text(encoding="utf-8")
    named = set(re.findall(r"`([\w/]+\.py)`", page))
    assert len(named) > 20
    files = [*bundle.PACKAGE.rglob("*.py"), *(bundle.ROOT / "tests").rglob("*.py")]
    assert {name for name in named if not any(path.match(name) for path in files)} == set()


def users_of(library):
    return {
        module
        for module, names in IMPORTS.items()
        if any(f"{name}.".startswith(f"{library}.") for name in names)
    }


@pytest.mark.parametrize("library", ["pandas", "pyarrow", "matplotlib", "yaml", "psrefract.files"])
def test_the_physics_knows_nothing_of_files_or_plots(library):
    layers = set(map(layer, users_of(library)))
    assert layers
    assert layers.isdisjoint(PHYSICS)


@pytest.mark.parametrize(
    ("library", "home"),
    [
        ("snakemake", "workflow"),
        ("pint", "toas.par_tim"),
        ("hasasia", "ensemble.strategy"),
        ("numba", "delays"),
    ],
)
def test_each_heavy_library_has_one_home(library, home):
    users = users_of(library)
    assert users
    assert [module for module in users if not module.startswith(f"psrefract.{home}.")] == []


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("psrefract", {"numpy"}),
        ("psrefract.cli.main", {"pandas", "snakemake", "pint", "numba", "matplotlib"}),
        ("psrefract.pulsar.fit.run", {"pandas", "snakemake", "pint", "matplotlib"}),
        ("psrefract.ensemble.stages.screens", {"pandas", "scipy", "numba"}),
        ("psrefract.ensemble.stages.term_statistics", {"pandas", "scipy", "numba"}),
        ("psrefract.ensemble.stages.mitigation", {"pandas", "numba"}),
    ],
)
def test_a_job_imports_only_what_it_uses(module, unwanted):
    code = f"import sys, {module}; print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", code], capture_output=True, text=True, check=True
    )
    assert unwanted & set(loaded.stdout.split()) == set()


def test_the_schema_names_every_spectrum():
    keys = study_schema()["properties"]
    assert keys["medium_defaults"]["properties"]["spectrum"]["enum"] == list(SPECTRA)
