"""Rewrite the parts of the reference pages that the code already knows.

Run ``python docs/generate.py`` after changing the schema, a default, a help text or a public
docstring. A part starts at a line such as ``<!-- keys: noise -->``, and ends at ``<!-- end -->``.
"""

import argparse
import inspect
import re
import textwrap
from collections import defaultdict
from collections.abc import Callable, Iterator
from fractions import Fraction
from functools import cached_property
from pathlib import Path
from types import FunctionType
from typing import Any

import yaml

import psrefract
from psrefract import bundle
from psrefract.cli.main import COMMANDS
from psrefract.study.schema import Schema, study_schema

PAGES = [Path(__file__).parent / name for name in ("study.md", "commands.md", "api.md")]
_PART = re.compile(r"^(<!-- (\w+):(.*?) -->\n).*?^(?=<!-- end -->)", re.MULTILINE | re.DOTALL)
#: A pulsar has these keys in common with an observation, and only the observation lists them.
_OF_A_PAIR = ("par", "tim", "window_days", "ephemeris", "clock_dir", "dialect")


def refreshed(page: str) -> str:
    """A page's text, with each of its marked parts made again."""
    makers: dict[str, Callable[..., Iterator[str]]] = {"keys": keys, "help": helps, "api": api}
    return _PART.sub(
        lambda part: part[1] + "\n" + "\n\n".join(makers[part[2]](*part[3].split())) + "\n\n", page
    )


def keys(*sections: str) -> Iterator[str]:
    """One table of some sections of a study. ``top`` is all that no section holds."""
    rows = ["key | default | range | meaning", "---|---|---|---"]
    for section in sections:
        # A reader who sees several sections in one table needs each key's whole path.
        prefix = f"{section}." if len(sections) > 1 else ""
        for key, rule, default in _keys_of(section):
            name = f"`{prefix.replace('receivers.', 'receivers.NAME.')}{key}`"
            row = " | ".join([name, _default(default), _range(rule), _meaning(rule)])
            rows.append(re.sub(" +", " ", row))
    yield "\n".join(rows)


def _keys_of(section: str) -> Iterator[tuple[str, Schema, Any]]:
    top = study_schema()["properties"]
    defaults = yaml.safe_load(bundle.DEFAULT_STUDY.read_text(encoding="utf-8"))
    if section == "top":
        rules = {key: rule for key, rule in top.items() if "properties" not in rule}
    else:
        rules = (top[section]["additionalProperties"] or top[section])["properties"]
        defaults = defaults[section]
    for key, rule in rules.items():
        if section != "pulsar_defaults" or key not in _OF_A_PAIR:
            yield key, rule, defaults.get(key)


def _default(value: Any) -> str:
    if isinstance(value, list):
        return str(value).replace("'", "")
    if isinstance(value, dict):
        return "the paper's" if value else ""
    return "" if value is None else str(value).lower()


def _range(rule: Schema) -> str:
    if "minimum" in rule:
        return f"{_number(rule['minimum'])} to {_number(rule['maximum'])}"
    return ", ".join(rule.get("items", rule).get("enum", ()))


def _number(value: float) -> str:
    """As a study would have it: 1000 and 0.001, but 1e4 and 1e-6."""
    digit, exponent = f"{value:.0e}".split("e")
    is_round = float(f"{digit}e{exponent}") == value
    return f"{digit}e{int(exponent)}" if is_round and abs(int(exponent)) > 3 else str(value)


def _meaning(rule: Schema) -> str:
    code = r"\{.*\}|\b[a-z]+[_.][\w.]*\w/?|\b\w+/"  # keys in braces, a key or a model, and a folder
    text = _sentence(re.sub(code, r"`\g<0>`", rule["description"]))
    return f"{text} {rule.get('more', '')}".rstrip()


def helps(*names: str) -> Iterator[str]:
    """Each command's help. An argument that several of them share is given once, at the end."""
    parsers = {name: argparse.ArgumentParser(add_help=False) for name in names}
    users = defaultdict(list)
    for name, parser in parsers.items():
        COMMANDS[name].add_arguments(parser)
        for action in parser._actions:
            users[_argument(action)].append(name)
    for name, parser in parsers.items():
        yield f"## {name}"
        yield f"`{parser.usage}`"
        yield from _blocks(f"{inspect.getdoc(COMMANDS[name])}\n\n{parser.epilog or ''}")
        if own := [_item(*argument) for argument, its in users.items() if its == [name]]:
            yield "\n".join(own)
    yield "## Shared arguments"
    groups = defaultdict(list)
    for argument, its in users.items():
        if len(its) > 1:
            groups[" and ".join([", ".join(its[:-1]), its[-1]])].append(_item(*argument))
    for commands, items in groups.items():
        yield re.sub(r"\b(?!and)\w+", r"`\g<0>`", commands) + " take:"
        yield "\n".join(items)


