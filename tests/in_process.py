"""The command, run without the seconds that a new process takes to import PINT and pandas."""

import io
import warnings
from contextlib import redirect_stderr, redirect_stdout
from types import SimpleNamespace

from psrefract import PsrefractWarning
from psrefract.cli.main import main


def command(*words, status=0):
    """Run psrefract, which must end with that status. Gives its ``stdout`` and ``stderr``."""
    out, err = io.StringIO(), io.StringIO()
    with warnings.catch_warnings(), redirect_stdout(out), redirect_stderr(err):
        warnings.simplefilter("always", PsrefractWarning)
        ended = main([str(word) for word in words])
    assert ended == status, err.getvalue()
    return SimpleNamespace(stdout=out.getvalue(), stderr=err.getvalue())


def refusal(*words):
    """The error with which psrefract refuses."""
    return command(*words, status=1).stderr
