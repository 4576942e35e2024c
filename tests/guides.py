"""The numbered steps of the manual's guides, run as a reader would run them."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

_NUMBER = r"-?\d+(?:\.\d+)?(?:e-?\d+)?"


def steps_of(guide):
    page = (ROOT / f"docs/{guide}.md").read_text(encoding="utf-8")
    return {
        int(number): text for number, text in re.findall(r"(?ms)^## (\d)\. (.*?)(?=^## |\Z)", page)
    }


def follow(guide, folder, *steps):
    """Run some steps. Each must print what it shows, and make the files that it names."""
    for text in map(steps_of(guide).__getitem__, steps):
        printed = ""
        for language, block in re.findall(r"(?s)```(\w+)\n(.*?)```", text):
            if language == "text":
                assert_shown(block, printed)
            else:
                printed += _output_of(language, block, folder)
        named = re.findall(r"`((?:results|fit|plan)/[^`]+)`", text)
        assert [path for path in named if not (folder / path).exists()] == []


def assert_shown(block, printed):
    """The block must have been printed, with its numbers to 10%. A line of dots skips anything."""
    rest = " ".join(printed.split())
    for part in re.split(r"(?m)^\.\.\.$", block):
        words = re.split(_NUMBER, " ".join(part.split()))
        shown = pytest.approx(list(map(float, re.findall(_NUMBER, part))), rel=0.1, abs=0)
        matches = re.finditer(f"({_NUMBER})".join(map(re.escape, words)), rest)
        found = next((each for each in matches if list(map(float, each.groups())) == shown), None)
        assert found, f"The guide shows:\n{part}\nThe step printed:\n{printed}"
        rest = rest[found.end() :]


def _output_of(language, block, folder):
    done = subprocess.run(
        [*{"sh": ["bash", "-euc"], "python": [sys.executable, "-c"]}[language], block],
        cwd=folder,
        env=os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"},
        capture_output=True,
        text=True,
    )
    assert done.returncode == 0, done.stderr
    assert "psrefract: warning" not in done.stderr, done.stderr
    return done.stderr + done.stdout
