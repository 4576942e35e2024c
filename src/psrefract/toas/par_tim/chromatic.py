"""The chromatic delays of a timing model that change with time.

They are what psrefract measures, so they are put back into the residuals. The model still needs
them to count the pulses. A steady solar wind stays subtracted, because its shape is known.
"""

import re
from typing import Any

import astropy.units as u
import numpy as np

from psrefract.toas.par_tim.formats import number_in
from psrefract.toas.par_tim.par import ParFile
from psrefract.units import DM_DELAY, MHZ, Floats

#: PINT's components, each with the name that a user knows it by.
_COMPONENTS = {
    "DispersionDM": "DM1 and up",
    "DispersionDMX": "DMX",
    "DMWaveX": "DMWaveX",
    "SolarWindDispersionX": "SWX",
    "ChromaticCM": "CM1 and up",
    "ChromaticCMX": "CMX",
    "CMWaveX": "CMWaveX",
    "SimpleExponentialDip": "exponential dips",
    "ChromaticGaussianEvent": "Gaussian events",
}
#: The keys of tempo2's DMMODEL. Its common mode, _CM, is fitted but never subtracted.
DMMODEL = ("DMMODEL", "DMOFF", "_DM", "_CM")


def is_event(name: str) -> bool:
    """Whether a delay that is put back is a change of the pulse's profile, and not the ISM's."""
    return name in ("exponential dips", "Gaussian events") or name.startswith("GAUSEP")


def take_out(model: Any, toas: Any, frequencies: Floats) -> dict[str, Floats]:
    """Take those delays out of PINT's model, and give each of them in seconds.

    The mean of a series of DMs or CMs stays in the model, as a part of its DM or CM.
    """
    taken = {}
    for name, label in _COMPONENTS.items():
        if not (component := model.components.get(name)):
            continue
        delays = _delays_of(component, toas)
        if name in ("DispersionDM", "ChromaticCM"):
            for slope in (model[key] for key in component.params if re.match(r"[DC]M\d", key)):
                slope.value, slope.frozen = 0, True
            delays -= _delays_of(component, toas)
        else:
            model.remove_component(name)
        if np.abs(delays).max() < 1e-13:
            continue
        for key in (key for key in ("DM", "CM") if key in name and key in model.params):
            index = 2 if key == "DM" else model.TNCHROMIDX.value
            shape = DM_DELAY / MHZ**2 * (frequencies / MHZ) ** -index
            model[key].value += (mean := np.mean(delays / shape))
            delays -= mean * shape
        taken[label] = delays
    return taken


def _delays_of(component: Any, toas: Any) -> Floats:
    parts = (part(toas, None).to_value(u.s) for part in component.delay_funcs_component)
    return np.array(sum(parts), dtype=np.float64)


def dmmodel_delays(par: ParFile, mjds: Floats, frequencies: Floats) -> Floats | None:
    """The delays of tempo2's DMMODEL, which joins its nodes by straight lines, in seconds."""
    nodes = sorted(
        [float(number_in(line, line.key, word)) for word in (*line.words[1:], "", "")[:2]]
        for line in par.lines
        if line.key in ("DMOFF", "_DM")
    )
    if not nodes or not any(line.key == "DMMODEL" for line in par.lines):
        return None
    delays: Floats = DM_DELAY * np.interp(mjds, *np.transpose(nodes)) / frequencies**2
    return delays


def with_dmmodel_mean(par: ParFile) -> ParFile:
    """Where DMMODEL has a number in place of the word DM, that number is the mean DM."""
    for line in par.lines:
        if line.key == "DMMODEL" and line.words[1:] and line.words[1].upper() != "DM":
            mean = number_in(line, "DMMODEL", line.words[1])
            return par.less(lambda other: other.key == "DM").plus(f"DM {mean} 1")
    return par
