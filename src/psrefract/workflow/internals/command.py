"""Snakemake's own command, run in this process: its parser, its folders and its entry point."""

import argparse
import logging
from collections.abc import Callable
from pathlib import Path
from types import SimpleNamespace
from typing import Any

from snakemake.cli import (
    args_to_api,
    get_argument_parser,
    get_profile_dir,
    parse_args,
    parse_config,
)
from snakemake.common import get_appdirs
from snakemake.exceptions import print_exception
from snakemake_interface_logger_plugins.base import LogHandlerBase
from snakemake_interface_logger_plugins.registry import LoggerPluginRegistry


def bare_parser() -> argparse.ArgumentParser:
    """The parser of Snakemake's options, with no profile."""
    parser: argparse.ArgumentParser = get_argument_parser()
    return parser


def parse(words: list[str]) -> tuple[argparse.ArgumentParser, argparse.Namespace, dict[str, Any]]:
    """The parser with any profile, the options, and the settings of ``--config``."""
    parser, options = parse_args(words)
    return parser, options, parse_config(options.config or [])


def find_profile(name: str, spare: Path) -> Path:
    """The profile that Snakemake would find by that name, or else the one in a spare folder."""
    places = Path.cwd(), get_appdirs().user_config_dir, get_appdirs().site_config_dir, spare
    folders = (Path(place, name) for place in places)
    return next(path for path in folders if path.is_dir() and get_profile_dir(str(path)))


def source_cache() -> Path:
    """A folder that Snakemake cannot run without."""
    return Path(get_appdirs().user_cache_dir, "snakemake", "source-cache")


def register_logger(listener: Callable[[Any], None]) -> str:
    """Make a function one of Snakemake's logger plugins, and give the name to ask for."""

    class LogHandler(LogHandlerBase):
        has_filter = has_formatter = True  # neither: every event is wanted, as it is
        writes_to_stream = writes_to_file = needs_rulegraph = False

        def emit(self, record: logging.LogRecord) -> None:
            listener(record)

    plugin: Any = SimpleNamespace(LogHandler=LogHandler)
    LoggerPluginRegistry().register_plugin("psrefract", plugin)
    return "psrefract"


def execute(parser: argparse.ArgumentParser, options: argparse.Namespace) -> int:
    """Carry the options out, and give the exit status."""
    try:
        return 0 if args_to_api(options, parser) else 1
    except Exception as error:
        print_exception(error)
        return 1
