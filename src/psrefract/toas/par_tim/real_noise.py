"""A real pair's white noise, by the back ends that enterprise knows."""

import math
from dataclasses import replace

import numpy as np

from psrefract.estimators.grouping import group_epochs
from psrefract.messages import warn
from psrefract.toas.par_tim.par import ParFile
from psrefract.toas.par_tim.residuals import BACK_END_FLAGS, back_end_of
from psrefract.toas.par_tim.selection import selected
from psrefract.toas.par_tim.toa import Toa
from psrefract.toas.residuals import Residuals
from psrefract.toas.stated_noise import BackEnd, StatedNoise
from psrefract.units import DAY, US, Floats

#: enterprise gives an ECORR to two or more TOAs of one back end, within this many seconds.
_OBSERVATION = 1.0


def with_named_back_ends(toas: list[Toa]) -> tuple[str, list[Toa]]:
    """A flag that gives each TOA's back end and nothing else, and the TOAs with that flag.

    If none does, ``-group`` is made to. A TOA with no back end goes by its site.
    """
    names = [back_end_of(toa) or toa.site for toa in toas]
    for flag in BACK_END_FLAGS:
        values = ({value for each, value in toa.flags if each == flag} for toa in toas)
        if all(found == {name} for found, name in zip(values, names, strict=True)):
            return flag, toas
    return "-group", [
        replace(toa, flags=(*toa.without("-group").flags, ("-group", name)))
        for toa, name in zip(toas, names, strict=True)
    ]


def with_stated_noise(
    toas: list[Toa], flag: str, real: Residuals, par: ParFile, jitter: float
) -> tuple[StatedNoise, list[Toa]]:
    """The noise that a par file states, and the TOAs with the errors that it is stated for.

    Those are the tim file's own, unless no one EFAC and EQUAD describe their back end.
    """
    assert real.stated_errors is not None
    assert real.barycentric_mjds is not None
    names, ecorrs = np.array([toa.flag(flag) for toa in toas]), _ecorrs(par, toas)
    stated, errors = real.stated_errors.copy(), np.empty(len(toas))
    back_ends, observations, jitters = [], np.empty(len(toas), dtype=np.int64), list[float]()
    for name in map(str, np.unique(names)):
        rows = names == name
        if (scaling := _scaling(stated[rows], real.errors[rows])) is None:
            warn(f"The TOAs of {name} differ in EFAC or EQUAD, so their errors now hold those.")
            stated[rows], scaling = real.errors[rows], (1.0, 0.0)
        if np.ptp(ecorrs[rows]):
            warn(f"The TOAs of {name} differ in ECORR, so they all get its rms.")
        ecorr = _rounded(math.sqrt(np.mean(ecorrs[rows] ** 2) + jitter**2))
        back_end = BackEnd(name, *scaling, ecorr)
        groups = group_epochs(real.barycentric_mjds[rows], _OBSERVATION / DAY)
        if not (shared := np.bincount(groups) > 1).any():
            back_end = back_end.without_ecorr()
        errors[rows] = back_end.efac * np.hypot(stated[rows], back_end.equad)
        observations[rows] = len(jitters) + groups
        jitters += list(back_end.ecorr * shared)
        back_ends.append(back_end)
    toas = [replace(toa, error_us=f"{x / US:.9g}") for toa, x in zip(toas, stated, strict=True)]
    return StatedNoise(flag, back_ends, errors, observations, np.array(jitters)), toas


def _ecorrs(par: ParFile, toas: list[Toa]) -> Floats:
    variances = np.zeros(len(toas))
    for line in (line for line in par.lines if line.key == "ECORR"):
        rows, (value, *_) = selected(line, toas, tempo2=True)
        variances += rows * (US * float(value)) ** 2
    return np.sqrt(variances)


def _scaling(stated: Floats, scaled: Floats) -> tuple[float, float] | None:
    """The EFAC and the EQUAD that take one back end's errors to the others, if any do.

    The two programs order their many kinds of EFAC and EQUAD differently, but any order gives this.
    """
    factors = np.column_stack([stated / scaled, scaled.min() / scaled]) ** 2
    for count in (1, 2):
        fitted = np.linalg.lstsq(factors[:, :count], np.ones(len(stated)))[0]
        if (fitted > 0).all() and np.abs(factors[:, :count] @ fitted - 1).max() < 1e-7:
            efac, *floor = np.sqrt(fitted)
            return _rounded(efac), _rounded(sum(floor) * scaled.min() / efac)
    return None


def _rounded(value: float) -> float:
    return float(f"{value:.6g}")
