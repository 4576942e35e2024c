"""A study of the pulsar that was fitted: its screen, its extra DM, and how it was observed."""

import json
import re
import textwrap

import numpy as np

from psrefract.delays.covariance import KOLMOGOROV, REFERENCE
from psrefract.estimators.likelihood.recipes import PLAIN, SCREENED
from psrefract.estimators.likelihood.terms.dm import DM_RMS
from psrefract.estimators.likelihood.terms.process import LAG
from psrefract.estimators.likelihood.terms.screen import BANDWIDTH
from psrefract.estimators.series.statistics import TIMING_TERMS
from psrefract.messages import warn
from psrefract.pulsar.fit.analysis import Analysis
from psrefract.pulsar.fit.campaign import Campaign, campaign_of
from psrefract.pulsar.fit.report import SCINTILLATION_TIME, screen_values
from psrefract.study.schema import study_schema
from psrefract.units import DAY, DM_DELAY, GHZ, KPC, Floats

_MOST_RECEIVERS = 5
#: In cm⁻³. A fit that finds more has mistaken the ISM for the solar wind.
_DENSEST_WIND = 20


def study_text(analysis: Analysis, name: str) -> str:
    """The study, as YAML with comments on all that was assumed."""
    grid, setup = analysis.grid, campaign_of(analysis)
    pulsar = grid.residuals.pulsar
    if pulsar.distance:
        distance = f"{np.clip(pulsar.distance / KPC, 0.001, 100):.4g}"
    else:
        distance = "1  # assumed. It sets only how much the Earth's orbit moves the sight line."
    longitude, latitude = np.degrees(pulsar.position or (0, np.pi / 4))
    found = analysis.outcomes[SCREENED].conditioned.correction.wind
    wind = np.clip(found, 0, _DENSEST_WIND)
    origin = "as fitted" if wind == found else f"assumed, as the fit's {found:.3g} is not credible"
    origin = origin if pulsar.position else "left out, as the position is not known"
    rare = f"    # Left out as seldom used: {_listed(setup.rare / GHZ, '.3f', 10_000)} GHz.\n"
    assumed = "" if pulsar.position else "  # assumed"
    medium, screen = _medium(analysis)
    mjds = grid.mjds[grid.broad] if 2 * grid.broad.sum() > len(grid.mjds) else grid.mjds
    objective = "detectable_amplitude" if len(mjds) > TIMING_TERMS else "rms"
    return f"""\
# Written by psrefract fit. For an observing plan: psrefract run study.yaml strategy
realisations: 40
realisations_per_job: 20

pulsars:
  {json.dumps(_name(name))}:
    distance_kpc: {distance}
    ecliptic_longitude_deg: {longitude:.4f}{assumed}
    ecliptic_latitude_deg: {latitude:.4f}{assumed}
{textwrap.indent(screen, "    ")}
    # Each error holds the fitted EFAC, EQUAD and any ECORR beyond the jitter below. It is larger
    # for a channel that some epochs lack, because a study observes every channel each time.
{rare * bool(len(setup.rare))}    frequencies_ghz: {_listed(setup.frequencies / GHZ, ".4f")}
    toa_errors_ns: {_listed(setup.errors_ns, ".4g")}
{textwrap.indent(_epochs(mjds), "    ")}

media:
  {medium}: {{beta: 11/3, outer_scale_au: 10000}}  # the outer scale is assumed

delays:
  engine: image
  solar_wind_density_cm3: {wind:.2f}  # beyond the timing model's; {origin}

noise:
  jitter_ns: {setup.jitter_ns:.4g}

strategy:
  objective: {objective}
{_receivers(setup)}"""


def _receivers(setup: Campaign) -> str:
    if len(setup.receivers) == 1:  # it has no time to share, so its plan is a choice of band
        return ""
    lines = ["", "# Systems whose bands overlap are one receiver. All share one telescope's time."]
    lines.append("receivers:")
    names = [_name(name) for name, _, _ in setup.receivers]
    for number, (name, (_, low, high)) in enumerate(zip(names, setup.receivers, strict=True)):
        if [each.lower() for each in names].count(name.lower()) > 1:
            name = f"{name[:50]}_{1e3 * low:.0f}MHz"
        line = f"{json.dumps(name)}: {{lowest_ghz: {low:.4f}, highest_ghz: {high:.4f}}}"
        if number >= _MOST_RECEIVERS:
            warn(f"A plan takes {_MOST_RECEIVERS} receivers, so {name} is a comment in study.yaml.")
        lines.append("  " + "# " * (number >= _MOST_RECEIVERS) + line)
    return "\n".join([*lines, ""])


def _medium(analysis: Analysis) -> tuple[str, str]:
    """A name for the medium that says where it came from, and the screen and the extra DM."""
    found, optima, measured = screen_values(analysis), analysis.fitted.optima, analysis.measured
    bandwidth, time = found[BANDWIDTH][0], found[SCINTILLATION_TIME][0]
    dm, origin = optima[SCREENED].values, "The screen was fitted to the timing."
    extra = dm[DM_RMS]
    if not analysis.detected:
        origin = "No screen was detected, so this is assumed: the likeliest that the timing allows."
    if not analysis.detected and measured:
        origin = "No screen was detected, so this is the measured scintillation."
        if not (measured.bandwidth_mhz and measured.time_s):
            origin += " What was not measured is assumed, from the fit."
        bandwidth, time = measured.bandwidth_mhz or bandwidth, measured.time_s or time
        dm = optima[PLAIN].values
        extra = np.sqrt(max(dm[DM_RMS] ** 2 - _dm_of_screen(time) ** 2, 0))
    elif analysis.fitted.disagrees:
        origin += "\n# A study has one screen, so only the DM of the weaker is kept, in extra_dm."
        (other,) = set(optima[SCREENED].model.screens) - {analysis.strongest}
        extra = np.hypot(extra, _dm_of_screen(other.scintillation_time(dm)))
    whole = measured.bandwidth_mhz and measured.time_s
    return "fitted" if analysis.detected else "measured" if whole else "assumed", (
        f"# {origin}\n"
        f"scintillation_bandwidth_mhz: {bandwidth:.4g}\n"
        f"scintillation_time_s: {np.clip(time, 0.01, 1e7):.4g}\n"
        f"extra_dm: {{rms_100_days_pc_cm3: {extra:.3e}, index: {dm['dm_index']:.3g}}}"
    )


def _dm_of_screen(seconds: float) -> float:
    """The rms change of DM in 100 days, in pc/cm³, for a Kolmogorov scintillation time."""
    phase = (LAG * DAY / seconds) ** (KOLMOGOROV / 2 - 1)
    return float(phase * REFERENCE / (2 * np.pi * DM_DELAY))


def _epochs(mjds: Floats) -> str:
    rule = study_schema()["properties"]["pulsar_defaults"]["properties"]["mjds"]
    most: int = rule["maxItems"]
    remark = f"# The last {most} epochs, which are all that a study can take.\n"
    return remark * (len(mjds) > most) + f"mjds: {_listed(mjds[-most:], '.3f')}"


def _name(text: str) -> str:
    """Text as a name that a study allows."""
    return re.sub(r"[^A-Za-z0-9+_.-]", "_", text).lstrip("+-_.")[:64] or "pulsar"


def _listed(values: Floats, form: str, width: int = 80) -> str:
    items = ", ".join(format(value, form) for value in values)
    return "[" + "\n      ".join(textwrap.wrap(items, width)) + "]"
