"""Simulated pairs, as PINT alone reads and fits them."""

from typing import NamedTuple

from in_process import command
from pint.fitter import GLSFitter
from pint.models import get_model_and_toas
from pint.residuals import Residuals
from scipy.stats import chi2
from support import DATA

from psrefract.toas.par_tim.messages import hushed


class TimingFit(NamedTuple):
    """What a fit leaves."""

    rms_us: float
    chi_squared: float
    freedom: float
    #: tempo2 fits each observation's jitter, but counts it neither in χ² nor against the freedom.
    jitters: int = 0

    @property
    def is_of_the_stated_noise(self):
        """Whether χ² is within the range that holds all but two draws in ten thousand."""
        lowest = chi2.ppf(1e-4, self.freedom - self.jitters)
        return lowest < self.chi_squared < chi2.isf(1e-4, self.freedom)


def pint_fit(par, tim, steps=2, **options):
    with hushed():
        model, toas = get_model_and_toas(str(par), str(tim), **options)
        fitter = GLSFitter(toas, model)
        fitter.fit_toas(maxiter=steps)
        left = fitter.resids
        return TimingFit(left.rms_weighted().to_value("us"), float(left.chi2), left.dof)


def pint_residuals_ns(par, tim, **options):
    """With no mean taken off, so the zero of phase is put to the test too."""
    with hushed():
        model, toas = get_model_and_toas(str(par), str(tim), **options)
        return Residuals(toas, model, subtract_mean=False).time_resids.to_value("ns").astype(float)


def without_constant_dm(rows, studys_own):
    """The workflow's delays, less the mean DM at a study's own epochs and channels."""
    constant = (studys_own["dm_ns"] * studys_own["frequency_ghz"] ** 2).mean()
    return rows["total_ns"] - constant / rows["frequency_ghz"] ** 2


def injected(case, folder, *options):
    """The par and the tim file that ``inject`` writes for one of the stored cases."""
    command("inject", DATA / "cases" / case / "study.yaml", *options, "--out", folder)
    return folder / "injected.par", folder / "injected.tim"


def injected_halves(folder):
    """Two halves of a tim file that were injected apart, and the whole that was injected as one."""
    a, b = (DATA / "cases/inject_two_halves" / name for name in ("a.tim", "b.tim"))
    (whole := folder / "whole.tim").write_text(a.read_text() + b.read_text())
    return [
        injected("inject_two_halves", folder / tim.stem, "--tim", tim)[1] for tim in (a, b, whole)
    ]