def _argument(action: argparse.Action) -> tuple[str, str]:
    value = "|".join(action.choices) if action.choices else action.metavar or ""
    return f"{' '.join(action.option_strings)} {value}".strip(), str(action.help) % vars(action)


def _blocks(text: str) -> Iterator[str]:
    """A help text's paragraphs. An indented one has two columns, and becomes a list."""
    for block in filter(None, re.split(r"\n\n|(?<=:)\n(?= )", text.strip())):
        if block.startswith(" "):
            yield "\n".join(_item(*row) for row in re.findall(r"(?m)^  (.+?)  +(.+)", block))
        else:
            yield _wrapped(re.sub(r"--[\w-]+", r"`\g<0>`", block))


def api(*names: str) -> Iterator[str]:
    """Each name's signature, its docstring's opening, and the first sentence of each entry.

    A keyword-only parameter is an option of a command, so the page of commands describes it.
    """
    for name in names:
        offered = getattr(psrefract, name)
        yield f"## `{name}`"
        call = f"{name}({_parameters(offered)})" if inspect.isfunction(offered) else ""
        if call:
            yield f"```text\n{textwrap.fill(call, 100, subsequent_indent='    ')}\n```"
        opening, sections = _parsed(offered)
        yield from map(_wrapped, opening.split("\n\n"))
        entries = _entries(sections.get("Parameters") or sections.get("Attributes", ""))
        if call:
            options = re.findall(r"\w+", call.partition("*")[2])
            entries = [entry for entry in entries if entry[0].split(",")[0] not in options]
        else:
            entries += _members(offered)
        if entries:
            yield "\n".join(_item(label.split(" : ")[0], text) for label, text in entries)
        for kind, text in _entries(sections.get("Returns", "")):
            yield _wrapped(f"Returns `{kind}`: {text.strip()}")


def _parsed(offered: object) -> tuple[str, dict[str, str]]:
    """The opening of a docstring in NumPy's style, and its sections by their headings."""
    text = (inspect.getdoc(offered) or "").replace("``", "`")
    opening, *rest = re.split(r"(?m)^(\w+)\n-+\n", text)
    return opening.strip(), dict(zip(rest[::2], rest[1::2], strict=True))


def _entries(section: str) -> list[tuple[str, str]]:
    entries = re.findall(r"(?m)^(\w.*)((?:\n .*)+)", section)
    return [(label, re.split(r"(?<=\.)\s", text)[0]) for label, text in entries]


def _members(kind: type) -> list[tuple[str, str]]:
    """The first line of each public method and property that has a docstring of its own."""
    return [
        (
            f"{name}({_parameters(member)})" if inspect.isfunction(member) else name,
            _parsed(member)[0].split("\n")[0],
        )
        for name, member in vars(kind).items()
        if isinstance(member, FunctionType | property | cached_property)
        and member.__doc__
        and not name.startswith("_")
    ]


def _parameters(function: Callable[..., object]) -> str:
    """Without the annotations, which each version of Python and NumPy spells in its own way."""
    words = list[str]()
    for name, parameter in inspect.signature(function).parameters.items():
        if parameter.kind is parameter.KEYWORD_ONLY and "*" not in words:
            words.append("*")
        default = repr(parameter.default)
        if isinstance(parameter.default, float) and len(default) > 10:
            default = str(Fraction(parameter.default).limit_denominator())
        if name != "self":
            words.append(name if parameter.default is parameter.empty else f"{name}={default}")
    return ", ".join(words)


def _item(label: str, text: str) -> str:
    names = label if "(" in label else label.replace(", ", "`, `")
    return _wrapped(f"- `{names}`: {_sentence(text.strip())}", indent="  ")


def _sentence(text: str) -> str:
    first = text[0] if text.startswith("log") else text[0].upper()
    return first + text[1:].removesuffix(".") + "."


def _wrapped(text: str, indent: str = "") -> str:
    words = " ".join(text.split())
    return textwrap.fill(words, 120, subsequent_indent=indent, break_on_hyphens=False)


if __name__ == "__main__":
    for path in PAGES:
        path.write_text(refreshed(path.read_text(encoding="utf-8")), encoding="utf-8")
