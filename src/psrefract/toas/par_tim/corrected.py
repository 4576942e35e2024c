"""TOAs less their chromatic delays, and the par file that goes with them."""

import copy

import astropy.units as u
import numpy as np

from psrefract.toas.par_tim.residuals import flag_corrections
from psrefract.toas.par_tim.solution import TimingSolution
from psrefract.toas.par_tim.toa import tim_text
from psrefract.toas.par_tim.toas import are_barycentric
from psrefract.units import Floats
from psrefract.version import __version__

#: PINT's noise models for what the corrected TOAs no longer hold, or hold in another form.
_REMOVED = (
    "PLDMNoise",
    "PLChromNoise",
    "PLSWNoise",
    "TimeDomainSWNoise",
    "ScaleDmError",
    "DispersionJump",
)
_STALE = ("TRES", "CHI2", "DMRES", "DMDATA")
_REMARK = """\
{mark} psrefract {version} refitted the timing model, and took the delays of {model}
{mark} from the TOAs. Their errors hold the original EFACs and EQUADs. They leave out the
{mark} uncertainty of the correction, which is shared within an epoch and between epochs.
{mark} t_inf.csv has the whole error of each epoch.
"""


def corrected_pair(solution: TimingSolution, delays: Floats, model_name: str) -> tuple[str, str]:
    """The text of the par and the tim file. ``delays`` are taken from the TOAs' residuals."""
    toas, model = solution.pair.toas, copy.deepcopy(solution.model)
    with solution.applying():
        for name in model.components.keys() & set(_REMOVED):
            model.remove_component(name)
        model.NTOA.value = len(toas)
        if not are_barycentric(toas):
            model.EPHEM.value = solution.table.ephem.upper()
        lines = model.as_parfile(include_info=False).splitlines(keepends=True)
        # The Earth and the pulsar move, so a second at the observatory is not one in a residual.
        rates = np.array(
            model.d_phase_d_toa(solution.table).to_value(u.Hz) * solution.period, float
        )
    shifts = (flag_corrections(toas, solution.frequencies()) - delays) / rates
    moved = (
        toa.without("-radd", "-dmo", "-ddm", "-dm", "-pnadd", "-pp_dm", "-pp_dme").delayed(shift)
        for toa, shift in zip(toas, shifts, strict=True)
    )
    par_remark, tim_remark = (
        _REMARK.format(mark=mark, version=__version__, model=model_name) for mark in "#C"
    )
    par = "".join(line for line in lines if not line.startswith(_STALE))
    return par_remark + par, tim_text(["MODE 1", *moved]) + tim_remark
