"""When and how a pair's pulsar was observed. That needs no ephemeris and no clock file."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from psrefract.estimators.grouping import group_epochs
from psrefract.toas.channels import channels_of
from psrefract.toas.outline import Outline
from psrefract.toas.par_tim.astrometry import astrometry_of
from psrefract.toas.par_tim.model import as_its_program_has_it
from psrefract.toas.par_tim.par import read_par
from psrefract.toas.par_tim.residuals import places_of, stated_errors, with_toas
from psrefract.toas.par_tim.translation import Pair, translate
from psrefract.toas.residuals import Residuals
from psrefract.toas.windows import joining_window
from psrefract.units import GHZ, NS, US, Floats, Integers

#: In ln ν. Back ends whose channels are about this near share one.
_NARROWEST = 0.02


class Observed(NamedTuple):
    """A pair as PINT is to be given it, and its TOAs as residuals of 0."""

    pair: Pair
    toas: Residuals
    #: Every file that was read.
    paths: Sequence[Path]


def read_observed(par_path: Path, tim_path: Path, dialect: str | None) -> Observed:
    """Read both files. The errors hold their EFACs and EQUADs."""
    pair, tim = with_toas(read_par(par_path, dialect), tim_path)
    pair = translate(as_its_program_has_it(pair), tim)
    toas = replace(
        places_of(pair.toas),
        errors=US * np.array([float(toa.error_us) for toa in pair.toas]),
        stated_errors=stated_errors(pair, tim),
    )
    for row, fault in toas.faults():
        raise pair.origins[row].error(fault)
    return Observed(pair, toas, [par_path, *tim.paths])


def outline_of(observed: Observed, window_days: float | None) -> Outline:
    """Its epochs are those of ``psrefract fit``. Its channels take no heed of the back ends."""
    toas, par = observed.toas, observed.pair.par
    epochs = group_epochs(toas.mjds, joining_window(toas) if window_days is None else window_days)
    mjds = np.unique(_means(toas.mjds, epochs, np.ones(len(epochs))).round(6))
    weights = toas.errors**-2
    channels, _ = channels_of(replace(toas, systems=np.full(len(epochs), "")), epochs)
    centres = _means(np.log(toas.frequencies), channels, weights)
    channels = np.unique(centres // _NARROWEST, return_inverse=True)[1][channels]
    frequencies = _means(toas.frequencies / GHZ, channels, weights).round(6)
    errors = np.sqrt(len(mjds) / np.bincount(channels, weights)) / NS
    return Outline(
        astrometry_of(par),
        par.number("DM"),
        len(epochs),
        mjds.tolist(),
        frequencies.tolist(),
        [float(f"{error:.5g}") for error in errors],
    )


def _means(values: Floats, groups: Integers, weights: Floats) -> Floats:
    means: Floats = np.bincount(groups, weights * values) / np.bincount(groups, weights)
    return means
