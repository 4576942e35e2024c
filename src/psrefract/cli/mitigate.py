"""Correct each epoch of a pulsar's data alone, as the paper does.

It fits powers of the radio frequency, and writes each epoch's dispersion
measure and arrival time at infinite frequency. It is quick and assumes little,
but `psrefract fit` usually leaves less error.
"""

import argparse
from pathlib import Path

from psrefract.cli.shared import add_common_arguments, add_data_arguments, check_out, source_in


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command line."""
    parser.usage = "psrefract mitigate DATA [TIM] --out DIR [options]"
    add_data_arguments(parser)
    parser.add_argument(
        "--window-days",
        type=float,
        default=0.5,
        metavar="X",
        help="the length of an epoch; widen it if receivers are used days apart "
        "(default: %(default)s)",
    )
    parser.add_argument(
        "--refit",
        action="store_true",
        help="first refit the par file's free parameters",
    )
    parser.add_argument(
        "--study",
        type=Path,
        metavar="FILE",
        help="use this study's models and weightings, and add joint mitigation, which learns "
        "from the study's screen",
    )
    add_common_arguments(parser)


def main(arguments: argparse.Namespace) -> int:
    """Run the command."""
    from psrefract.pulsar.mitigate.options import MitigateOptions
    from psrefract.pulsar.mitigate.result import FILES
    from psrefract.pulsar.mitigate.run import run_mitigation
    from psrefract.toas.options import ReadOptions

    check_out(arguments, FILES)
    chosen = arguments.study, arguments.pulsar, arguments.medium
    options = MitigateOptions(arguments.window_days, *chosen, ReadOptions.among(vars(arguments)))
    result = run_mitigation(source_in(arguments), options)
    result.write(arguments.out)
    print(f"{result}\nThe results are in {arguments.out}", flush=True)
    return 0
