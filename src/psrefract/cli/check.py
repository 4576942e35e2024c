"""Validate a study, and print it with every default filled in.

The output is itself a study. The scales that follow from it are in comments.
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
