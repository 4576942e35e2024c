"""Fit Gaussian processes and a scattering screen to a pulsar's own data.

The data are a table of residuals, a feather file, or a par and a tim file, which is refitted first.
The folder gets each model's t_inf, any screen and events, a forecast of the background that the
pulsar could see, a figure, a noise dictionary for enterprise, and a study from which
`psrefract run DIR/study.yaml strategy` makes an observing plan.
"""

import argparse

from psrefract.cli.shared import add_data_arguments, add_out_argument, check_out, source_in
from psrefract.pulsar.fit.files import files_of_fit

_NUMBERS = {
    "window_days": "an epoch takes the TOAs up to this long after its first (default: the shortest "
    "that joins the receivers)",
    "ecliptic_longitude_deg": "the pulsar's position, which a table lacks and the solar wind needs",
    "ecliptic_latitude_deg": "likewise",
    "scintillation_bandwidth_mhz": "as measured at 1.4 GHz, if it is known; it guides the fit",
    "scintillation_time_s": "likewise",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command line."""
    parser.usage = "psrefract fit (RESIDUALS.csv | PULSAR.feather | PAR TIM) --out DIR [options]"
    add_data_arguments(parser)
    add_out_argument(parser)
    for name, text in _NUMBERS.items():
        parser.add_argument("--" + name.replace("_", "-"), type=float, metavar="X", help=text)
    parser.add_argument(
        "--no-events",
        dest="events",
        action="store_false",
        help="do not look for sudden changes of the pulse's profile",
    )


def main(arguments: argparse.Namespace) -> int:
    """Run the command."""
    from psrefract.pulsar.fit.run import fit

    check_out(arguments, files_of_fit(pair=arguments.tim is not None))
    names = (*_NUMBERS, "ephemeris", "dialect", "clock_dir", "events")
    options = {name: getattr(arguments, name) for name in names}
    result = fit(source_in(arguments), **options)
    result.write(arguments.out)
    print(f"{result}\n\nThe results are in {arguments.out}", flush=True)
    return 0
