"""The decorators that compile kernels with numba, and the cache that keeps them."""

import fcntl
import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import TypeVar, cast

import numba
from numba.core.registry import cpu_target

Function = TypeVar("Function", bound=Callable[..., object])

# Sums may be reordered, which lets them vectorise. NaN and infinity keep their meaning.
# Kernels allocate nothing, so they do without reference counts, which would cost a tenth.
_OPTIONS = {
    "fastmath": {"reassoc", "contract", "arcp", "nsz"},
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and keep the machine code on disk."""
    folder = _cache_folder()
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = folder or users_folder
    try:
        dispatcher = numba.njit(cache=folder is not None, **_OPTIONS)(function)
    finally:
        numba.config.CACHE_DIR = users_folder
    if folder:
        lock = Path(folder, f"{function.__module__}.{function.__name__}.lock")
        dispatcher.compile = _one_compiler(lock)(dispatcher.compile)
    return cast(Function, dispatcher)


def inlined(function: Function) -> Function:
    """Compile a function into each kernel that calls it, so that their loops still vectorise.

    Python can call only its ``py_func``: a way in from Python would slow the compiling.
    """
    compiler = numba.njit(forceinline=True, no_cpython_wrapper=True, **_OPTIONS)
    return cast(Function, compiler(function))


@contextmanager
def _one_compiler(lock: Path) -> Iterator[None]:
    """Let one process compile a kernel while the others wait, and then load it from the cache.

    The file is empty until that has happened, so later jobs do not queue. The lock only saves
    time: where the file system has none, each process compiles for itself.
    """
    with ExitStack() as stack:
        with suppress(OSError):
            file = stack.enter_context(lock.open("ab"))
            if file.tell() == 0:
                fcntl.flock(file, fcntl.LOCK_EX)
        yield
        with suppress(OSError):
            os.truncate(lock, 1)


@cache
def _cache_folder() -> str | None:
    """A writable folder outside the installation, or None if there is none.

    Numba notices an edit to a kernel's own file, but not to the files that it calls into. So the
    folder is named after all of them. It is named after the processor too: numba numbers a
    kernel's files as they come, so two kinds of node could each take the same number.
    """
    digest = hashlib.sha256(repr(cpu_target.target_context.codegen().magic_tuple()).encode())
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    for parent in filter(None, [numba.config.CACHE_DIR, home]):
        folder = Path(parent, "psrefract", digest.hexdigest()[:16])
        try:
            folder.mkdir(parents=True, exist_ok=True)
            tempfile.TemporaryFile(dir=folder).close()
        except OSError:
            continue
        return str(folder)
    return None
