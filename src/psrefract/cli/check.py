"""Check a study, and print it with every default filled in.

The output is itself a study. Comments at its end give the scales of the
scattering, the engine, and any value that is only a guess.
"""

import argparse

from psrefract.cli.shared import add_study_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command line."""
    parser.usage = "psrefract check [STUDY]"
    add_study_argument(parser)


def main(arguments: argparse.Namespace) -> int:
    """Run the command."""
    from psrefract.study.describe import describe
    from psrefract.study.load import load_study

    print(describe(load_study(arguments.study)), end="", flush=True)
    return 0
