"""Validate a study, and print it with every default filled in.

The output is itself a study. Comments after it give the scales that follow from it, its engine,
and anything that is only a guess.
"""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command line."""
    parser.add_argument(
        "study", nargs="?", metavar="STUDY", help="a YAML file (default: the paper's study)"
    )


def main(arguments: argparse.Namespace) -> int:
    """Run the command."""
    from psrefract.study.describe import describe
    from psrefract.study.load import load_study

    print(describe(load_study(arguments.study)), end="", flush=True)
    return 0
