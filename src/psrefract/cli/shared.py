"""What the commands have in common: their files, a case, and a folder to write."""

import argparse
from collections.abc import Iterable
from pathlib import Path

from psrefract.files.atomic import check_outputs


def add_study_argument(parser: argparse.ArgumentParser) -> None:
    """Add the study, which may be left out."""
    parser.add_argument(
        "study",
        nargs="?",
        type=Path,
        metavar="STUDY",
        help="a YAML file (default: the paper's study)",
    )


def add_out_argument(parser: argparse.ArgumentParser) -> None:
    """Add ``--out``."""
    parser.add_argument(
        "--out", type=Path, required=True, metavar="DIR", help="the folder to write to"
    )


def add_common_arguments(parser: argparse.ArgumentParser) -> None:
    """Add ``--out``, ``--pulsar`` and ``--medium``."""
    add_out_argument(parser)
    parser.add_argument(
        "--pulsar", metavar="NAME", help="the study's pulsar to use, if it has several"
    )
    parser.add_argument(
        "--medium", metavar="NAME", help="the study's medium to use (default: the first)"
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
        metavar="DATA",
        help="a table of residuals, a feather file, or a par file",
    )
    parser.add_argument(
        "tim",
        nargs="?",
        type=Path,
        metavar="TIM",
        help="that par file's arrival times (needs PINT)",
    )
    parser.add_argument(
        "--ephemeris",
        metavar="NAME",
        help="a solar-system ephemeris, such as DE440, in place of the par file's",
    )
    parser.add_argument(
        "--clock-dir",
        type=Path,
        metavar="DIR",
        help="a folder of clock files, which come before any others",
    )
    add_dialect_argument(parser)


def source_in(arguments: argparse.Namespace) -> Path | tuple[Path, Path]:
    """The files that ``add_data_arguments`` took."""
    first: Path = arguments.first
    return first if arguments.tim is None else (first, arguments.tim)


def check_out(arguments: argparse.Namespace, files: Iterable[str]) -> None:
    """Refuse an ``--out`` that cannot take these files now, and not after the wait."""
    check_outputs([arguments.out / file for file in files], [arguments.first, arguments.tim])
