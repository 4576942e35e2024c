"""Filling a study in: the defaults, the tables that it names, and each pulsar's channels."""

import copy
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from psrefract import bundle
from psrefract.study.case import Case, Settings
from psrefract.study.figure_style import read_style
from psrefract.study.guess import BANDWIDTH, with_bandwidth
from psrefract.study.medium import SPECTRA
from psrefract.study.observations import with_full_paths
from psrefract.study.real_pair import filled_from_pair, with_located_pair
from psrefract.study.schema import (
    BadSettingError,
    Schema,
    conform,
    missing_key,
    study_schema,
    with_swept_keys,
)
from psrefract.study.tables import read_mjds, read_observations, read_pulsars
from psrefract.study.yaml_reader import read_yaml

#: A study's own entries replace the defaults'. Every other section is merged key by key.
REPLACED = ("pulsars", "media", "models", "receivers", "observations")
#: A pulsar has one of these, and not the other.
SPEEDS = ("effective_velocity_km_s", "scintillation_time_s")
_OPTIONAL = (
    *("dm_pc_cm3", "pulse_width_us", "extra_dm", "omitted_models"),
    *("toa_errors_ns", "toa_error_ns", "epochs", "span_yr", "mjds"),
    *("spin_frequency_hz", "red_noise"),
    *("par", "tim", "window_days", "ephemeris", "clock_dir", "dialect"),
)


@cache
def _defaults() -> Settings:
    defaults: Settings = conform(read_yaml(bundle.DEFAULT_STUDY), study_schema())
    return defaults


def read_layer(given: Any, folder: Path, opened: list[Path]) -> Settings:
    """One source of settings, checked, with its tables read from ``folder`` and listed."""
    layer: Settings = conform({} if given is None else given, with_swept_keys(study_schema()))
    if isinstance(layer.get("pulsars"), str):
        opened.append(folder / Path(layer["pulsars"]).expanduser())
        layer["pulsars"] = read_pulsars(opened[-1], folder)
    elif "pulsars" in layer:
        layer["pulsars"] = {
            name: with_located_pair(f"pulsars.{name}", own, [folder])
            for name, own in layer["pulsars"].items()
        }
    if (shared := "pulsar_defaults") in layer:
        layer[shared] = with_located_pair(shared, layer[shared], [folder])
    for pulsar in [layer.get("pulsar_defaults", {}), *layer.get("pulsars", {}).values()]:
        if isinstance(pulsar.get("mjds"), str):
            opened.append(folder / Path(pulsar["mjds"]).expanduser())
            pulsar["mjds"] = read_mjds(opened[-1])
    if isinstance(observations := layer.get("observations"), str):
        opened.append(folder / Path(observations).expanduser())
        layer["observations"] = read_observations(opened[-1], folder)
    elif observations:
        layer["observations"] = {
            name: with_full_paths(name, x, [folder]) for name, x in observations.items()
        }
    if (style := layer.get("figures", {}).get("style")) is not None:
        layer["figures"]["style"] = read_style(style, folder, opened)
    return layer


def resolve(layers: list[Settings]) -> Settings:
    """The defaults with each layer over them, and every pulsar and medium spelled out in full."""
    study = copy.deepcopy(_defaults())
    if any("pulsars" in layer for layer in layers):
        study["delays"]["include_bary"] = False
    for layer in layers:
        for key, value in layer.items():
            merged = isinstance(value, dict) and key not in REPLACED
            study[key] = study[key] | value if merged else value
    if study["observations"] and not any("pulsars" in layer for layer in layers):
        study["pulsars"] = {}  # whoever names real pulsars has not asked for the paper's
    if not (study["pulsars"] or study["observations"]):
        raise BadSettingError("pulsars has 0 entries, and needs at least 1.")
    pulsar, medium, lens = (study.pop(f"{kind}_defaults") for kind in ("pulsar", "medium", "lens"))
    study["pulsars"] = {
        name: _pulsar(name, _with_pair(name, own, pulsar, study["sweep"]), pulsar)
        for name, own in study["pulsars"].items()
    }
    study["media"] = {
        name: _medium(name, own, medium, lens) for name, own in study["media"].items()
    }
    return study


def case_from(study: Settings, pulsar: str, medium: str) -> Case:
    """One pulsar of a resolved study behind one of its media."""
    own = {"name": pulsar} | with_bandwidth(study["pulsars"][pulsar])
    omitted = own.get("omitted_models", ())
    return Case(
        {key: value for key, value in study.items() if key not in ("pulsars", "media")}
        | {
            "pulsar": own,
            "medium": {"name": medium} | study["media"][medium],
            "models": {name: x for name, x in study["models"].items() if name not in omitted},
            # So a change to a value that the pulsar overrides is no change to its case.
            "observing": {key: own.get(key, x) for key, x in study["observing"].items()},
        }
    )


