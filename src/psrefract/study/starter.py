"""The short, commented study that ``psrefract init`` prints."""

import math
import re
from typing import NamedTuple

import numpy as np
import yaml

from psrefract.study.case import Settings
from psrefract.study.job_size import good_job_size
from psrefract.study.load import cases_of, combine
from psrefract.study.resolve import resolve
from psrefract.toas.astrometry import SIGNIFICANT, Astrometry

_EXAMPLE = "B1937+21"

_STUDY = """\
# A psrefract study{source}.
# Every key that it leaves out keeps its default. `psrefract check FILE` shows them all, and names
# any that must be filled in. `psrefract run FILE` runs it.

realisations: 20  # screens for each medium; more give a steadier median
realisations_per_job: {per_job}  # up to a minute's work for this study; it changes no result

pulsars:
  {name}:
{keys}

observing:
  epochs: 130  # every two weeks
  span_yr: 5
  toa_error_ns: 50  # put your telescope's, for 200 MHz at 1.4 GHz; 50 suits only the best pulsars

# The study runs both of the paper's media, unless you name your own.
# media:
#   kolmogorov: {{beta: 11/3, outer_scale_au: 10000}}

delays:
  engine: image  # closer to wave optics than the paper's paraboloid, and slower
  # solar_wind_density_cm3: 8  # at 1 au; set it before you trust joint mitigation with real data

strategy: {{objective: detectable_amplitude}}  # plan for a gravitational-wave search

# For the strategy target: receivers that share the telescope's time.
# receivers:
#   low: {{lowest_ghz: 0.7, highest_ghz: 1.0}}
#   high: {{lowest_ghz: 1.1, highest_ghz: 3.1, toa_error_ns: 100}}  # an error of its own
"""
_UNDERSTATED = """\
    # Proper motion can badly understate the speed, because the screen moves too: B1937+21 has
    # 3 km/s from its proper motion, and 85 km/s from scintillation. If you have a scintillation
    # time, give scintillation_time_s in place of effective_velocity_km_s."""


class _Entry(NamedTuple):
    """A key's value, or None to leave it empty, and where it came from or what to fill in."""

    value: float | str | None
    comment: str


def starter_study(
    astrometry: Astrometry | None, bandwidth_mhz: float | None, time_s: float | None
) -> str:
    """A study of one pulsar as YAML. Without astrometry, the pulsar is the paper's first."""
    example = resolve([])["pulsars"][_EXAMPLE]
    entries = _measured(astrometry, example) if astrometry else _example(example)
    at = f"at {example['reference_frequency_ghz']:g} GHz"
    guess = "give dm_pc_cm3 for a rough guess"
    if time_s is not None:
        del entries["effective_velocity_km_s"]
        entries["scintillation_time_s"] = _Entry(time_s, f"as given, {at}; it sets the speed")
    if bandwidth_mhz is not None:
        entries["scintillation_bandwidth_mhz"] = _Entry(bandwidth_mhz, f"as given, {at}")
    entries.setdefault(
        "scintillation_bandwidth_mhz", _Entry(None, f"fill in: measured {at}, or {guess}")
    )
    entries["frequencies_ghz"] = _Entry("{start: 0.7, stop: 3.1, count: 12}", "put your channels")
    lines = [_line(key, entry) for key, entry in entries.items()]
    if astrometry and time_s is None:
        lines.insert(list(entries).index("effective_velocity_km_s"), _UNDERSTATED)
    # The time that a realisation takes hardly depends on the pulsar, so the example stands in.
    sample = _STUDY.format(source="", per_job=1, name=_EXAMPLE, keys="")
    cases = cases_of(combine([yaml.safe_load(sample) | {"pulsars": {_EXAMPLE: example}}]))
    return _STUDY.format(
        per_job=good_job_size(cases),
        source=f", from {astrometry.source!a}" if astrometry else "",
        name=_as_name(astrometry.name if astrometry else _EXAMPLE),
        keys="\n".join(lines),
    )


def _example(pulsar: Settings) -> dict[str, _Entry]:
    comments = {
        "ecliptic_longitude_deg": "`psrefract init --par FILE` fills these in for your pulsar",
        "ecliptic_latitude_deg": "",
        "distance_kpc": "",
        "effective_velocity_km_s": "or give scintillation_time_s",
        "scintillation_bandwidth_mhz": f"at {pulsar['reference_frequency_ghz']:g} GHz",
    }
    return {key: _Entry(pulsar[key], comment) for key, comment in comments.items()}


def _measured(pulsar: Astrometry, defaults: Settings) -> dict[str, _Entry]:
    position, distance = f"from {' and '.join(pulsar.position_keys)}", _distance(pulsar)
    speed = _Entry(None, "fill in: the par file has no proper motion")
    angle = _Entry(None, "no proper motion; fill in, from ecliptic east to north, or leave for 0")
    if pulsar.proper_motion_mas_yr:
        keys = " and ".join(pulsar.motion_keys) + " alone" * (len(pulsar.motion_keys) == 1)
        angle = _Entry(
            pulsar.heading_deg, f"from {keys}, measured from ecliptic east towards north"
        )
        rate, fraction = math.hypot(*pulsar.proper_motion_mas_yr), defaults["screen_fraction"]
        origin = f"screen_fraction ({fraction:g}) x distance x {rate:.4g} mas/yr"
        speed = _Entry(None, f"fill in, once you have a distance: {origin} x 4.74")
        if kpc := pulsar.distance_kpc:
            speed = _Entry(pulsar.speed_km_s(fraction * kpc), f"{origin}, from {keys}")
    return {
        "ecliptic_longitude_deg": _Entry(round(pulsar.longitude_deg, 8), position),
        "ecliptic_latitude_deg": _Entry(round(pulsar.latitude_deg, 8), position),
        "distance_kpc": distance,
        "effective_velocity_km_s": speed,
        "velocity_angle_deg": angle,
    }


def _distance(pulsar: Astrometry) -> _Entry:
    parallax, error = pulsar.parallax_mas, pulsar.parallax_error_mas
    advice = "fill in, from VLBI or a DM model"
    if not parallax:
        return _Entry(None, f"{advice}: the par file has no parallax")
    stated = f"PX = {parallax:.4g}" + (f" +- {error:.2g} mas" if error else " mas, with no error,")
    if not pulsar.distance_kpc:
        return _Entry(None, f"{advice}: the parallax {stated} is under {SIGNIFICANT} sigma")
    return _Entry(pulsar.distance_kpc, f"1/parallax, from {stated.rstrip(',')}")


def _line(key: str, entry: _Entry) -> str:
    value = entry.value
    if isinstance(value, float):
        value = np.format_float_positional(value, trim="-")  # YAML takes 1e-05 for text
    return f"    {key}: {value or ''}".rstrip() + (f"  # {entry.comment}" if entry.comment else "")


def _as_name(text: str) -> str:
    """The nearest name that a study allows, quoted if YAML would take it for anything else."""
    name = re.sub(r"[^A-Za-z0-9+_.-]", "_", text).lstrip("+_.-")[:64] or "pulsar"
    return yaml.safe_dump(name).splitlines()[0]
