"""A study of the pulsar that was fitted: its screen, its extra DM, and how it was observed."""

import json
import re
import textwrap
from dataclasses import dataclass

import numpy as np

from psrefract.delays.covariance import KOLMOGOROV, REFERENCE
from psrefract.fitting.analysis import Analysis
from psrefract.fitting.processes import LAG
from psrefract.fitting.report import SCINTILLATION_TIME, screen_values
from psrefract.fitting.sample import Sample, receiver_names
from psrefract.fitting.terms import BANDWIDTH
from psrefract.study.schema import study_schema
from psrefract.units import DAY, DM_DELAY, GHZ, KPC, MHZ, NS, Floats, Integers

#: A channel that is in fewer of the epochs than this is left out.
_RARE = 0.1
#: Channels that are closer than this in ln ν become one.
_SAME = 0.03
_MOST_RECEIVERS = 5
#: In cm⁻³. A fit that finds more has mistaken the ISM for the solar wind.
_DENSEST_WIND = 20


@dataclass(frozen=True)
class _Setup:
    """The channels that a study can observe at every epoch."""

    frequencies: Floats
    errors_ns: Floats
    jitter_ns: float
    #: The lowest and the highest channel of each receiver, in GHz.
    receivers: dict[str, tuple[float, float]]


def study_text(analysis: Analysis) -> str:
    """The study, as YAML with comments on all that was assumed."""
    pulsar, setup = analysis.cells.residuals.pulsar, _setup(analysis)
    if pulsar.distance:
        distance = f"{np.clip(pulsar.distance / KPC, 0.001, 100):.4g}"
    else:
        distance = "1  # assumed. It sets only how much the Earth's orbit moves the sight line."
    longitude, latitude = np.degrees(pulsar.position or (0, np.pi / 4))
    wind = np.clip(analysis.outcomes["dm_screen"].correction.wind_density, 0, _DENSEST_WIND)
    assumed = "" if pulsar.position else "  # assumed"
    receivers = "".join(
        f"\n  {json.dumps(name)}: {{lowest_ghz: {low:.4f}, highest_ghz: {high:.4f}}}"
        for name, (low, high) in setup.receivers.items()
    )
    # One receiver has no time to share, so its plan is a choice of band.
    receivers = f"\nreceivers:{receivers}\n" * (len(setup.receivers) > 1)
    return f"""\
# Written by psrefract fit. For an observing plan: psrefract run study.yaml strategy
realisations: 40
realisations_per_job: 20

pulsars:
  {json.dumps(_name(pulsar.name or "pulsar"))}:
    distance_kpc: {distance}
    ecliptic_longitude_deg: {longitude:.4f}{assumed}
    ecliptic_latitude_deg: {latitude:.4f}{assumed}
{textwrap.indent(_medium(analysis), "    ")}
    # Each error holds the fitted EFAC, EQUAD and any ECORR beyond the jitter below. It is larger
    # for a channel that some epochs lack, because a study observes every channel each time.
    frequencies_ghz: {_listed(setup.frequencies / GHZ, ".4f")}
    toa_errors_ns: {_listed(setup.errors_ns, ".4g")}
{textwrap.indent(_epochs(analysis), "    ")}

media:
  fitted: {{beta: 11/3, outer_scale_au: 10000}}  # the outer scale is assumed

delays:
  engine: image
  solar_wind_density_cm3: {wind:.2f}  # as fitted, beyond any that the timing model subtracts

noise:
  jitter_ns: {setup.jitter_ns:.4g}
{receivers}"""


def _medium(analysis: Analysis) -> str:
    """The screen and the extra DM, and where they came from."""
    found, optima, measured = screen_values(analysis), analysis.fitted.optima, analysis.measured
    bandwidth, time = found[BANDWIDTH][0], found[SCINTILLATION_TIME][0]
    dm, origin = optima["dm_screen"].values, "The screen was fitted to the timing."
    extra = dm["dm_rms_100_days_pc_cm3"]
    if not analysis.detected:
        origin = "No screen was detected, so this is assumed: the likeliest that the timing allows."
    if not analysis.detected and measured.priors():
        origin = "No screen was detected, so this is the measured scintillation."
        if not (measured.bandwidth_mhz and measured.time_s):
            origin += " What was not measured is assumed, from the fit."
        bandwidth, time = measured.bandwidth_mhz or bandwidth, measured.time_s or time
        dm = optima["dm"].values
        phase = (LAG * DAY / time) ** (KOLMOGOROV / 2 - 1)
        own = phase * REFERENCE / (2 * np.pi * DM_DELAY)
        extra = np.sqrt(max(dm["dm_rms_100_days_pc_cm3"] ** 2 - own**2, 0))
    return (
        f"# {origin}\n"
        f"scintillation_bandwidth_mhz: {bandwidth:.4g}\n"
        f"scintillation_time_s: {np.clip(time, 0.01, 1e7):.4g}\n"
        f"extra_dm: {{rms_100_days_pc_cm3: {extra:.3e}, index: {dm['dm_index']:.3g}}}"
    )


