"""The words after ``psrefract run``: a study, some targets, and Snakemake's options."""

import argparse
import shlex
from dataclasses import dataclass
from pathlib import Path
from typing import NoReturn

from psrefract import bundle
from psrefract.errors import PsrefractError
from psrefract.study.load import StudySource
from psrefract.study.schema import nearest
from psrefract.workflow.audit import RECORD
from psrefract.workflow.internals import command
from psrefract.workflow.stamps import RESULTS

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
    sources: list[StudySource]
    parser: argparse.ArgumentParser
    options: argparse.Namespace

    @property
    def folder(self) -> Path:
        """Where results and logs go."""
        return Path(self.options.directory or ".").absolute()

    @property
    def only_reports(self) -> bool:
        """Whether this makes a page of the results that there are already."""
        return bool(self.options.report and not self.options.report_after_run)

    @property
    def runs_jobs(self) -> bool:
        """Whether this is more than a look at the workflow."""
        return not (self.only_reports or any(getattr(self.options, name) for name in _INSPECTING))


def parse_invocation(words: list[str]) -> Invocation:
    """Parse a command line. The study and the targets may stand before the options or after."""
    trial = command.bare_parser()
    # Its own way is to print some two hundred lines of usage.
    trial.error = _refuse  # type: ignore[method-assign]
    ours, theirs = _split(words, trial)
    rest = [*_OURS, *map(_with_our_profile, ["", *theirs], theirs)]
    try:
        trial.parse_args(rest)
        parser, options, overrides = command.parse(rest)
    except PsrefractError:
        raise
    except Exception as error:
        _refuse(f"{shlex.join(theirs)}: {error}")
    studies, options.targets = _sort_out([*ours, *options.targets], options.configfile)
    if options.cores is None and options.jobs is None:
        options.cores = parser.parse_args(["--cores", "all"]).cores
    invocation = Invocation([*studies, overrides], parser, options)
    if (record := (invocation.folder / RESULTS / RECORD).resolve()) in map(Path.resolve, studies):
        raise PsrefractError(f"{record}: a run replaces this record. Copy it, and run the copy.")
    if invocation.runs_jobs and any(map(_is_file_target, map(Path, options.targets))):
        options.targets.append(f"{RESULTS}/{RECORD}")
    return invocation


def _split(words: list[str], parser: argparse.ArgumentParser) -> tuple[list[str], list[str]]:
    """Tell the study and the targets from Snakemake's options and their values.

    Many options take every word up to the next option. Here a study file ends their list, and so
    does a plain word after KEY=VALUE pairs.
    """
    actions = {name: action for action in parser._actions for name in action.option_strings}
    ours, theirs, action = list[str](), list[str](), None
    for word in words:
        if word.startswith("-"):
            # An option may be abbreviated, and one with its value attached takes no more.
            names = [word] if word in actions else [n for n in actions if n.startswith(word)]
            action, values = actions[names[0]] if names else None, list[str]()
        elif action and _takes(action, values, word):
            values.append(word)
        else:
            action = None
        (theirs if action or word.startswith("-") else ours).append(word)
    return ours, theirs


def _takes(action: argparse.Action, values: list[str], word: str) -> bool:
    """Whether an option that has these values so far takes this word too."""
    if action.nargs not in ("*", "+", "?"):
        return len(values) < (1 if action.nargs is None else int(action.nargs))
    path = Path(word)
    named_as_a_study = path.suffix.lower() in (".yaml", ".yml", ".json")
    study = named_as_a_study and path.parts[0] != RESULTS and ("=" not in word or path.is_file())
    if action.nargs == "?":
        return not (values or study or _is_target(path))
    after_pairs = values and "=" in values[0] and "=" not in word
    return action.dest == "configfile" or not (study or after_pairs)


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
    return _is_file_target(path) or str(path) in (*bundle.TARGETS, "all")


def _is_file_target(path: Path) -> bool:
    return path.parts[:1] == (RESULTS,) and path.suffix not in (".yaml", ".yml")


def _with_our_profile(before: str, word: str) -> str:
    """Turn ``--profile slurm`` into a path: the user's profile of that name, or else ours."""
    option, _, name = word.rpartition("=")
    if (option or before) != "--profile" or name != "slurm":
        return word
    return word.removesuffix(name) + str(command.find_profile(name, bundle.PROFILES))


def _refuse(message: str) -> NoReturn:
    if "slurm" in message and ("--executor" in message or "No module" in message):
        message = "Slurm needs the extra 'slurm'. From the checkout: pip install '.[slurm]'"
    raise PsrefractError(f"{message.rstrip('.')}. See psrefract run --help, and snakemake --help.")
