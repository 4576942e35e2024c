"""The entry point: parses the command line, and turns errors into a few lines."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence

from psrefract.cli import check, fit, init, inject, mitigate, run
from psrefract.errors import PsrefractError
from psrefract.messages import printing_notes
from psrefract.version import __version__
from psrefract.workflow import interrupts

#: Each has ``add_arguments(parser)`` and ``main(arguments)``, and imports little until it runs.
COMMANDS = {
    "run": run,
    "check": check,
    "init": init,
    "fit": fit,
    "mitigate": mitigate,
    "inject": inject,
}
#: The help keeps the lines of this, and of each command's docstring, so they fit 80 columns.
_DESCRIPTION = """\
Simulate how interstellar plasma delays a pulsar's pulses, and measure the
timing error that each correction leaves.

A study is a YAML file that says what to simulate. With no file, the command
`psrefract run` reproduces the study of Shannon & Cordes (2017). The commands
fit, mitigate and inject work on a pulsar's own arrival times.
"""


def build_parser() -> argparse.ArgumentParser:
    """The parser of every command."""
    as_written = argparse.RawDescriptionHelpFormatter
    parser = argparse.ArgumentParser(
        prog="psrefract",
        description=_DESCRIPTION,
        epilog="For a command's own options, run `psrefract COMMAND --help`.",
        formatter_class=as_written,
    )
    parser.add_argument("--version", action="version", version=f"psrefract {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, command in COMMANDS.items():
        text = command.__doc__ or ""
        summary = text.splitlines()[0]
        command.add_arguments(
            commands.add_parser(
                name, help=summary, description=text, formatter_class=as_written, allow_abbrev=False
            )
        )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command, and give its exit status."""
    words, parser = list(sys.argv[1:] if argv is None else argv), build_parser()
    arguments, unknown = parser.parse_known_args(words)
    if arguments.command == "run":
        arguments.words = words[1:]  # Snakemake parses these, in the order that they came
    elif unknown:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    with warnings.catch_warnings(), printing_notes():
        warnings.showwarning = _show_warning
        try:
            return _run(arguments)
        except PsrefractError as error:
            print(f"psrefract: error: {error}", file=sys.stderr)
            return 1
        except KeyboardInterrupt:
            resumes = "carries on from here" if arguments.command == "run" else "starts it afresh"
            interrupts.say(f"The same command {resumes}.")
            return interrupts.INTERRUPTED
        except BrokenPipeError:  # the reader, such as head, has all that it wants
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
            return 141


def _run(arguments: argparse.Namespace) -> int:
    interrupts.watch()
    try:
        return int(COMMANDS[arguments.command].main(arguments))
    except Exception:
        if interrupts.happened():  # a library may turn Ctrl-C into an error of its own
            raise KeyboardInterrupt from None
        raise


def _show_warning(message: Warning | str, *details: object, **more: object) -> None:
    print(f"psrefract: warning: {message}", file=sys.stderr)
