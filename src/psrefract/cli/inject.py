"""Add simulated delays to a tim file, or simulate a par and a tim file.

The delays are one realisation's, less a constant DM that the study fixes. The folder gets
injected.tim, and injected.csv with the delay of each TOA. Without --tim, the TOAs are barycentric,
at the study's epochs and channels and with its white noise, and injected.par is their timing model.
"""

import argparse
from pathlib import Path

from psrefract.cli.shared import add_common_arguments, add_dialect_argument
from psrefract.files.atomic import check_outputs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command line."""
    parser.add_argument(
        "study",
        nargs="?",
        type=Path,
        metavar="STUDY",
        help="a YAML file (default: the paper's study)",
    )
    parser.add_argument(
        "--tim", type=Path, metavar="FILE", help="real TOAs to add the delays to (needs PINT)"
    )
    add_dialect_argument(parser)
    add_common_arguments(parser)
    parser.add_argument(
        "--realisation", type=int, default=0, metavar="N", help="which screen, from 0 (default: 0)"
    )


def main(arguments: argparse.Namespace) -> int:
    """Run the command."""
    from psrefract.pulsar.inject.run import InjectOptions, inject
    from psrefract.toas.options import ReadOptions

    kinds = "tim", "csv", *["par"] * (arguments.tim is None)
    check_outputs(
        [arguments.out / f"injected.{kind}" for kind in kinds], [arguments.study, arguments.tim]
    )
    chosen = arguments.pulsar, arguments.medium, arguments.realisation
    options = InjectOptions(*chosen, ReadOptions.among(vars(arguments)))
    result = inject(arguments.study, arguments.tim, options)
    result.write(arguments.out)
    print(f"{result}, are in {arguments.out / 'injected.tim'}")
    return 0
