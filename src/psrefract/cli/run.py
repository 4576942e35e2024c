"""Run a study, and print its summary.

STUDY is a YAML file, and is the paper's study if left out. Results go to
results/ and logs to logs/. After an interruption, the same command carries on.
"""

import argparse
import gc
import sys
from pathlib import Path
from typing import TYPE_CHECKING

from psrefract.files.reports import read_csv

if TYPE_CHECKING:
    from psrefract.study.case import Settings

_CORRECTION = {name: name for name in ("pulsar", "medium", "model", "weighting")}
_SUMMARY = {
    "rms_ns_median": "rms (ns)",
    "rms_ns_p16": "16%",
    "rms_ns_p84": "84%",
    "postfit_rms_ns_median": "post-fit",
    "spectral_index_median": "index",
}
_DETECTIONS = {"pulsar": "pulsar", "detected": "screen", "decorrelation_detected": "decorrelation"}
_SCREEN = {
    "scintillation_bandwidth_mhz": "bandwidth (MHz)",
    "flux_sigma": "flux (sigma)",
    "detectable_amplitude": "amplitude",
    "ism_cost": "ISM cost",
}
_EPILOG = """\
A TARGET is a file under results/, or one of these:
  screens     the random screens of plasma
  delays      the delays that they cause
  summary     the error that each correction leaves
  figures     figures of the delays and the errors
  paper       the paper's figures and table, and a verdict on each claim
  sweep       the summary at each value in the study's sweep
  strategy    advice on how to observe each pulsar
  datasets    simulated timing arrays, as par and tim files
  validation  a comparison of the engines with wave optics
  fit         a fit of each real pulsar in the study's observations

With no target, a study gets summary and figures if it simulates pulsars. It
also gets paper, sweep and fit if it has what they need.

Snakemake's options apply, and these are the most useful:
  --cores N         use this many cores (default: all)
  --directory DIR   work in this folder
  --dry-run         list the jobs, and run none
  --forcerun NAME   make a target's or a rule's files again
  --profile slurm   submit the jobs to a Slurm cluster
  --report FILE     put a finished run's figures and tables on one HTML page
  --verbose         show Snakemake's own output
"""


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command line. Snakemake's parser reads it."""
    parser.usage = "psrefract run [STUDY] [TARGET ...] [Snakemake's options]"
    parser.epilog = _EPILOG


def main(arguments: argparse.Namespace) -> int:
    """Run the command."""
    gc.set_threshold(100_000)  # Snakemake makes many objects as it starts, and few cycles
    from psrefract.study.load import combine
    from psrefract.workflow import launch
    from psrefract.workflow.options import parse_invocation

    invocation = parse_invocation(arguments.words)
    status = launch.launch(study := combine(invocation.sources), invocation)
    if status == 0 and invocation.runs_jobs:
        _report(invocation.folder / "results", invocation.options.targets, study.settings)
    return status


def _report(results: Path, targets: list[str], study: "Settings") -> None:
    """Print the tables that the targets have brought up to date, and the notes on them."""
    from psrefract.study.notes import notes_on, notes_on_delays

    if not targets or {"all", "summary"} & set(targets):
        _print_table(_rows(results / "summary.csv"), _CORRECTION, _SUMMARY, ".1f")
    if not targets or {"all", "fit"} & set(targets):
        fits = [_as_measured(row) for row in _rows(results / "fit.csv")]
        _print_table(fits, _DETECTIONS, _SCREEN, ".3g")
    if "strategy" in targets:
        _print(results / "strategy" / "advice.txt")
    if not targets or {"all", "summary", "figures", "sweep", "strategy"} & set(targets):
        notes = notes_on(study)
    else:
        notes = notes_on_delays(study) if {"delays", "datasets"} & set(targets) else []
    for note in notes:
        print(f"psrefract: note: {note}", file=sys.stderr)
    print(f"The results are in {results}", file=sys.stderr)


def _print(path: Path) -> None:
    if path.exists():
        print(path.read_text(encoding="utf-8"), end="", flush=True)


def _rows(path: Path) -> list[dict[str, str]]:
    """A table's, or none if an option such as --until stopped short of it."""
    return read_csv(path) if path.exists() else []


def _as_measured(fit: dict[str, str]) -> dict[str, str]:
    """The bandwidth of a screen that is not detected is no measurement."""
    return fit if fit["detected"] == "True" else fit | {"scintillation_bandwidth_mhz": ""}


def _print_table(
    rows: list[dict[str, str]], names: dict[str, str], numbers: dict[str, str], form: str
) -> None:
    """Print some columns of text and some of numbers. Each is given with its heading."""
    if not rows:
        return
    table = [[*names.values(), *numbers.values()]]
    table += [
        [row[name] for name in names]
        + [f"{float(row[n]):{form}}" if row[n] else "" for n in numbers]
        for row in rows
    ]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    aligns = "<" * len(names) + ">" * len(numbers)
    for row in table:
        cells = zip(row, aligns, widths, strict=True)
        print("  ".join(f"{cell:{align}{width}}" for cell, align, width in cells), flush=True)