def _with_pair(name: str, own: Settings, defaults: Settings, sweep: Settings) -> Settings:
    """What a pair fills in is fixed once, so a sweep may change nothing that it follows from."""
    filled = filled_from_pair(name, own, defaults)
    for key in ("distance_kpc", "screen_fraction"):
        if key in sweep and "effective_velocity_km_s" in filled.keys() - own.keys():
            raise BadSettingError(
                f"sweep.{key} would leave pulsars.{name} with the speed that its proper motion "
                f"gives at the study's own {key}. Give it {' or '.join(SPEEDS)}."
            )
    return filled


def _pulsar(name: str, own: Settings, defaults: Settings) -> Settings:
    schema = study_schema()["properties"]["pulsar_defaults"]
    speeds = [key for key in SPEEDS if key in own] or [key for key in SPEEDS if key in defaults]
    if len(speeds) != 1:
        has = "has both" if speeds else "needs one of"
        raise BadSettingError(f"pulsars.{name} {has} {' and '.join(SPEEDS)}. Give one a value.")
    given = defaults | own
    unused = {*SPEEDS, *(key for key in _OPTIONAL if key not in given)} - {*speeds}
    if "dm_pc_cm3" in given and BANDWIDTH not in given:
        unused.add(BANDWIDTH)  # it stays out, so that the study still says that it is a guess
    pulsar = _complete(given, schema, ("pulsars", name), unused)
    frequencies = _frequencies(name, pulsar["frequencies_ghz"])
    pulsar["frequencies_ghz"] = sorted(frequencies)
    if "toa_errors_ns" in pulsar:
        errors = pulsar["toa_errors_ns"]
        if len(errors) != len(frequencies):
            raise BadSettingError(
                f"pulsars.{name}.toa_errors_ns has {len(errors)} entries. It needs one for each of "
                f"the {len(frequencies)} channels."
            )
        pulsar["toa_errors_ns"] = [errors[n] for n in np.argsort(frequencies)]
    if "mjds" in pulsar:
        pulsar["mjds"] = sorted(pulsar["mjds"])
    return pulsar


def _frequencies(name: str, given: list[float] | Settings) -> list[float]:
    if isinstance(given, list):
        return given
    if (given["count"] == 1) != (given["start"] == given["stop"]):
        raise BadSettingError(
            f"pulsars.{name}.frequencies_ghz has count {given['count']} from {given['start']:g} to "
            f"{given['stop']:g}. One channel needs start equal to stop, and more need them to "
            "differ, or a frequency is repeated."
        )
    # Rounded, so that a channel is 0.6 and not 0.6000000000000001 to a user who selects it.
    return [round(float(f), 12) for f in np.linspace(given["start"], given["stop"], given["count"])]


def _medium(name: str, own: Settings, defaults: Settings, lens: Settings) -> Settings:
    schemas = study_schema()["properties"]
    given = defaults | own
    unused = {key for kind in SPECTRA.values() for key in kind.keys}
    unused -= set(SPECTRA[given["spectrum"]].keys)
    for key in sorted(unused & set(own)):
        raise BadSettingError(
            f"media.{name}.{key} does not apply to a {given['spectrum']} spectrum. Remove it, or "
            f"set spectrum to one of {', '.join(SPECTRA)}."
        )
    medium = _complete(given, schemas["medium_defaults"], ("media", name), unused)
    medium["lenses"] = [
        _complete(lens | each, schemas["lens_defaults"], ("media", name, "lenses", n), ())
        for n, each in enumerate(medium["lenses"])
    ]
    return medium


def _complete(
    given: Settings, schema: Schema, path: tuple[str | int, ...], unused: Iterable[str]
) -> Settings:
    """All the schema's keys but the unused ones, in the schema's order."""
    keys = [key for key in schema["properties"] if key not in unused]
    if missing := [key for key in keys if key not in given]:
        others = f" These are missing too: {', '.join(missing[1:])}." * (len(missing) > 1)
        guess = " Or give dm_pc_cm3, from which it is guessed." * (missing[0] == BANDWIDTH)
        raise BadSettingError(f"{missing_key(path, missing[0], schema)}{guess}{others}")
    return {key: given[key] for key in keys}
