"""Run a study, and print its summary.

Results go to results/ and logs to logs/. After an interruption, the same command carries on.
"""

import argparse
import csv
import sys
from pathlib import Path

from psrefract.bundle import TARGETS

_SHOWN = {
    "rms_ns_median": "rms (ns)",
    "rms_ns_p16": "16%",
    "rms_ns_p84": "84%",
    "postfit_rms_ns_median": "post-fit",
    "spectral_index_median": "index",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command line. Snakemake's parser reads it."""
    parser.usage = "psrefract run [STUDY] [TARGET ...] [Snakemake's options]"
    parser.epilog = (
        "STUDY is a YAML file (default: the paper's study). TARGET is one of "
        f"{', '.join(TARGETS)}, or a file under results/ (default: summary, figures, and paper if "
        "it has its cases and fits). Useful options: --directory DIR, --cores N (default: all), "
        "--dry-run, --report FILE, --profile slurm, and --verbose for Snakemake's own output."
    )


def main(arguments: argparse.Namespace) -> int:
    """Run the command."""
    from psrefract.study.load import combine
    from psrefract.workflow import launch
    from psrefract.workflow.options import parse_invocation

    invocation = parse_invocation(arguments.words)
    status = launch.launch(combine(invocation.sources), invocation)
    if status == launch.INTERRUPTED:
        print("psrefract: interrupted. The same command carries on from here.", file=sys.stderr)
    elif status == 0 and invocation.runs_jobs:
        _report(invocation.folder / "results", invocation.options.targets)
    return status


def _report(results: Path, targets: list[str]) -> None:
    """Print the tables that the targets have brought up to date."""
    if not targets or {"all", "summary"} & set(targets):
        _print_summary(results / "summary.csv")
    if "strategy" in targets:
        _print(results / "strategy" / "advice.txt")
    print(f"The results are in {results}", file=sys.stderr)


def _print(path: Path) -> None:
    if path.exists():
        print(path.read_text(encoding="utf-8"), end="", flush=True)


def _print_summary(path: Path) -> None:
    if not path.exists():  # an option such as --until stopped short of it
        return
    names = ["pulsar", "medium", "model", "weighting"]
    with path.open(encoding="utf-8", newline="") as file:
        rows = [
            [row[name] for name in names]
            + [f"{float(row[n]):.1f}" if row[n] else "" for n in _SHOWN]
            for row in csv.DictReader(file)
        ]
    table = [[*names, *_SHOWN.values()], *rows]
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    aligns = "<" * len(names) + ">" * len(_SHOWN)
    for row in table:
        cells = zip(row, aligns, widths, strict=True)
        print("  ".join(f"{cell:{align}{width}}" for cell, align, width in cells), flush=True)
