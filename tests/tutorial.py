"""The steps of the tutorial, or of another guide, run as a reader would run them."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import ROOT

TEXT = (ROOT / "docs/tutorial.md").read_text(encoding="utf-8")
DATASETS = (ROOT / "docs/datasets.md").read_text(encoding="utf-8")
_NUMBER = r"-?\d+(?:\.\d+)?"


def follow(folder, *steps, page=TEXT):
    """Run some steps' commands. Each must print what the page shows, with its numbers to 10%."""
    environment = os.environ | {"PATH": f"{Path(sys.executable).parent}:{os.environ['PATH']}"}
    for step in steps:
        printed = ""
        for language, block in re.findall(r"(?s)```(\w+)\n(.*?)```", page.split("\n## ")[step]):
            if language == "text":
                pattern = f"({_NUMBER})".join(
                    map(re.escape, re.split(_NUMBER, " ".join(block.split())))
                )
                found = re.search(pattern, " ".join(printed.split()))
                assert found, printed
                shown = [float(number) for number in re.findall(_NUMBER, block)]
                assert list(map(float, found.groups())) == pytest.approx(shown, rel=0.1)
                continue
            program = ["bash", "-euc"] if language == "sh" else [sys.executable, "-c"]
            done = subprocess.run(
                [*program, block], cwd=folder, env=environment, capture_output=True, text=True
            )
            assert done.returncode == 0, done.stderr
            assert "psrefract: warning" not in done.stderr, done.stderr
            printed += done.stdout
