"""A cross-spectrum's t_∞ at uneven epochs, with missing channels: generalised least squares.

Each arrival time is t_∞ of its epoch, plus a constant of its channel, plus noise. The noise is
white, and the ISM: a sum of cosines in time whose coefficients have the spectrum's channel
covariances. For complete, even epochs this gives the same t_∞ as the cosine transform does.
"""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from psrefract.estimators.spectral.cross_spectrum import CrossSpectrum, cosines
from psrefract.units import Floats, Integers

#: The covariance of all the arrival times is factorised, which for this many takes 0.8 GB.
MOST_ARRIVALS = 10_000


@dataclass(frozen=True)
class Arrivals:
    """What is known of each arrival time, but for its value."""

    mjds: Floats
    #: Which t_∞ it measures, counted from 0. A flux measures none, and has −1.
    epochs: Integers
    #: Which channel of the cross-spectrum it is in. It has that channel's free constant.
    channels: Integers
    #: Its white error, in seconds.
    errors: Floats
    #: Its delay over its channel's: (ν_channel/ν)² if it is off the channel's centre.
    scales: Floats | float
    #: Further shapes that each have one free amplitude, as arrays with a value for each arrival.
    trends: tuple[Floats, ...] = ()


@dataclass(frozen=True)
class DenseCosineSolver:
    """The solved problem, for a dense covariance made of cosines. ``least_squares`` makes one.

    t_∞ is ``operator`` @ arrival times, with a mean of zero over the epochs.
    """

    arrivals: Arrivals
    operator: Floats
    #: Of each t_∞, in seconds, from white noise and the ISM together.
    errors: Floats

    def t_inf(self, values: Floats) -> Floats:
        """Apply the operator. The constants are free, and taking them out first saves digits."""
        channels = self.arrivals.channels
        means = np.bincount(channels, values) / np.bincount(channels).clip(1)
        t_inf: Floats = self.operator @ (values - means[channels])
        return t_inf


def training_mjds(mjds: Floats) -> Floats:
    """Even epochs that cover these ones, and are at least as close as their usual spacing."""
    span = np.ptp(mjds)
    count = int(np.clip(np.ceil(span / np.median(np.diff(np.unique(mjds)))) + 1, 64, 2048))
    return np.linspace(mjds.min(), mjds.max(), count)


def least_squares(spectrum: CrossSpectrum, grid: Floats, arrivals: Arrivals) -> DenseCosineSolver:
    """The best linear estimator, for a cross-spectrum that was learned at the epochs ``grid``."""
    epochs = arrivals.epochs.max() + 1
    channels = np.unique(arrivals.channels)
    free = [arrivals.epochs[:, None] == np.arange(epochs), arrivals.channels[:, None] == channels]
    # With no arrivals to spare, a trend could not be told from t_∞, and would eat into a signal.
    timed = arrivals.channels[arrivals.epochs >= 0]
    spare = len(timed) >= epochs + len(np.unique(timed)) + len(arrivals.trends)
    design = (
        np.column_stack([*free, *(arrivals.trends if spare else ())]) / arrivals.errors[:, None]
    )
    # The transpose of a symmetric matrix is itself, in the layout that LAPACK can overwrite.
    covariance = _whitened_covariance(spectrum, grid, arrivals).T
    factor = linalg.cho_factor(covariance, lower=True, overwrite_a=True, check_finite=False)
    weighted = linalg.cho_solve(factor, design, check_finite=False)
    # A constant can move between t_∞ and the channels. The pseudo-inverse picks one split, and
    # removing the mean makes the choice immaterial.
    normal = design.T @ weighted
    norms = np.sqrt(np.diag(normal))
    inverse = linalg.pinvh(normal / np.outer(norms, norms), rtol=1e-12) / np.outer(norms, norms)
    centred = inverse[:epochs] - inverse[:epochs].mean(axis=0)
    variances = np.diag(centred) - centred[:, :epochs].mean(axis=1)
    operator = centred @ weighted.T / arrivals.errors
    return DenseCosineSolver(arrivals, operator, np.sqrt(np.maximum(variances, 0)))


def _whitened_covariance(spectrum: CrossSpectrum, grid: Floats, arrivals: Arrivals) -> Floats:
    """The covariance of the arrival times, each in units of its white error."""
    members = {c: np.flatnonzero(arrivals.channels == c) for c in np.unique(arrivals.channels)}
    gains = arrivals.scales / arrivals.errors
    # The free constants take the first cosine.
    bases = {
        channel: gains[rows, None] * cosines(arrivals.mjds[rows], grid)[:, 1:]
        for channel, rows in members.items()
    }
    bands = spectrum.band_of[1:]
    covariance = np.empty((len(gains), len(gains)))
    for one, rows in members.items():
        for other, columns in members.items():
            if other <= one:
                block = (bases[one] * spectrum.covariances[bands, one, other]) @ bases[other].T
                covariance[np.ix_(rows, columns)] = block
                covariance[np.ix_(columns, rows)] = block.T
    # Rounding in the largest terms must not pass for a noiseless combination.
    np.fill_diagonal(covariance, 1 + covariance.diagonal() * (1 + 1e-12))
    return covariance
