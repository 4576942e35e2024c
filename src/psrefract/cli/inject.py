"""Add simulated delays to a tim file, or simulate a par and a tim file.

The delays are one realisation's, less their constant DM. The folder gets injected.tim, and
injected.csv with the delay of each TOA. Without --tim, the TOAs are barycentric, at the study's
epochs and channels and with its white noise, and injected.par is their timing model.
"""

import argparse
from pathlib import Path

from psrefract.cli.shared import add_common_arguments, add_dialect_argument
from psrefract.errors import PsrefractError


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
    from psrefract.files.atomic import check_outputs, write_text
    from psrefract.files.reports import write_csv
    from psrefract.pulsar.inject.delayed import inject_into, simulate_pair
    from psrefract.study.load import chosen_case, load_study, tables_of
    from psrefract.toas.par_tim.dialect import Dialect
    from psrefract.toas.par_tim.extra import require_pint
    from psrefract.toas.par_tim.tim import read_tim

    if arguments.realisation < 0:
        raise PsrefractError(f"--realisation is {arguments.realisation}. It must be 0 or more.")
    study = load_study(arguments.study)
    case, inputs = (
        chosen_case(study, arguments.pulsar, arguments.medium),
        [arguments.study, *tables_of(study)],
    )
    tim, table, par = (arguments.out / f"injected.{kind}" for kind in ("tim", "csv", "par"))
    if arguments.tim is None:
        check_outputs([tim, table, par], inputs)
        injected = simulate_pair(case, arguments.realisation)
    else:
        require_pint()
        from psrefract.toas.par_tim.toas import check_readable

        real = read_tim(arguments.tim, Dialect.chosen(arguments.dialect))
        check_outputs([tim, table], [*inputs, *real.paths])
        check_readable(real.toas)
        injected = inject_into(real, case, arguments.realisation)
    if injected.par is not None:
        write_text(par, injected.par)
    write_csv(table, injected.rows)
    write_text(tim, injected.tim)
    print(
        f"{len(injected.rows)} TOAs with the delays of {case.pulsar['name']} behind "
        f"{case.medium['name']}, realisation {arguments.realisation}, are in {tim}"
    )
    return 0