def _epochs(analysis: Analysis) -> str:
    cells = analysis.cells
    mjds = cells.mjds[cells.broad] if 2 * cells.broad.sum() > len(cells.mjds) else cells.mjds
    rule = study_schema()["properties"]["pulsar_defaults"]["properties"]["mjds"]
    most: int = rule["maxItems"]
    remark = f"# The last {most} epochs, which are all that a study can take.\n"
    return remark * (len(mjds) > most) + f"mjds: {_listed(mjds[-most:], '.3f')}"


def _setup(analysis: Analysis) -> _Setup:
    sample, values = analysis.fitted.sample, analysis.fitted.optima["dm_screen"].values
    names, epochs = receiver_names(analysis.cells.residuals), len(analysis.cells.mjds)
    equads, ecorrs = (
        np.array([values.get(f"{kind}_{name}_ns", 0) for name in names])
        for kind in ("equad", "ecorr")
    )
    shares = (
        np.array(
            [
                len(set(sample.epochs[sample.channels == c]))
                for c in range(sample.channels.max() + 1)
            ]
        )
        / epochs
    )
    kept = np.flatnonzero(shares >= min(_RARE, shares.max() / 3))
    owners = np.array([sample.receivers[sample.channels == channel][0] for channel in kept])
    jitter = ecorrs[owners].min()
    frequencies, weights = np.empty((2, len(kept)))
    for place, (channel, owner) in enumerate(zip(kept, owners, strict=True)):
        rows = sample.channels == channel
        errors = values["efac"] * sample.errors[rows] / NS
        variance = np.mean(np.minimum(errors, np.percentile(errors, 90)) ** 2) + equads[owner] ** 2
        variance += np.count_nonzero(owners == owner) * (ecorrs[owner] ** 2 - jitter**2)
        frequencies[place], weights[place] = (
            np.median(sample.frequencies[rows]),
            shares[channel] / variance,
        )
    order = np.argsort(frequencies)
    merged = np.empty(len(kept), dtype=np.int64)
    merged[order] = np.append(0, np.cumsum(np.diff(np.log(frequencies[order])) > _SAME))
    totals = np.bincount(merged, weights)
    centres = np.bincount(merged, weights * frequencies) / totals
    receivers = {}
    for members in _observed_together(sample, owners)[:_MOST_RECEIVERS]:
        band = centres[merged[np.isin(owners, members)]] / GHZ
        name = names[members[0]] if len(members) == 1 else f"{band.mean() * GHZ / MHZ:.0f}MHz"
        receivers[_name(name)] = band.min() - 2e-4, band.max() + 2e-4
    shared = float(np.hypot(jitter, values.get("jitter_ns", 0)))
    return _Setup(centres, 1 / np.sqrt(totals), shared, receivers)


def _observed_together(sample: Sample, receivers: Integers) -> list[list[int]]:
    """Groups of receivers that are used at once, such as sub-bands, from the most used down."""
    instants = {int(r): set(sample.instants[sample.receivers == r]) for r in np.unique(receivers)}
    groups: list[list[int]] = []
    for receiver, own in sorted(instants.items(), key=lambda pair: -len(pair[1])):
        group = next((g for g in groups if len(own & instants[g[0]]) > 0.8 * len(own)), None)
        if group is None:
            groups.append([receiver])
        else:
            group.append(receiver)
    return groups


def _name(text: str) -> str:
    """Text as a name that a study allows."""
    return re.sub(r"[^A-Za-z0-9+_.-]", "_", text).lstrip("+-_.")[:64] or "pulsar"


def _listed(values: Floats, form: str) -> str:
    items = ", ".join(format(value, form) for value in values)
    return "[" + "\n      ".join(textwrap.wrap(items, 80)) + "]"
