"""When an ensemble is too small for its intervals, from the 16th to the 84th percentile.

Those percentiles of n values enclose on average 68% × (n − 1)/(n + 1) of a uniform distribution.
They enclose a few per cent more of a bell-shaped one.
"""

from psrefract.messages import counted

#: With these, an interval holds nine tenths of what it should.
ENOUGH_REALISATIONS = 20


def too_few_for_intervals(realisations: int) -> str:
    """A sentence that says so, or nothing if there are enough.

    >>> too_few_for_intervals(3)[:66]
    'With 3 realisations, the ensemble is too small for its intervals: '
    >>> too_few_for_intervals(20)
    ''
    """
    if realisations >= ENOUGH_REALISATIONS:
        return ""
    held = 68 * (realisations - 1) / (realisations + 1)
    return (
        f"With {counted(realisations, 'realisation')}, the ensemble is too small for its "
        f"intervals: one from the 16th to the 84th percentile holds about {held:.0f}% of all "
        f"screens, and not 68%. It takes at least {ENOUGH_REALISATIONS}."
    )
