"""The words after ``psrefract run``: a study, some targets, and Snakemake's options."""

import argparse
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import NoReturn

from snakemake.cli import get_argument_parser, parse_args, parse_config

from psrefract import bundle
from psrefract.errors import PsrefractError
from psrefract.study.load import Source
from psrefract.study.schema import nearest

_OURS = (
    "--rerun-incomplete",
    # Rules hash their code, so the dates of scripts, which a reinstall changes, need not count.
    *("--rerun-triggers", "mtime", "params", "input", "software-env"),
    # Every job takes one core, so there is nothing for the slower, exact scheduler to weigh up.
    *("--scheduler", "greedy", "--snakefile", str(bundle.SNAKEFILE)),
)
#: With any of these, Snakemake runs no job, and its own output is what the user wants.
_INSPECTING = (
    *("dryrun", "lint", "dag", "rulegraph", "filegraph", "d3dag", "summary", "detailed_summary"),
    *("unlock", "list_rules", "list_target_rules", "list_changes", "list_untracked"),
)


@dataclass(frozen=True)
class Invocation:
    """A command line, understood."""

    #: The study file and ``--config``, for ``combine``.
    sources: list[Source]
    parser: argparse.ArgumentParser
    options: argparse.Namespace

    @property
    def folder(self) -> Path:
        """Where results and logs go."""
        return Path(self.options.directory or ".").absolute()

    @property
    def runs_jobs(self) -> bool:
        """Whether this is more than a look at the workflow."""
        reporting = self.options.report and not self.options.report_after_run
        return not (reporting or any(getattr(self.options, name) for name in _INSPECTING))


def parse_invocation(words: list[str]) -> Invocation:
    """Parse a command line. The study and the targets may stand before the options or after."""
    leading = list(takewhile(lambda word: not word.startswith("-"), words))
    rest = words[len(leading) :]
    rest = [*_OURS, *map(_with_our_profile, ["", *rest], rest)]
    rehearsal = get_argument_parser()
    rehearsal.error = _refuse  # its own way is to print some two hundred lines of usage
    rehearsal.parse_args(rest)
    try:
        parser, options = parse_args(rest)
        overrides = parse_config(options.config)
    except Exception as error:
        _refuse(str(error))
    studies, options.targets = _sort_out([*leading, *options.targets], options.configfile)
    if options.cores is None and options.jobs is None:
        options.cores = parser.parse_args(["--cores", "all"]).cores
    return Invocation([*studies, overrides], parser, options)


def _sort_out(words: list[str], configfiles: list[Path]) -> tuple[list[Source], list[str]]:
    """Tell the study from the targets."""
    studies: list[Source] = [*configfiles]
    targets = []
    for word in words:
        if word in (*bundle.TARGETS, "all") or (
            word.startswith("results/") and not word.endswith(".yaml")
        ):
            targets.append(word)
        elif not studies and (Path(word).is_file() or Path(word).suffix or "/" in word):
            studies.append(word)
        else:
            guess = nearest(word, bundle.TARGETS)
            advice = f"Did you mean {guess}?" if guess else f"They are {', '.join(bundle.TARGETS)}."
            neither = "not" if studies else "neither a study file nor"
            raise PsrefractError(f"{word} is {neither} one of the targets. {advice}")
    return studies, targets


def _with_our_profile(before: str, word: str) -> str:
    """Turn ``--profile slurm`` into the path of ours, unless the user has a folder of that name."""
    option, _, name = word.rpartition("=")
    if (option or before) == "--profile" and name == "slurm" and not Path(name).exists():
        return word.removesuffix(name) + str(bundle.PROFILES / name)
    return word


def _refuse(message: str) -> NoReturn:
    if "--executor" in message and "slurm" in message:
        message = "Slurm needs the extra 'slurm'. From the checkout: pip install '.[slurm]'"
    raise PsrefractError(f"{message.rstrip('.')}. See psrefract run --help, and snakemake --help.")
