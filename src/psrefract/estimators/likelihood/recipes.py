"""The models of a pulsar's ISM. A new one is a line in ``RECIPES``."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from psrefract.estimators.likelihood.sample import Sample
from psrefract.estimators.likelihood.terms.chromatic import Chromatic
from psrefract.estimators.likelihood.terms.decorrelating import Decorrelating
from psrefract.estimators.likelihood.terms.dm import Dm
from psrefract.estimators.likelihood.terms.gusts import Gusts
from psrefract.estimators.likelihood.terms.power_law import FourierPowerLaw
from psrefract.estimators.likelihood.terms.screen import ScreenProcess
from psrefract.estimators.likelihood.terms.term import Term
from psrefract.estimators.likelihood.terms.white import white_noise


class Recipe(NamedTuple):
    """A model's terms beside the common ones, and the earlier models that it is started from."""

    terms: Sequence[Term]
    after: Sequence[str] = ()


#: The simplest model, the one that timing arrays use, and the one that measures the screen.
PLAIN, STANDARD, SCREENED = "dm", "dm_chromatic", "dm_screen"
#: The rival that a screen has to beat.
DECORRELATED = "dm_chromatic_decorrelating"

RECIPES = {
    PLAIN: Recipe([Dm()]),
    STANDARD: Recipe([Dm(), Chromatic()], after=[PLAIN]),
    SCREENED: Recipe([Dm(), ScreenProcess()], after=[STANDARD]),
    "dm_chromatic_screen": Recipe(
        [Dm(), Chromatic(), ScreenProcess(free_beta=True)], after=[SCREENED, STANDARD]
    ),
    DECORRELATED: Recipe([Dm(), Chromatic(), Decorrelating()], after=[STANDARD]),
}


def common_terms(sample: Sample, receivers: Sequence[str]) -> list[Term]:
    """What every model has: white noise, red noise, and the wind's gusts if they can be placed."""
    red = FourierPowerLaw("red_noise", float(np.ptp(sample.mjds)), 0)
    return [*white_noise(sample, receivers), red, *([Gusts()] if sample.position else [])]
