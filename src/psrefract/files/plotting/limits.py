"""Scales that suit the good values of a measured series, and not its wildest."""

import numpy as np

from psrefract.units import Flags, Floats


def well_measured(errors: Floats) -> Flags:
    """The epochs whose errors are within a few times those of the best quarter."""
    return errors <= 3 * np.percentile(errors, 25)


def limits(values: Floats) -> tuple[float, float]:
    """The ends of an axis that shows all but the wildest of some values."""
    low, high = np.percentile(values, [3, 97])
    margin = 0.5 * (high - low)
    return max(values.min() - margin / 4, low - margin), min(
        values.max() + margin / 4, high + margin
    )
