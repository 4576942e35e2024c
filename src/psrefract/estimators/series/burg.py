"""Maximum-entropy spectra of evenly sampled series, by Burg's method."""

import numpy as np

from psrefract.units import Floats


def burg_spectra(series: Floats, spacing: float, frequencies: Floats, order: int) -> Floats:
    """The one-sided spectrum of each row, about its mean. It integrates to the row's variance."""
    filters, innovations = _fit(series, min(order, series.shape[1] // 2))
    phases = 2 * np.pi * spacing * np.outer(np.arange(filters.shape[1]), frequencies)
    response = (filters @ np.cos(phases)) ** 2 + (filters @ np.sin(phases)) ** 2
    spectra: Floats = 2 * spacing * innovations[:, None] / response
    return spectra


def _fit(series: Floats, order: int) -> tuple[Floats, Floats]:
    """Each row's prediction-error filter, and the variance that it leaves."""
    forward = backward = series - series.mean(axis=1, keepdims=True)
    innovations = np.vecdot(forward, forward) / series.shape[1]
    # A smooth series is soon predicted as well as its own digits, or the filter's, allow. Further
    # orders would fit the rounding, so each row stops there.
    rounding = np.maximum(1e-18 * innovations, (1e-14 * np.abs(series).max(axis=1)) ** 2)
    filters = np.zeros((len(series), order + 1))
    filters[:, 0] = 1
    for step in range(1, order + 1):
        forward, backward = forward[:, 1:], backward[:, :-1]
        power = np.vecdot(forward, forward) + np.vecdot(backward, backward)
        going = (innovations > rounding) & (power > 0)
        reflection = np.zeros(len(series))
        np.divide(-2 * np.vecdot(forward, backward), power, out=reflection, where=going)
        reflection = np.clip(reflection, -1 + 1e-15, 1 - 1e-15)
        forward, backward = _mix(forward, reflection, backward), _mix(backward, reflection, forward)
        filters[:, : step + 1] += reflection[:, None] * filters[:, step::-1]
        innovations = innovations * (1 - reflection**2)
    return filters, innovations


def _mix(rows: Floats, factors: Floats, others: Floats) -> Floats:
    """Each row plus its factor times the other's. This way is faster than broadcasting."""
    mixed: Floats = np.einsum("r,rt->rt", factors, others)
    mixed += rows
    return mixed
