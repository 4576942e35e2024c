"""Fit the models to your own residuals, and write t_inf and DM at each epoch.

The data are a table with the columns mjd, frequency_mhz, residual_us and error_us, a feather file,
or a par and a tim file. A timing model's changes of DM and of scattering are put back first. The
folder gets t_inf.csv and its figure, and fits.csv, epochs.csv and channels.csv, which say what was
fitted and what could not be.
"""

import argparse
import math
from pathlib import Path

from psrefract.cli.shared import (
    add_common_arguments,
    add_data_arguments,
    check_outputs,
    chosen_case,
)
from psrefract.errors import PsrefractError

_OUTPUTS = ("t_inf.csv", "fits.csv", "epochs.csv", "channels.csv", "t_inf.pdf", "t_inf.png")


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
    from psrefract.files.reports import write_csv
    from psrefract.loading import load_data
    from psrefract.observed import report
    from psrefract.observed.cells import Cells
    from psrefract.observed.figure import draw_series
    from psrefract.observed.mitigate import mitigate
    from psrefract.study.load import load_study, tables_of

    _check_options(arguments)
    study = load_study(arguments.study)
    case = chosen_case(study, arguments) if arguments.study else None
    outputs = [arguments.out / name for name in _OUTPUTS]
    data = load_data(
        arguments.first,
        arguments.tim,
        ephemeris=arguments.ephemeris,
        dialect=arguments.dialect,
        refit=arguments.refit,
    )
    check_outputs(outputs, [*data.paths, arguments.study, *tables_of(study)])
    cells = Cells.of(data.residuals, arguments.window_days)
    try:
        fits = mitigate(cells, study, case)
    except PsrefractError as error:
        raise PsrefractError(f"{arguments.tim or arguments.first}: {error}") from None
    t_inf, fitted, epochs, channels, *figures = outputs
    write_csv(t_inf, report.t_inf_rows(cells, fits))
    write_csv(fitted, report.fit_rows(cells, fits))
    write_csv(epochs, report.epoch_rows(cells))
    write_csv(channels, report.channel_rows(cells))
    draw_series(cells.mjds, fits, figures)
    print(report.summary(cells, fits, arguments.window_days))
    print(f"The results are in {arguments.out}", flush=True)
    return 0


def _check_options(arguments: argparse.Namespace) -> None:
    if not 0 <= arguments.window_days < math.inf:
        raise PsrefractError(
            f"--window-days is {arguments.window_days:g}. It must be a finite number, 0 or more."
        )
    if not arguments.study and (arguments.pulsar or arguments.medium):
        raise PsrefractError("--pulsar and --medium choose within a study, so they need --study.")
