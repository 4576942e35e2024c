"""Which terms of a real timing model are free, once its DMX has gone and a screen has come.

They are those that an array would fit. Each new one is 0, so it changes no residual.
"""

import re

import numpy as np

from psrefract.estimators.series.scatter import weighted_rms
from psrefract.messages import note, warn
from psrefract.toas.par_tim.par import ParFile
from psrefract.toas.par_tim.selection import selected
from psrefract.toas.par_tim.solution import TimingSolution
from psrefract.toas.par_tim.toas import count_barycentric
from psrefract.units import GHZ, US, Floats

#: A term is measurable if the others leave this share of it. The Earth's speed alone leaves less.
_MEASURABLE = 3e-4
#: So much of the mean scattering delay may be left, since refraction changes it by far more.
_HARMLESS = 1e-3
#: tempo2 has no more.
_MOST_FD = 9


def with_free_terms(solution: TimingSolution, errors: Floats, mean_delays: Floats) -> ParFile:
    """The par file with a free DM and its trend, and enough FD terms to take up some delays.

    Only what the TOAs can measure is freed. At the barycentre, tempo2 can fit none of those terms.
    """
    toas, par = solution.pair.toas, solution.pair.par
    par = par.less(
        lambda line: "JUMP" in line.key and not selected(line, toas, tempo2=True)[0].any()
    )
    columns, names = solution.design()
    fit, freed = _Fit(columns, errors), []
    ghz, days = solution.frequencies() / GHZ, solution.mjds - solution.mjds.mean()
    harmless = max(1, _HARMLESS * float(np.linalg.norm(mean_delays / errors)))
    if not count_barycentric(toas):
        for name, order in (("DM", 0), ("DM1", 1), ("DM2", 2)):
            if name not in names and fit.takes(days**order / ghz**2):
                freed.append(name)
        for order in range(1, _MOST_FD + 1):
            if np.linalg.norm(fit.leaves(mean_delays)) < harmless:
                break
            if f"FD{order}" not in names and fit.takes(np.log(ghz) ** order):
                freed.append(f"FD{order}")
    if freed:
        note(f"In the data sets, these are free too: {', '.join(freed)}.")
    if np.std(left := fit.leaves(mean_delays)) > 1 and np.linalg.norm(left) > harmless:
        warn(
            f"A timing fit will leave {weighted_rms(left * errors, errors) / US:.3g} us of the "
            "mean scattering delay, which is more than the errors. A free JUMP for each channel in "
            f"{par.path.name} would take it up."
        )
    for name in freed:
        par = _freeing(par, name)
    return par.plus(f"DMEPOCH {solution.mjds.mean():.0f}") if par.find("DM1") else par


class _Fit:
    """A weighted linear fit, to which terms can be added."""

    def __init__(self, columns: Floats, errors: Floats) -> None:
        whitened = columns / errors[:, None]
        vectors, sizes, _ = np.linalg.svd(whitened / np.linalg.norm(whitened, axis=0), False)
        self._errors, self._basis = errors, vectors[:, sizes > 1e-10]

    def leaves(self, delays: Floats) -> Floats:
        """The residuals of some delays, in units of the errors."""
        whitened = delays / self._errors
        left: Floats = whitened - self._basis @ (whitened @ self._basis)
        return left

    def takes(self, term: Floats) -> bool:
        """Add a term, if it is measurable."""
        size = np.linalg.norm(left := self.leaves(term))
        if is_measurable := bool(size > _MEASURABLE * np.linalg.norm(term / self._errors)):
            self._basis = np.column_stack([self._basis, left / size])
        return is_measurable


def _freeing(par: ParFile, name: str) -> ParFile:
    """PINT needs every term of a series, up to the last."""
    stem, order = re.findall(r"(\D+)(\d*)", name)[0]
    for lower in (f"{stem}{n or ''}" for n in range(stem == "FD", int(order or 0))):
        par = par if par.find(lower) else par.plus(f"{lower} 0")
    return par.without(name).plus(f"{name} {par.exact(name)} 1")
