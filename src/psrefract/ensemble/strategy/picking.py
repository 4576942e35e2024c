"""Which of the scored choices are worth a row, and which one to recommend."""

from collections.abc import Iterator, Sequence
from operator import attrgetter

import numpy as np

from psrefract.ensemble.strategy.objectives import pooled
from psrefract.ensemble.strategy.scoring import Score
from psrefract.units import Floats

#: A plan is as good as the best if its objective is within this factor of it.
NEARLY = 1.1
#: With fewer, the 16th and 84th percentiles hold under 55% of screens, and resampling says little.
ENOUGH_SCREENS = 10
_RESAMPLES = 200
_VALUE = attrgetter("choosing")


def narrowest(scores: Sequence[Score], frequencies: Floats) -> Score:
    """The narrowest band that is nearly as good as the best. Among equals, the better."""
    enough = NEARLY * min(map(_VALUE, scores))
    return min(
        (score for score in scores if score.choosing <= enough),
        key=lambda score: (round(np.ptp(frequencies[score.choice.channels])), score.choosing),
    )


def pick(
    bands: Sequence[Score], splits: Sequence[Score], frequencies: Floats
) -> Iterator[tuple[str, Score]]:
    """For each estimator: the whole band, the best and the narrowest, and the best split."""
    for scores in _by_estimator(bands):
        yield "whole_band", max(scores, key=lambda score: len(score.choice.channels))
        yield "best_band", min(scores, key=_VALUE)
        yield "narrowest_band", narrowest(scores, frequencies)
    for scores in _by_estimator(splits):
        yield "best_split", min(scores, key=_VALUE)


def recommend(
    bands: Sequence[Score], splits: Sequence[Score], frequencies: Floats
) -> tuple[str, Score]:
    """The best split if there are receivers. Else the best estimator's narrowest good band."""
    if splits:
        return "best_split", min(splits, key=_VALUE)
    best = min(_by_estimator(bands), key=lambda scores: min(map(_VALUE, scores)))
    return "narrowest_band", narrowest(best, frequencies)


def rival_gain(scores: Sequence[Score]) -> float:
    """The gain over the chosen best that the truly best may have, with 90% confidence.

    Many plans are nearly as good as one another, and their order does not matter. What matters is
    how much the choice may cost. That is found by resampling the realisations, the same ones for
    every plan. It is NaN if there are too few.
    """
    leader = min(scores, key=_VALUE)
    if len(leader.scored_values) < ENOUGH_SCREENS:
        return np.nan
    rivals = sorted((s for s in scores if s.choosing <= 3 * leader.choosing), key=_VALUE)
    each = np.array([np.append(score.choosing_values, score.scored_values) for score in rivals])
    resamples = np.random.default_rng(0).integers(each.shape[1], size=(_RESAMPLES, each.shape[1]))
    values = np.array([pooled(leader.objective, each[:, drawn]) for drawn in resamples])
    return float(np.percentile(values[:, 0] / values.min(axis=1), 90))


def _by_estimator(scores: Sequence[Score]) -> list[list[Score]]:
    groups: dict[tuple[str, str], list[Score]] = {}
    for score in scores:
        groups.setdefault((score.model, score.weighting), []).append(score)
    return list(groups.values())
