"""Which of the scored choices are worth a row, and which one to recommend."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

import numpy as np

from psrefract.ensemble.strategy.scoring import Score
from psrefract.units import Floats

#: A band is as good as the best if its rms is within this factor of it.
NEARLY = 1.1
_RMS = attrgetter("choosing_rms")


def narrowest(scores: Sequence[Score], frequencies: Floats) -> Score:
    """The narrowest band that is nearly as good as the best. Among equals, the better."""
    enough = NEARLY * min(map(_RMS, scores))
    return min(
        (score for score in scores if score.choosing_rms <= enough),
        key=lambda score: (round(np.ptp(frequencies[score.choice.channels])), score.choosing_rms),
    )


def pick(
    bands: Sequence[Score], splits: Sequence[Score], frequencies: Floats
) -> Iterator[tuple[str, Score]]:
    """For each estimator: the whole band, the best and the narrowest, and the best split."""
    for scores in _by_estimator(bands):
        yield "whole_band", max(scores, key=lambda score: len(score.choice.channels))
        yield "best_band", min(scores, key=_RMS)
        yield "narrowest_band", narrowest(scores, frequencies)
    for scores in _by_estimator(splits):
        yield "best_split", min(scores, key=_RMS)


def recommend(
    bands: Sequence[Score], splits: Sequence[Score], frequencies: Floats
) -> tuple[str, Score]:
    """The best split if there are receivers. Else the best estimator's narrowest good band."""
    if splits:
        return "best_split", min(splits, key=_RMS)
    best = min(_by_estimator(bands), key=lambda scores: min(map(_RMS, scores)))
    return "narrowest_band", narrowest(best, frequencies)


def _by_estimator(scores: Sequence[Score]) -> list[list[Score]]:
    groups: dict[tuple[str, str], list[Score]] = {}
    for score in scores:
        groups.setdefault((score.model, score.weighting), []).append(score)
    return list(groups.values())
