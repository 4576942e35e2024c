"""Running a command as a user whom a file's permissions bind, which they do not root."""

import os
import shutil
import subprocess
import sys

import pytest


def unprivileged(module, *words, cwd):
    """Run one of Python's modules. It must never end in a traceback."""
    command = [sys.executable, "-m", module, *map(str, words)]
    if os.geteuid() == 0:
        if not shutil.which("setpriv"):
            pytest.skip("root may write anywhere, and setpriv is not here to give that up")
        command = ["setpriv", "--bounding-set=-dac_override,-fowner", *command]
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True)
    assert "Traceback" not in done.stderr, done.stderr
    return done
