"""The release that the benchmarks compare with."""

import subprocess
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

RELEASE = "4664c53"
ROOT = Path(__file__).resolve().parents[1]


@contextmanager
def unpacked_release() -> Iterator[Path]:
    """Give a temporary folder with the release in it, from the repository."""
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.check_output(["git", "archive", RELEASE], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        yield Path(folder)
