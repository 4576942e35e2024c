"""Reading a study's text as the schema's types, and saying plainly what breaks the schema."""

import difflib
import math
import numbers
import os
import reprlib
from collections.abc import Iterable, Mapping
from functools import cache
from typing import Any, Literal, TypeAlias

import jsonschema
import numpy as np
import yaml

from psrefract import bundle
from psrefract.delays.engines import ENGINES
from psrefract.files.text import parse_number

Schema: TypeAlias = Mapping[str, Any]

_TRUTH = dict.fromkeys(["true", "yes", "on"], True) | dict.fromkeys(["false", "no", "off"], False)
_KINDS = {
    "array": "a list",
    "object": "a set of keys",
    "string": "text",
    "boolean": "true or false",
    "null": "empty",
}


class BadSettingError(Exception):
    """A fault in a study, in a sentence that starts with the key. The loader adds the file."""


@cache
def study_schema() -> Schema:
    """The schema of a study, with the names of the engines filled in."""
    loader = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
    schema: Schema = yaml.load(bundle.SCHEMA.read_text(encoding="utf-8"), Loader=loader)
    schema["properties"]["delays"]["properties"]["engine"]["enum"] = list(ENGINES)
    return schema


@cache
def number_keys(kind: Literal["pulsar", "medium"]) -> dict[str, Schema]:
    """The rule for each key of a pulsar, or of a medium, that takes one number."""
    rules = study_schema()["properties"][f"{kind}_defaults"]["properties"]
    return {key: rule for key, rule in rules.items() if rule["type"] in ("number", "integer")}


def with_swept_keys(schema: Schema) -> Schema:
    """A study's schema, in which each value under ``sweep`` has to meet its own key's rule."""
    sweep, rules = schema["properties"]["sweep"], number_keys("pulsar") | number_keys("medium")
    lists = {key: sweep["additionalProperties"] | {"items": rule} for key, rule in rules.items()}
    return {**schema, "properties": schema["properties"] | {"sweep": sweep | {"properties": lists}}}


def conform(value: Any, schema: Schema, path: tuple[str | int, ...] = ()) -> Any:
    """The value in the schema's types and spelling. Raises BadSettingError if it does not fit."""
    value = _convert(value, schema, path)
    for error in jsonschema.Draft202012Validator(schema).iter_errors(value):
        raise BadSettingError(_explain(error, path))
    return value


def missing_key(path: tuple[str | int, ...], key: str, schema: Schema) -> BadSettingError:
    """The error for a key that has no value and no default."""
    rule = schema["properties"][key]
    return BadSettingError(f"{_spell((*path, key))} is missing or empty. {_requirement(rule)}")


