"""A study's pulsar that has a par and a tim file: where they are, and what they fill in."""

import math
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from psrefract.errors import PsrefractError
from psrefract.study.case import Settings
from psrefract.study.observations import located, with_keys_for_flags
from psrefract.study.outlines import load_outline
from psrefract.study.schema import BadSettingError, conform, study_schema
from psrefract.toas.astrometry import SIGNIFICANT
from psrefract.toas.outline import Outline

#: The keys that say what is read. With their contents, they are all that a pair is.
PATH_KEYS = ("par", "tim", "clock_dir")
#: Each key that a pair gives, with the pulsar's other keys that would make it needless.
_UNLESS = {
    "ecliptic_longitude_deg": (),
    "ecliptic_latitude_deg": (),
    "distance_kpc": (),
    "effective_velocity_km_s": ("scintillation_time_s",),
    "velocity_angle_deg": (),
    "dm_pc_cm3": ("scintillation_bandwidth_mhz",),
    "mjds": ("epochs", "span_yr"),
    "frequencies_ghz": (),
    "toa_errors_ns": ("frequencies_ghz", "toa_error_ns"),
}
#: Why a par file may not give a key that a study needs.
_LACKS = {
    "distance_kpc": f"no parallax of {SIGNIFICANT} sigma",
    "effective_velocity_km_s": "no proper motion",
}


def with_located_pair(entry: str, pulsar: Settings, folders: Sequence[Path]) -> Settings:
    """A pulsar's keys, with absolute paths from whichever folder has each file."""
    paths = {
        key: located(f"{entry}.{key}", pulsar[key], folders) for key in PATH_KEYS if key in pulsar
    }
    return pulsar | paths


def filled_from_pair(name: str, own: Settings, defaults: Settings) -> Settings:
    """A pulsar's own keys, and what its pair says of the others. Both come before the defaults.

    The files are not read if they could add nothing, so a recorded study opens without them.
    """
    given = defaults | own
    if len(files := [key for key in ("par", "tim") if key in given]) == 1:
        raise BadSettingError(f"pulsars.{name} has only {files[0]}. It needs both par and tim.")
    wanted = [key for key, others in _UNLESS.items() if own.keys().isdisjoint({key, *others})]
    if not (files and wanted):
        return own
    try:
        outline = load_outline(given)
    except PsrefractError as error:
        raise BadSettingError(f"pulsars.{name}: {with_keys_for_flags(str(error))}") from None
    schema = study_schema()["properties"]["pulsar_defaults"]
    found = _of_the_pulsar(outline, own, defaults) | _of_the_campaign(outline)
    for key, lack in _LACKS.items():
        if (given | found).keys().isdisjoint({key, *_UNLESS[key]}):
            needed = " or ".join([key, *_UNLESS[key]])
            raise BadSettingError(f"pulsars.{name} needs {needed}: its par file has {lack}.")
    try:
        filled: Settings = conform({key: found[key] for key in wanted if key in found}, schema)
    except BadSettingError as error:
        raise BadSettingError(
            f"pulsars.{name}: from its par and tim files, {error} Give that key in the study."
        ) from None
    return filled | own


def _of_the_pulsar(outline: Outline, own: Settings, defaults: Settings) -> Settings:
    place = outline.astrometry
    found: Settings = {
        "ecliptic_longitude_deg": round(place.longitude_deg, 8),
        "ecliptic_latitude_deg": round(place.latitude_deg, 8),
        "distance_kpc": place.distance_kpc,
        "velocity_angle_deg": place.heading_deg,
        "dm_pc_cm3": outline.dm_pc_cm3 or None,
    }
    found = {key: value for key, value in found.items() if value is not None}
    known = defaults | found | own
    if place.proper_motion_mas_yr and "distance_kpc" in known:
        speed = place.speed_km_s(known["screen_fraction"] * known["distance_kpc"])
        found["effective_velocity_km_s"] = speed
    return found


def _of_the_campaign(outline: Outline) -> Settings:
    """With more epochs than a study can take, some stand for the rest and have their weight."""
    most = study_schema()["properties"]["pulsar_defaults"]["properties"]["mjds"]["maxItems"]
    mjds = outline.mjds[:: math.ceil(len(outline.mjds) / most)]
    errors = np.array(outline.errors_ns) * np.sqrt(len(mjds) / len(outline.mjds))
    return {"mjds": mjds, "frequencies_ghz": outline.frequencies_ghz, "toa_errors_ns": errors}
