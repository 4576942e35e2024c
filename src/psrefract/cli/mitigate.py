"""Fit the models to your own residuals, and write t_inf and DM at each epoch.

The data are a table with the columns mjd, frequency_mhz, residual_us and error_us, a feather file,
or a par and a tim file. A timing model's changes of DM and of scattering are put back first. The
folder gets t_inf.csv and its figure, and fits.csv, epochs.csv and channels.csv, which say what was
fitted and what could not be.
"""

import argparse
from pathlib import Path

from psrefract.cli.shared import add_common_arguments, add_data_arguments, check_out, source_in


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command line."""
    parser.usage = (
        "psrefract mitigate (RESIDUALS.csv | PULSAR.feather | PAR TIM) --out DIR [options]"
    )
    add_data_arguments(parser)
    parser.add_argument(
        "--window-days",
        type=float,
        default=0.5,
        metavar="X",
        help="an epoch takes the TOAs up to this long after its first; widen it if two receivers "
        "are used days apart (default: %(default)s)",
    )
    parser.add_argument(
        "--refit",
        action="store_true",
        help="first fit the par file's free parameters, leaving the ISM's delays alone",
    )
    parser.add_argument(
        "--study",
        type=Path,
        metavar="FILE",
        help="a study of this pulsar: its models and weightings replace the defaults, and its "
        "screen trains joint mitigation",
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