def nearest(word: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that a misspelt word most resembles, if any does."""
    return next(iter(difflib.get_close_matches(word[:80], list(choices), 1, cutoff)), None)


def _convert(value: Any, schema: Schema, path: tuple[str | int, ...]) -> Any:
    kinds = _kinds(schema)
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, Mapping) and "object" in kinds:
        return _convert_keys(value, schema, path)
    if isinstance(value, list | tuple) and "array" in kinds:
        if len(value) > schema.get("maxItems", 100):
            most = schema.get("maxItems", 100)
            raise BadSettingError(f"{_spell(path)} has {len(value)} entries; the limit is {most}.")
        return [_convert(item, schema["items"], (*path, n)) for n, item in enumerate(value)]
    if kinds & {"number", "integer"} and not isinstance(value, bool):
        return _convert_number(value, whole="integer" in kinds)
    if isinstance(value, str) and "boolean" in kinds:
        return _TRUTH.get(value.strip().lower(), value)
    if isinstance(value, str) and value.strip().lower() in schema.get("enum", ()):
        return value.strip().lower()
    if isinstance(value, numbers.Real) and path[:2] == ("figures", "style") and len(path) > 2:
        return str(value)  # Matplotlib reads each of its settings from text
    return os.fspath(value) if isinstance(value, os.PathLike) else value


def _convert_number(value: Any, *, whole: bool) -> Any:
    text = str(value).strip() if isinstance(value, str | numbers.Real) else ""
    if whole and text.isascii() and text.isdigit() and len(text) < 100:
        return int(text)  # a float would lose the last digits of a long seed
    number = parse_number(text)
    if number is None:
        return str(value) if isinstance(value, float) and not math.isfinite(value) else value
    return int(number) if whole and number.is_integer() else number


def _convert_keys(mapping: Mapping[Any, Any], schema: Schema, path: tuple[str | int, ...]) -> Any:
    known, result = schema.get("properties"), dict[str, Any]()
    seen = set()
    for given, value in mapping.items():
        key = str(given).strip() if known is None else str(given).strip().lower()
        # Names become file names, and some file systems ignore case.
        if key.lower() in seen:
            raise BadSettingError(
                f"{_spell((*path, key))} is repeated; letter case does not count."
            )
        seen.add(key.lower())
        if known is not None and key not in known:
            raise BadSettingError(_unknown(key, known, path))
        rule = schema["additionalProperties"] if known is None else known[key]
        # A pulsar may leave a key empty, and a section may have all its keys commented out.
        optional = "distance_kpc" in (known or ()) or (not path and "properties" in rule)
        if value is not None or not optional:
            result[key] = _convert(value, rule, (*path, key))
    return result


def _unknown(key: str, known: Iterable[str], path: tuple[str | int, ...]) -> str:
    # Under a sweep, a key of another section is no misspelling.
    guess = (
        nearest(key.rpartition(".")[2], known, 0.85) if path == ("sweep",) else nearest(key, known)
    )
    advice = f"Did you mean {guess}?" if guess else f"The keys here are {', '.join(known)}."
    section, _, inner = key.partition(".")
    if inner and section in known:
        advice = f"Write {section}: {{{inner}: ...}}."
    wanted = "a pulsar's or a medium's key for one number" if path == ("sweep",) else "a known key"
    return f"{_spell((*path, key))} is not {wanted}. {advice}"


def _explain(error: Any, root: tuple[str | int, ...]) -> str:
    path, value, rule = (*root, *error.absolute_path), error.instance, error.schema
    key = _spell(path)
    match error.validator:
        case "pattern":
            return f"{key} has the name {reprlib.repr(value)}. {rule['description']}"
        case "required":
            absent = next(name for name in rule["required"] if name not in value)
            return str(missing_key(path, absent, rule))
        case "uniqueItems":
            repeat = next(item for n, item in enumerate(value) if item in value[:n])
            return f"{key} repeats {repeat}. Give each value once."
        case "minItems" | "minProperties":
            return f"{key} has {len(value)} entries, and needs at least {error.validator_value}."
        case "maxProperties":
            return f"{key} has {len(value)} entries; the limit is {error.validator_value}."
    shown = (
        "empty"
        if value is None
        else f"{value:.12g}"
        if type(value) is float
        else reprlib.repr(value)
    )
    message = f"{key} is {shown}. {_requirement(rule)}"
    if error.validator == "maximum" and "GHz" in rule["description"]:
        message += f" That looks like MHz: did you mean {value / 1000:g}?"
    return message


def _requirement(rule: Schema) -> str:
    if "enum" in rule:
        allowed = "one of " + ", ".join(rule["enum"])
    elif "minimum" in rule:
        number = "a whole number" if rule["type"] == "integer" else "a finite number"
        allowed = f"{number} from {rule['minimum']} to {rule['maximum']}"
    else:
        allowed = " or ".join(_KINDS[kind] for kind in sorted(_kinds(rule)))
    return f"It must be {allowed} ({rule['description'].rstrip('.')})."


def _kinds(schema: Schema) -> set[str]:
    return {schema["type"]} if isinstance(schema["type"], str) else set(schema["type"])


def _spell(path: tuple[str | int, ...]) -> str:
    parts = [f"[{p}]" if isinstance(p, int) else f".{repr(p[:80])[1:-1]}" for p in path]
    return "".join(parts).removeprefix(".") or "the study"
