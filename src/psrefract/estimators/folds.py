"""Cross-validation: no score comes from the realisations that chose its weights."""

import numpy as np

from psrefract.units import Integers


def folds(count: int) -> list[tuple[Integers, Integers]]:
    """For each fold, the realisations that choose and those that are scored.

    Realisation n is scored in fold n % 2. A lone realisation has to choose for itself.

    >>> folds(3)
    [(array([1]), array([0, 2])), (array([0, 2]), array([1]))]
    """
    even, odd = np.arange(0, count, 2), np.arange(1, count, 2)
    return [(odd, even), (even, odd)] if count > 1 else [(even, even)]
