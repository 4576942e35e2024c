"""The screen's covariance, for any dates and frequencies."""

import numpy as np
from numpy.typing import ArrayLike

from psrefract.delays.covariance import KOLMOGOROV, REFERENCE, ScreenStatistics
from psrefract.errors import PsrefractError, check_number
from psrefract.units import DAY, GHZ, MHZ, NS, Floats


def screen_covariance(
    mjds: ArrayLike,
    frequencies_ghz: ArrayLike,
    scintillation_bandwidth_mhz: float = 1,
    scintillation_time_s: float = 300,
    beta: float = KOLMOGOROV,
) -> Floats:
    """The covariance of the delays that a thin screen gives some arrival times.

    It holds the screen's DM and its refraction, to first order, along a straight track. It is
    defined only up to a constant times (ν₁ν₂)⁻², which is the mean DM. So its diagonal may be
    negative. Project a ν⁻² column out before you invert it, as a timing model's fit of DM does.

    Parameters
    ----------
    mjds
        The date of each arrival time, in days.
    frequencies_ghz
        The radio frequency of each, in GHz, or one for them all.
    scintillation_bandwidth_mhz, scintillation_time_s
        The screen's, at 1.4 GHz, in MHz and in seconds.
    beta
        The phase spectrum falls as q^−β, with β from 3 to just under 4.

    Returns
    -------
    numpy.ndarray
        A square matrix in ns², with a row for each arrival time.

    Examples
    --------
    The rms change of the delay at 0.8 GHz in 20 days, in ns:

    >>> import psrefract
    >>> matrix = psrefract.screen_covariance([60000, 60020], 0.8, 1, 300)
    >>> round(float(2 * (matrix[0, 0] - matrix[0, 1])) ** 0.5)
    369
    """
    screen = screen_of(scintillation_bandwidth_mhz, scintillation_time_s, beta)
    try:
        days, gigahertz = np.broadcast_arrays(
            np.atleast_1d(mjds).astype(float), np.asarray(frequencies_ghz, float)
        )
    except (TypeError, ValueError):
        raise PsrefractError(
            "mjds and frequencies_ghz must be lists of numbers, of one length."
        ) from None
    if days.ndim != 1 or not np.isfinite(days).all():
        raise PsrefractError("mjds must be one list of finite numbers.")
    for extreme in (gigahertz.min(), gigahertz.max()) if len(days) else ():
        check_number("A value of frequencies_ghz", extreme, 0.01, 100)
    delays = screen.response("delay", (days - days[:1]) * DAY, gigahertz * GHZ)
    return screen.covariance(delays, delays) / NS**2


def screen_of(bandwidth_mhz: float, time_s: float, beta: float) -> ScreenStatistics:
    """A screen from a user's numbers, each of which is checked."""
    check_number("scintillation_bandwidth_mhz", bandwidth_mhz, 1e-9, 1e6)
    check_number("scintillation_time_s", time_s, 1e-3, 1e9)
    check_number("beta", beta, 3, 3.999)
    bandwidth = float(bandwidth_mhz) * MHZ
    return ScreenStatistics(bandwidth, time_s * REFERENCE / bandwidth, float(beta))
