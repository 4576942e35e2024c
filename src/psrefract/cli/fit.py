"""Correct a pulsar's arrival times by fitting its plasma.

It compares five models, and recommends one. It writes the arrival time at
infinite frequency, a forecast of the gravitational-wave background that the
pulsar could show, a noise dictionary for enterprise, and a study for planning
observations. A par file is refitted first.
"""

import argparse

from psrefract.cli.shared import add_data_arguments, add_out_argument, check_out, source_in
from psrefract.pulsar.fit.files import files_of_fit

_NUMBERS = {
    "window_days": "the length of an epoch (default: the shortest that joins the receivers)",
    "ecliptic_longitude_deg": "the pulsar's longitude, for the solar wind (a table has none)",
    "ecliptic_latitude_deg": "the pulsar's latitude",
    "scintillation_bandwidth_mhz": "a bandwidth measured at 1.4 GHz, to guide the fit",
    "scintillation_time_s": "a time measured at 1.4 GHz, to guide the fit",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command line."""
    parser.usage = "psrefract fit DATA [TIM] --out DIR [options]"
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
