"""A resolved study as YAML, with the scales that follow from it and its notes in comments."""

import re
from typing import Any

import yaml

from psrefract.study.case import Case
from psrefract.study.geometry import speed_of
from psrefract.study.job_size import waves_of
from psrefract.study.load import Study, cases_of
from psrefract.study.notes import notes_on
from psrefract.study.white_noise import noise_of
from psrefract.units import AU, DAY, GHZ, KM, MHZ, NS, US


class _Dumper(yaml.SafeDumper):
    """Writes lists of numbers on one line, and every value where it is used."""

    def ignore_aliases(self, data: Any) -> bool:
        return True

    def represent_list(self, data: Any) -> yaml.SequenceNode:
        flat = not any(isinstance(item, dict) for item in data)
        return self.represent_sequence("tag:yaml.org,2002:seq", data, flow_style=flat)


_Dumper.add_representer(list, _Dumper.represent_list)


def to_yaml(study: Study) -> str:
    """A study file that loads as this same study, with nothing left to the defaults."""
    return yaml.dump(study.settings, Dumper=_Dumper, sort_keys=False, width=100)


def describe(study: Study) -> str:
    """``to_yaml``, and then the derived scales of each case, and the notes."""
    parts = [*map(_scales, cases_of(study)), *notes_on(study.settings)]
    return to_yaml(study) + re.sub(r"(?m)^(?=.)", "# ", "".join(f"\n{x}\n" for x in parts))


def _scales(case: Case) -> str:
    speed, errors = speed_of(case), noise_of(case).errors
    waves = waves_of(case)
    channels = [case.channels[0], case.scattering.reference, case.channels[-1]]
    rows = {
        "": ["lowest", "reference", "highest"],
        "frequency (GHz)": [f"{c.frequency / GHZ:.4g}" for c in channels],
        "scintillation bandwidth (MHz)": [
            f"{c.scintillation_bandwidth / MHZ:.4g}" for c in channels
        ],
        "scattering time tau_d": [_duration(c.scattering_time) for c in channels],
        "Fresnel scale (m)": [f"{c.fresnel_scale:.4e}" for c in channels],
        "coherence scale (m)": [f"{c.coherence_scale:.4e}" for c in channels],
        "refractive scale (au)": [f"{c.refractive_scale / AU:.4g}" for c in channels],
        "white noise (ns)": [f"{errors[0] / NS:.4g}", "", f"{errors[-1] / NS:.4g}"],
    }
    if speed:
        rows["scintillation time (s)"] = [f"{c.coherence_scale / speed:.4g}" for c in channels]
        rows["refractive time (d)"] = [f"{c.refractive_scale / speed / DAY:.4g}" for c in channels]
    title = (
        f"{case.pulsar['name']} behind {case.medium['name']}: {speed / KM:.4g} km/s, {waves} waves"
    )
    table = [f"  {name:30}" + "".join(f"{cell:>12}" for cell in row) for name, row in rows.items()]
    return "\n".join([title, *table])


def _duration(seconds: float) -> str:
    return f"{seconds / US:.4g} us" if seconds >= US else f"{seconds / NS:.4g} ns"
