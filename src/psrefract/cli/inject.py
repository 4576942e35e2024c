"""Add one simulated screen's delays to arrival times.

Without --tim, it makes a par and a tim file. Their arrival times are at the
barycentre, with the study's epochs, channels and white noise.
"""

import argparse
from pathlib import Path

from psrefract.cli.shared import add_common_arguments, add_dialect_argument, add_study_argument
from psrefract.files.atomic import check_outputs


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command line."""
    parser.usage = "psrefract inject [STUDY] [--tim FILE] --out DIR [options]"
    add_study_argument(parser)
    parser.add_argument(
        "--tim",
        type=Path,
        metavar="FILE",
        help="real arrival times to add the delays to (needs PINT)",
    )
    add_dialect_argument(parser)
    add_common_arguments(parser)
    parser.add_argument(
        "--realisation", type=int, default=0, metavar="N", help="the screen to use (default: 0)"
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
