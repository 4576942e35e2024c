"""The words after ``psrefract run``: a study, some targets, and Snakemake's options."""

import argparse
import shlex
from dataclasses import dataclass
from itertools import takewhile
from pathlib import Path
from typing import NoReturn

from snakemake.cli import get_argument_parser, parse_args, parse_config

from psrefract import bundle
from psrefract.errors import PsrefractError
from psrefract.study.load import Source
from psrefract.study.schema import nearest
from psrefract.workflow.tidy import RECORD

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
    *("list_input_changes", "list_params_changes", "list_conda_envs", "print_compilation"),
    *("containerize", "archive", "export_cwl", "generate_unit_tests", "conda_create_envs_only"),
    *("cleanup_metadata", "cleanup_shadow", "delete_all_output", "delete_temp_output"),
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
    try:
        rehearsal.parse_args(rest)
        parser, options = parse_args(rest)
        # --config and --configfile take every word up to the next option, targets and all.
        strays = [word for word in options.config or () if "=" not in word]
        overrides = parse_config([word for word in options.config or () if "=" in word])
    except PsrefractError:
        raise
    except Exception as error:
        _refuse(f"{shlex.join(words[len(leading) :])}: {error}")
    studies, options.targets = _sort_out([*leading, *options.targets, *strays], options.configfile)
    if options.cores is None and options.jobs is None:
        options.cores = parser.parse_args(["--cores", "all"]).cores
    invocation = Invocation([*studies, overrides], parser, options)
    if (record := (invocation.folder / RECORD).resolve()) in map(Path.resolve, studies):
        raise PsrefractError(f"{record}: a run replaces this record. Copy it, and run the copy.")
    return invocation


def _sort_out(words: list[str], configfiles: list[Path]) -> tuple[list[Path], list[str]]:
    """Tell the study from the targets."""
    studies = [path for path in configfiles if not _is_target(path)]
    targets = [str(path) for path in configfiles if _is_target(path)]
    for word in words:
        if _is_target(path := Path(word)):
            targets.append(str(path))
        elif not studies and (path.is_file() or path.suffix or "/" in word):
            studies.append(path)
        else:
            guess = nearest(word, bundle.TARGETS)
            advice = f"Did you mean {guess}?" if guess else f"They are {', '.join(bundle.TARGETS)}."
            neither = "not" if studies else "neither a study file nor"
            raise PsrefractError(f"{word} is {neither} one of the targets. {advice}")
    return studies, targets


def _is_target(path: Path) -> bool:
    in_results = path.parts[:1] == ("results",) and path.suffix not in (".yaml", ".yml")
    return in_results or str(path) in (*bundle.TARGETS, "all")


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
