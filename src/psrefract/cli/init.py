"""Print a short, commented study to start from.

A par file gives the pulsar's position, distance and speed. Any key that is
still needed is left empty, with a comment on what to fill in.
"""

import argparse
from pathlib import Path

from psrefract.cli.shared import add_dialect_argument


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Describe the command line."""
    parser.usage = "psrefract init [--par FILE] [options] > STUDY"
    parser.add_argument(
        "--par", type=Path, metavar="FILE", help="the pulsar's timing model (needs PINT)"
    )
    add_dialect_argument(parser)
    parser.add_argument(
        "--scintillation-bandwidth-mhz",
        metavar="X",
        help="the scintillation bandwidth at 1.4 GHz, which sets the strength of scattering",
    )
    parser.add_argument(
        "--scintillation-time-s",
        metavar="X",
        help="the scintillation time at 1.4 GHz, which sets the speed across the screen better "
        "than proper motion does",
    )


def main(arguments: argparse.Namespace) -> int:
    """Run the command."""
    from psrefract.study.starter import starter_study
    from psrefract.toas.par_tim.extra import require_pint

    bandwidth = _checked(arguments, "scintillation_bandwidth_mhz")
    time = _checked(arguments, "scintillation_time_s")
    astrometry = None
    if arguments.par is not None:
        require_pint()
        from psrefract.toas.par_tim.astrometry import read_astrometry

        astrometry = read_astrometry(arguments.par, arguments.dialect)
    print(starter_study(astrometry, bandwidth, time), end="", flush=True)
    return 0


def _checked(arguments: argparse.Namespace, key: str) -> float | None:
    """An option's value, held to the rule for the study's key of the same name."""
    from psrefract.errors import PsrefractError
    from psrefract.study.schema import BadSettingError, conform, study_schema

    text = getattr(arguments, key)
    rule = study_schema()["properties"]["pulsar_defaults"]["properties"][key]
    try:
        return None if text is None else float(conform(text, rule, ("--" + key.replace("_", "-"),)))
    except BadSettingError as error:
        raise PsrefractError(str(error)) from None
