import graphlib
import subprocess
import sys

import pytest

from psrefract import bundle
from psrefract.study.medium import SPECTRA
from psrefract.study.schema import study_schema
from psrefract.workflow.fingerprint import imported_names

PHYSICS = ["units", "scales", "screens", "sightline", "delays", "noise", "mitigation", "statistics"]
#: Each may import only from itself and from those before it.
ORDER = [
    *("version", "errors", "telling", "bundle"),
    *PHYSICS,
    *("files", "study", "stages", "figures"),
    *("paper", "validation", "strategy", "observed", "timing", "loading", "fitting", "api"),
    *("arrays", "workflow", "cli", "__main__"),
]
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


@pytest.mark.parametrize(
    ("library", "allowed"),
    [
        *(
            (name, set(ORDER) - set(PHYSICS))
            for name in ("pandas", "pyarrow", "matplotlib", "yaml")
        ),
        ("snakemake", {"workflow"}),
        ("pint", {"timing"}),
        ("hasasia", {"strategy"}),
        ("numba", {"delays"}),
    ],
)
def test_each_library_stays_in_its_layers(library, allowed):
    users = {
        layer(module)
        for module, names in IMPORTS.items()
        if library in {name.split(".")[0] for name in names}
    }
    assert users
    assert users <= allowed


@pytest.mark.parametrize(
    ("module", "unwanted"),
    [
        ("psrefract", {"numpy"}),
        ("psrefract.cli.main", {"pandas", "snakemake", "pint", "numba", "matplotlib"}),
        ("psrefract.stages.screens", {"pandas", "scipy", "numba"}),
        ("psrefract.stages.term_statistics", {"pandas", "scipy", "numba"}),
        ("psrefract.stages.mitigation", {"pandas", "numba"}),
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
