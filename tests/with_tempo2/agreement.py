"""Our residuals beside tempo2's and PINT's."""

import warnings

import numpy as np
from pint.models import get_model_and_toas
from pint.residuals import Residuals

from psrefract import PsrefractWarning
from psrefract.toas.options import ReadOptions
from psrefract.toas.par_tim.corrected import corrected_pair
from psrefract.toas.par_tim.messages import hushed
from psrefract.toas.par_tim.residuals import read_pair

#: In seconds rms. On a pulsar with nothing but a position, the two programs are 3 ns apart.
AGREED = 10e-9


def read(par, tim, **options):
    """The pair as psrefract reads it, and its warnings."""
    with warnings.catch_warnings(record=True) as said:
        warnings.simplefilter("always", PsrefractWarning)
        timed = read_pair(par, tim, ReadOptions(**options))
    return timed, [str(warning.message) for warning in said]


def apart(ours, theirs, period):
    """The rms difference of two sets of residuals, whichever pulse each has taken."""
    difference = ours - theirs
    return np.std((difference - difference[0] + period / 2) % period - period / 2)


def pint_residuals(par, tim):
    with hushed():
        model, toas = get_model_and_toas(par, tim)
        return Residuals(toas, model).time_resids.to_value("s")


def written(timed, folder):
    """The pair that we would write to leave just what the whole timing model leaves."""
    put_back = timed.residuals.values - timed.solution.residuals()
    paths = folder / "corrected.par", folder / "corrected.tim"
    for path, text in zip(paths, corrected_pair(timed.solution, put_back, "a test"), strict=True):
        path.write_text(text)
    return paths
