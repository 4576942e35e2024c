"""What the commands for real data have in common: their files, a case, and a folder to write."""

import argparse
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from psrefract.errors import PsrefractError

if TYPE_CHECKING:
    from psrefract.study.case import Case
    from psrefract.study.load import Study


def add_common_arguments(parser: argparse.ArgumentParser) -> None:
    """Add ``--out``, ``--pulsar`` and ``--medium``."""
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="the folder to write to"
    )
    parser.add_argument(
        "--pulsar", metavar="NAME", help="which of the study's pulsars, if it has more than one"
    )
    parser.add_argument(
        "--medium", metavar="NAME", help="which of the study's media (default: the first)"
    )


def add_dialect_argument(parser: argparse.ArgumentParser) -> None:
    """Add ``--dialect``, which every command that reads a par or a tim file has."""
    parser.add_argument(
        "--dialect",
        type=str.lower,
        choices=("tempo2", "pint"),
        help="read par and tim files as this program does (default: judged from the files)",
    )


def add_data_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the files of a pulsar's data, and the options for reading them."""
    parser.add_argument(
        "first",
        type=Path,
        metavar="RESIDUALS.csv | PULSAR.feather | PAR",
        help="a CSV or TSV table, a feather file of enterprise or discovery, or a par file",
    )
    parser.add_argument(
        "tim", nargs="?", type=Path, metavar="TIM", help="that par file's TOAs (needs PINT)"
    )
    parser.add_argument(
        "--ephemeris",
        metavar="NAME",
        help="a solar-system ephemeris, such as DE440, in place of the par file's",
    )
    add_dialect_argument(parser)


def chosen_case(study: "Study", arguments: argparse.Namespace) -> "Case":
    """The pulsar and medium that the options name."""
    from psrefract.study.load import case_of

    if arguments.pulsar is None and len(study.pulsars) > 1:
        raise PsrefractError(
            f"The study has {len(study.pulsars)} pulsars. Choose one with --pulsar: "
            f"{', '.join(study.pulsars)}."
        )
    return case_of(study, arguments.pulsar or study.pulsars[0], arguments.medium or study.media[0])


def check_outputs(outputs: Iterable[Path], inputs: Iterable[Path | None]) -> None:
    """Refuse to write over a file that was read, by whatever path or link it is reached."""
    read = [path for path in inputs if path is not None]
    for output in outputs:
        if output.parent.exists() and not output.parent.is_dir():
            raise PsrefractError(f"{output.parent}: this is a file, but --out must name a folder.")
        for path in read:
            if output.exists() and output.samefile(path):
                raise PsrefractError(
                    f"{output}: writing it would overwrite the input {path}. Choose another --out."
                )
