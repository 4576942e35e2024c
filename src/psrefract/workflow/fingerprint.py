"""A hash of the code that a rule runs, so that an edit reruns what it affects and nothing else."""

import ast
import hashlib
from functools import cache
from pathlib import Path

from psrefract import bundle

#: These cannot change a result.
_INERT = ("psrefract.version", "psrefract.errors", "psrefract.workflow")


@cache
def fingerprint(script: str, *modules: str) -> str:
    """Hash a script, some modules that it loads by name, and all of ours that they import."""
    found: set[Path] = set()
    waiting = [bundle.SCRIPTS / script, *filter(None, map(_source, modules))]
    while waiting:
        path = waiting.pop()
        if path not in found:
            found.add(path)
            waiting.extend(_imports(path))
    digests = sorted(hashlib.sha256(path.read_bytes()).digest() for path in found)
    return hashlib.sha256(b"".join(digests)).hexdigest()[:16]


def imported_names(path: Path) -> set[str]:
    """Every dotted name that a file imports, and that so might be a module."""
    names = set()
    for node in ast.walk(ast.parse(path.read_bytes())):
        if isinstance(node, ast.Import):
            names |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom) and node.module:
            names |= {node.module, *(f"{node.module}.{alias.name}" for alias in node.names)}
    return names


@cache
def _imports(path: Path) -> tuple[Path, ...]:
    return tuple(filter(None, map(_source, imported_names(path))))


def _source(module: str) -> Path | None:
    package, *parts = module.split(".")
    if package != "psrefract" or not parts or module.startswith(_INERT):
        return None
    path = bundle.PACKAGE.joinpath(*parts).with_suffix(".py")
    return path if path.is_file() else None
