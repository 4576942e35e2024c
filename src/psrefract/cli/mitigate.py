"""Fit the models to your own residuals, and write t_inf and DM at each epoch.

The data are a table with the columns mjd, frequency_mhz, residual_us and error_us, a feather file,
or a par and a tim file. A timing model's changes of DM and of scattering are put back first. The
folder gets t_inf.csv and its figure, and fits.csv, epochs.csv and channels.csv, which say what was
fitted and what could not be.
"""

import argparse
from pathlib import Path

from psrefract.cli.shared import add_common_arguments, add_data_arguments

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
    from psrefract.files.atomic import check_outputs
    from psrefract.files.reports import write_csv
    from psrefract.pulsar.mitigate import report
    from psrefract.pulsar.mitigate.figure import draw_series
    from psrefract.pulsar.mitigate.request import Request
    from psrefract.pulsar.tables import channel_rows, epoch_rows, t_inf_rows
    from psrefract.study.load import load_study, tables_of
    from psrefract.toas.load import load_data, naming

    study = load_study(arguments.study) if arguments.study else None
    request = Request.of(arguments.window_days, study, arguments.pulsar, arguments.medium)
    data = load_data(
        arguments.first,
        arguments.tim,
        ephemeris=arguments.ephemeris,
        dialect=arguments.dialect,
        refit=arguments.refit,
    )
    t_inf, fitted, epochs, channels, *figures = outputs = [arguments.out / n for n in _OUTPUTS]
    check_outputs(outputs, [*data.paths, arguments.study, *tables_of(request.study)])
    with naming(arguments.tim or arguments.first):
        cells, fits = request.carry_out(data.residuals)
    write_csv(t_inf, t_inf_rows(cells, fits))
    write_csv(fitted, report.fit_rows(cells, fits))
    write_csv(epochs, epoch_rows(cells))
    write_csv(channels, channel_rows(cells))
    draw_series(cells.mjds, fits, figures)
    print(report.summary(cells, fits, arguments.window_days))
    print(f"The results are in {arguments.out}", flush=True)
    return 0
